"""Tables as people save them."""

import csv
import io
import random
import re

import pytest

from bloodmodel import CaseError
from bloodmodel.case.catalogue import PAPER
from bloodmodel.files import Selection, case_as_zip, open_upload, read_case
from bloodmodel.files.archive import pack, unpack
from bloodmodel.files.encoding import decode
from bloodmodel.files.tables.extract import extract
from tests.helpers import random_case

PERSIAN = str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹٫")
DEVANAGARI = str.maketrans("0123456789", "०१२३४५६७८९")
ARABIC = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")


def written(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def numbers(rows, spell):
    return [[spell(cell) if re.fullmatch(r"[\d.]+", cell) else cell for cell in row] for row in rows]


def grouped(cell, thousands, decimal):
    whole, _, part = cell.partition(".")
    return f"{int(whole):,}".replace(",", thousands) + (decimal + part if part else "")


FORMS = {
    "bom": lambda rows: written(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: written(rows, "\t").encode("utf-16"),
    "utf-16 with no mark": lambda rows: written(rows).encode("utf-16-be"),
    "old line ends": lambda rows: written(rows, lineterminator="\r"),
    "all quoted": lambda rows: written(rows, quoting=csv.QUOTE_ALL),
    "sep line": lambda rows: "sep=;\n" + written(rows, ";"),
    "decimal commas": lambda rows: written(numbers(rows, lambda n: n.replace(".", ",")), ";"),
    "quoted decimal commas": lambda rows: written(numbers(rows, lambda n: n.replace(".", ","))),
    "thousands commas": lambda rows: written(numbers(rows, lambda n: grouped(n, ",", "."))),
    "thousands points": lambda rows: written(numbers(rows, lambda n: grouped(n, ".", ",")), ";"),
    "thousands spaces": lambda rows: written(numbers(rows, lambda n: grouped(n, "\u202f", ",")), ";"),
    "persian digits": lambda rows: written(numbers(rows, lambda n: "\u200f" + n.translate(PERSIAN))),
    "arabic digits": lambda rows: written(numbers(rows, lambda n: n.translate(ARABIC))),
    "ids as 1.0": lambda rows: written(numbers(rows, lambda n: str(float(n)))),
    "real minus": lambda rows: written([[re.sub("-$", "−", cell) for cell in row] for row in rows]),
    "loud headings": lambda rows: written([[f" {h.upper().replace('_', ' ')} " for h in rows[0]], *rows[1:]]),
    "titles and footers": lambda rows: written(
        [["Blood plan"], ["Ministry", "2024"], [], *rows, [], ["Source: census", "2016"], ["Printed in May"]]
    ),
    "empty rows and columns": lambda rows: written(r for row in rows for r in (["", *row, ""], ["", " "])),
    "totals": lambda rows: written(
        [*rows, ["Total", "", *(c if re.fullmatch(r"[\d.]+", c) else "" for c in rows[-1][2:])]]
    ),
    "devanagari digits": lambda rows: written(
        numbers(rows, lambda n: grouped(n, ",", ".").translate(DEVANAGARI if len(n) > 2 else {}))
    ),
    "hashtags": lambda rows: written([rows[0], [f"#meta+{name}" for name in rows[0]], *rows[1:]]),
    "numbered columns": lambda rows: written([rows[0], [f"({n})" for n in range(1, len(rows[0]) + 1)], *rows[1:]]),
    "indented": lambda rows: written(["", *row] for row in rows),
    "repeated headings": lambda rows: written([*rows[:2], rows[0], *rows[2:]]),
    "row numbers": lambda rows: written([n - 1 if n else "", *row] for n, row in enumerate(rows)),
    "remarks": lambda rows: written([*row, "checked" if n else "Remarks"] for n, row in enumerate(rows)),
}


def resaved(case, form):
    files = unpack("case.zip", case_as_zip(case))
    for name in (name for name in files if name.endswith(".csv")):
        saved = FORMS[form](list(csv.reader(io.StringIO(files[name].decode("utf-8-sig")))))
        files[name] = saved if isinstance(saved, bytes) else saved.encode()
    return pack(files)


@pytest.mark.parametrize("form", FORMS)
def test_every_table_gives_the_same_case_in_each_form(form, tehran):
    for case in (tehran, random_case(3)):
        assert read_case("case.zip", resaved(case, form)) == case


def column(text, table, field, **options):
    key = PAPER.tables[table].key
    selection = Selection(table, {key[0]: "a", field: "b"}, fixed=dict.fromkeys(key[1:], "x"), **options)
    found = extract(open_upload("t.csv", text.encode()), selection, {})
    return found.problems or [row[field] for row in found.rows]


@pytest.mark.parametrize(
    ("cells", "table", "field", "expected"),
    [
        (["12,5 %", "%7", "۵٪"], "scenarios", "probability", [0.125, 0.07, 0.05]),
        (["1,234", "1,234,567"], "impacts", "deaths", [1234, 1234567]),
        (["1,234", "0,5"], "impacts", "deaths", [1.234, 0.5]),
        (["12,34,567", "1'000", "۱٬۲۳۴"], "impacts", "deaths", [1234567, 1000, 1234]),
        (
            ["50°01'30\"N", "35.74N", "S 33° 28.5′", "-12 30 00", "1d30m36s"],
            "centres",
            "lat",
            [50.025, 35.74, -33.475, -12.5, 1.51],
        ),
        (["70,5 W", "183.3", "180.00000000000023"], "centres", "lon", [-70.5, -176.7, 180]),
        (["๑๒,๓๔๕,๖๗๘", "১,৫০০", "–"], "impacts", "deaths", [12345678, 1500, 0]),
        (["35,803"], "centres", "lat", [35.803]),
        (["−1,5E1"], "centres", "lat", [-15]),
        (["16.372", "494.000"], "districts", "population", [16372, 494000]),
    ],
)
def test_numbers_are_read_by_the_evidence(cells, table, field, expected):
    assert column(written([("a", "b"), *enumerate(cells)], ";"), table, field) == expected


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_a_doubtful_number_is_asked_about(decimal, value):
    text = "a;b\nx;7\ny;1,234\n"
    (problem,) = column(text, "impacts", "deaths")
    assert (problem.row, problem.column, problem.option, problem.choices) == (3, "b", "decimal", (".", ","))
    assert "1234 or 1.234" in problem.message
    assert column(text, "impacts", "deaths", decimal=decimal) == [7, value]


@pytest.mark.parametrize(
    ("text", "table", "field", "told"),
    [
        ("a;b\nx;34%\ny;66\n", "scenarios", "probability", "no percent sign"),
        ("a;b\nx;34%\n", "impacts", "deaths", "not a plain number"),
        ("a;b\nx;1,23,4\n", "impacts", "deaths", "not a plain number"),
        ("a,b\nx,1,234\ny,5\n", "impacts", "deaths", "under no heading"),
        ("a;b\nx;51.4E\n", "centres", "lat", "not a plain number"),
        ("a;b\nx;35°74'\n", "centres", "lat", "not a plain number"),
        ("a;b\nx;-\n", "impacts", "donors_available", "not a plain number"),
        ("a;b\nx;१,५००\n", "impacts", "deaths", "could be 1500 or 1.500"),
        ("a,b\nx,1\ny\n", "impacts", "deaths", "missing"),
    ],
)
def test_what_cannot_be_read_is_named(text, table, field, told):
    assert told in column(text, table, field, header_row=1)[0].message


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("نام,جمعيت\nمنطقه يك,پيروزي", "cp1256"),
        ("ad;n\nŞişli;Üsküdar\nBağcılar;Çatalca", "cp1254"),
        ("name\nÁlvaro Obregón\nCuauhtémoc\nPeñón", "cp1252"),
        ("name\nMünchen\nGießen", "cp1252"),
        ("name\nЦентральный\nСеверный", "cp1251"),
    ],
)
def test_a_code_page_is_told_from_the_language(text, page):
    assert decode(text.encode(page), "t.csv") == text


def test_a_doubtful_code_page_is_settled_by_names_or_by_choice():
    content = "name\nŞile\n".encode("cp1254")
    with pytest.raises(CaseError, match=r'"Þile" \(Western: cp1252\) or "Şile" \(Turkish: cp1254\)') as caught:
        decode(content, "t.csv")
    assert caught.value.problems[0].option == "encoding"
    assert decode(content, "t.csv", "cp1254") == decode(content, "t.csv", None, ["SILE"]) == "name\nŞile\n"


def test_one_stray_byte_does_not_garble_a_utf8_file():
    with pytest.raises(CaseError, match=r"row 3: .* damaged"):
        decode("name\nŞişli\n".encode() + b"Caf\xe9\n", "t.csv")


def test_an_open_quotation_mark_is_reported():
    with pytest.raises(CaseError, match="row 2: A quotation mark is not closed"):
        open_upload("t.csv", b'id,name\n1,"North\n2,South\n')


NAMES = {
    "cp1251": "Центральный, Северный, Арбат, Хамовники, Сокол, Южное Бутово, ТВЕРСКОЙ",
    "cp1253": "Άνω Λιόσια, Κηφισιά, Γλυφάδα, Πειραιάς, ΑΘΗΝΑ, Μαρούσι, Ζωγράφου",
    "cp1255": "צפון, דרום, מרכז, רמת גן, חולון, בני ברק, יפו",
    "cp1256": "منطقه, تجريش, ونك, نارمك, شهر ري, پيروزي, الزمالك",
    "cp1257": "Šeškinė, Žirmūnai, Rīga, Ķīpsala, Pilaitė, Āgenskalnī, Karoliniškės",
    "cp874": "บางรัก, ปทุมวัน, ดุสิต, พญาไท, คลองเตย, เมือง, จตุจักร",
    "cp932": "新宿区, 渋谷区, さいたま市, 世田谷, 港区, 杉並区, 葛飾区",
    "gb18030": "东城区, 朝阳区, 海淀区, 浦东新区, 丰台, 西城, 静安区",
    "cp950": "大安區, 信義區, 中山區, 萬華區, 士林, 北投, 內湖區",
    "cp949": "강남구, 종로구, 마포구, 서초구, 용산, 해운대구, 중구",
}


@pytest.mark.parametrize("page", NAMES)
def test_no_script_is_read_as_another_and_the_right_page_is_offered(page):
    chance = random.Random(page)
    for _ in range(30):
        names = chance.sample(NAMES[page].split(", "), chance.randint(2, 6))
        text = written([("id", "name"), *enumerate(names)], lineterminator="\n")
        try:
            assert decode(text.encode(page), "t.csv") == text
        except CaseError as error:
            assert page in error.problems[0].choices
        assert decode(text.encode(page), "t.csv", known_names=names) == text

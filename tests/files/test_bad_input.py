"""Damaged and hostile files raise only the product's own error."""

import io
import random
import struct
import zipfile

import pytest

from bloodmodel import CaseError
from bloodmodel.case import limits
from bloodmodel.files import (
    case_as_xlsx,
    case_as_zip,
    open_boundaries,
    open_upload,
    preview_import,
    read_case,
    suggest_selection,
    table_as_csv,
)
from bloodmodel.files.archive import pack, unpack
from tests.helpers import random_case, shared, village

JUNK = (b"", b'"', b",", b";", b"\n", b"\0", b"\xff", b"nan", b"-", b"1e999", b"[", b"{", b"<", b"9" * 400, b"%")


def damaged(content, chance):
    at = chance.randrange(len(content))
    if chance.random() < 0.2:
        return content[:at]
    junk = chance.choice([*JUNK, chance.randbytes(4)])
    return content[:at] + junk + content[at + chance.choice([0, 1, len(junk), 30]) :]


def refused(reader, *args):
    """Any other exception fails the test."""
    try:
        reader(*args)
    except CaseError as error:
        assert all(problem.message and problem.remedy for problem in error.problems)
        return True
    return False


@pytest.mark.parametrize(("write", "tries"), [(case_as_zip, 250), (case_as_xlsx, 50)])
def test_damaged_cases(write, tries, tehran):
    chance, refusals = random.Random(1), 0
    whole = write(random_case(2).model_copy(update={"faults": tehran.faults}))
    members = unpack("", whole)
    for _ in range(tries):
        name = chance.choice(list(members))
        refusals += refused(read_case, "a", pack(members | {name: damaged(members[name], chance)}))
        refusals += refused(read_case, "a", damaged(whole, chance))
    assert refusals > tries


def test_damaged_tables():
    chance, case = random.Random(2), random_case(2)

    def imported(table, content):
        upload = open_upload("t.csv", content)
        mode = chance.choice(["update", "add", "replace"])
        if problems := preview_import(case, upload, suggest_selection(upload, table), mode).problems:
            raise CaseError(problems)

    tables = chance.choices(
        ["districts", "centres", "scenarios", "impacts", "blood_groups", "centre_demand"], k=300
    )
    assert sum(refused(imported, table, damaged(table_as_csv(case, table), chance)) for table in tables) > 100


def test_an_xls_whose_sectors_run_in_a_circle():
    def entry(name, kind, child, first):
        layout = "<64sHBBiii36xii4x"
        return struct.pack(layout, name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, first, 64)

    def sector(*numbers):
        return struct.pack(f"<{len(numbers)}i", *numbers).ljust(512, b"\xff")

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0
    )
    directory = (entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, -1, 0)).ljust(512, b"\0")
    content = header.ljust(512, b"\xff") + sector(-3, -2, -2, -2) + directory + sector(0) + bytes(512)
    with pytest.raises(CaseError) as caught:
        open_upload("a.xls", content)
    assert "used twice" in str(caught.value.__cause__)


def test_a_truncated_xls():
    assert refused(open_upload, "a.xls", shared("reference/uploads/jamiat23.xls").read_bytes()[:100_000])


@pytest.mark.parametrize("reader", [read_case, open_upload, open_boundaries])
@pytest.mark.parametrize(
    "content",
    [
        b"",
        b" \n",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"%PDF-1.7",
        b"PK\x03\x04",
        b"\xd0\xcf\x11\xe0",
        b"<html>",
        b"[{" * 9999,
    ],
    ids=lambda content: repr(content[:6]),
)
def test_empty_and_wrong_type_files(reader, content):
    assert refused(reader, "a.xlsx", content)


@pytest.mark.parametrize("name", ["../evil.csv", "/evil.csv", "a\\..\\..\\evil.csv", "C:evil.csv"])
def test_a_name_that_escapes_the_archive(name):
    with pytest.raises(CaseError, match="points outside"):
        read_case("a.zip", pack(unpack("", case_as_zip(village())) | {name: b"x"}))


def test_a_link_in_an_archive():
    link = zipfile.ZipInfo("case.toml")
    link.external_attr = 0o120777 << 16
    with zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        archive.writestr(link, "elsewhere.toml")
    with pytest.raises(CaseError, match="points outside"):
        read_case("a.zip", target.getvalue())


@pytest.mark.parametrize("reader", [read_case, open_upload, open_boundaries])
def test_a_zip_bomb_is_refused_unopened(reader, monkeypatch):
    with zipfile.ZipFile(target := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "x")
        archive.infolist()[0].file_size = limits.UNPACKED_BYTES + 1
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(CaseError, match="Unpacked, it is larger"):
        reader("a.xlsx", target.getvalue())


def test_a_bomb_that_hides_its_size():
    with zipfile.ZipFile(target := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("case.toml", b" " * 1_000_000)
        archive.infolist()[0].file_size = 10
    with pytest.raises(CaseError, match="damaged"):
        read_case("a.zip", target.getvalue())


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"x" * (limits.FILE_BYTES + 1),
        lambda: b"a,b\n" + b"1,2\n" * 2_000_000,
        lambda: b"a,b\n" + b"1,2\n" * (limits.ROWS + 1),
        lambda: b"a," * (limits.COLUMNS + 1),
    ],
)
def test_a_table_past_the_limits(make):
    with pytest.raises(CaseError, match="limit"):
        open_upload("a.csv", make())


def test_too_many_files():
    with pytest.raises(CaseError, match="over 2,000 files"):
        read_case("a.zip", pack({str(n): b"" for n in range(limits.ARCHIVE_FILES + 1)}))


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (b"<worksheet ", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet ', "entities"),
        (b'<row r="2"', b'<row r="99999999999"', "limit"),
    ],
)
def test_a_hostile_workbook(old, new, told):
    members, sheet = unpack("", case_as_xlsx(village())), "xl/worksheets/sheet2.xml"
    with pytest.raises(CaseError, match=told):
        read_case("a.xlsx", pack(members | {sheet: members[sheet].replace(old, new)}))

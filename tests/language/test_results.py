"""Plans, analyses and reports in Persian."""

import base64
import html
import pickle
import re

import openpyxl
import pytest

from bloodmodel import InfeasibleError, analysis, change, export, load, solve, write_report
from bloodmodel.analysis.firmness import Firmness, Trial
from bloodmodel.analysis.sweeps import Swept
from bloodmodel.analysis.switches import NOT_SETTLED, Switch
from bloodmodel.cli import main
from bloodmodel.figures import maps
from bloodmodel.figures.deck import deck_of
from bloodmodel.language import speaking, spoken
from bloodmodel.report import findings
from tests.helpers import village
from tests.language.english import left_in_english, with_persian_names, words_in_chart

PLANS = ["tehran_plan", "hospital_plan"]


@pytest.mark.parametrize("which", PLANS)
def test_the_briefing_is_all_persian(which, request, tmp_path):
    plan = request.getfixturevalue(which)
    write_report(plan, tmp_path / "b.html", compared_with=plan, language="fa")
    page = (tmp_path / "b.html").read_text("utf-8")
    assert '<html lang="fa" dir="rtl">' in page
    body = page.partition("<body>")[2]
    in_charts = words_in_chart(body)
    assert len(in_charts) > 500
    words = html.unescape(re.sub(r"<script.*?</script>|<ol.*?</ol>|<.*?>", " ", body, flags=re.S) + in_charts)
    assert left_in_english(words) == set()
    assert re.findall(r".{0,20}[0-9].{0,20}", words) == []
    assert "میلادی" in words


@pytest.mark.parametrize("which", PLANS)
def test_the_workbook_has_the_same_figures_and_the_same_sheets_for_programs(which, request, tmp_path):
    books = []
    for language in ("en", "fa"):
        write_report(request.getfixturevalue(which), tmp_path / "r.xlsx", language=language)
        books.append(openpyxl.load_workbook(tmp_path / "r.xlsx"))
    english, persian = books
    assert persian.sheetnames[1] == "چه چیزی باز شود"
    assert persian["summary"].sheet_view.rightToLeft
    for one, other in zip(english, persian, strict=True):
        numbers = [
            [(c.value, c.number_format) for row in sheet for c in row if c.data_type == "n" and c.value]
            for sheet in (one, other)
        ]
        assert numbers[0] == numbers[1]
        if one.sheet_properties.tabColor:
            assert (one.title, list(one.values)) == (other.title, list(other.values))


def test_what_is_worked_out_in_english_is_told_in_persian():
    case = with_persian_names(village())
    plan, rows = solve(case), analysis.sweep(case, "prestock.cost", [1, 500, -1])
    trials = (Trial("Deaths", 0.5, Switch(rows["switch"][1])), Trial("Deaths", 1.5, NOT_SETTLED))
    results = {
        "sweep": (rows, Swept("هزینه", "واحد", 1, [1, 500, -1])),
        "budget": (analysis.budget_curve(case, 3), None),
        "firmness": (
            Firmness(plan, analysis.site_alternatives(plan), len(trials), trials, 0.5),
            None,
        ),
        "bottlenecks": (analysis.bottlenecks(plan), plan),
        "tornado": (analysis.tornado(case), None),
        "risk": (analysis.risk_curve(case, [0, 0.9]), 0.9),
        "information": (analysis.information_value(case), None),
    }
    with pytest.raises(InfeasibleError) as refused:
        solve(change(case, {"products.blood.outside_limit": 0}))
    results, error = pickle.loads(pickle.dumps((results, refused.value)))
    with speaking("fa"):
        assert (
            left_in_english(
                spoken(error.conflicts[0].message) + spoken(results["sweep"][0]["note"][2]).partition(":")[2]
            )
            == set()
        )
        for name, (result, details) in results.items():
            finding = findings.FINDINGS[name][1](result, case, details)
            assert left_in_english(" ".join(map(spoken, (finding.answer, *finding.points)))) == set(), name


def test_a_persian_name_on_the_map_is_an_image_in_either_language():
    plan = solve(change(village(), {("districts", "A", "name"): "شهرری"}))
    layers = {layer.id: layer.data for layer in deck_of(maps.plan_scene(plan)).layers}
    drawing = base64.b64decode(layers["lettered-0"][0]["icon"]["url"].partition(",")[2]).decode()
    assert "شهرری" in drawing
    assert "شهرری" not in str(layers.get("labels-0"))


def test_the_commands_take_a_language_and_still_speak_english(tmp_path, capsys):
    export(village(), tmp_path / "case")
    assert main(["export", str(tmp_path / "case"), str(tmp_path / "fa.xlsx"), "--language", "fa"]) == 0
    assert load(tmp_path / "fa.xlsx").fingerprint() == village().fingerprint()
    assert main(["report", str(tmp_path / "fa.xlsx"), "-o", str(tmp_path / "b.html"), "--language", "fa"]) == 0
    assert "تأمین خون برای زلزله" in (tmp_path / "b.html").read_text("utf-8")
    assert "Optimal to within" in capsys.readouterr().out
    with pytest.raises(ValueError, match="Use one of: en, fa"):
        write_report(solve(village()), tmp_path / "b.html", language="xx")

"""A plan's audit, tables and words."""

from dataclasses import replace

import numpy as np
import pytest

import bloodmodel
from bloodmodel import analysis, change, solve, wording
from bloodmodel.figures import maps
from bloodmodel.plan import solving
from bloodmodel.plan.audit import audit
from bloodmodel.plan.decisions import DECLARATIONS, Entries
from bloodmodel.plan.tables.hospitals import HospitalTables
from bloodmodel.plan.tables.paper import PaperTables
from tests.helpers import ROOT, random_case, village


@pytest.mark.parametrize("name", DECLARATIONS["paper"].decisions)
def test_the_audit_notices_a_change_to_any_decision(tehran_plan, name):
    entries = tehran_plan.decisions.entries
    value = entries[name].value.copy()
    value[0] += 1
    tampered = replace(tehran_plan.decisions, entries=entries | {name: Entries(entries[name].index, value)})
    assert not all(check.passed for check in audit(tehran_plan.case, tampered, tehran_plan.objective)[:-1])


@pytest.mark.parametrize(
    ("changes", "failing"),
    [
        ({"collection.coverage_km": 0}, "Donors stay within the radius"),
        ({"mobile.max_per_district": 1}, "Mobile units fit in their district"),
        ({("districts", "1", "site"): "required"}, "Required and excluded sites are respected"),
        (
            {"compatibility": [{"product": "blood", "donor": "O-", "recipient": "O-"}]},
            "Only compatible groups are given",
        ),
        ({"separation.cost_per_unit": 15.1}, "The expected cost adds up"),
    ],
)
def test_the_audit_holds_a_plan_to_its_case(tehran_plan, changes, failing):
    checks = audit(change(tehran_plan.case, changes), tehran_plan.decisions, tehran_plan.objective)
    assert [check.name for check in checks if not check.passed] == [failing]


def test_a_plan_that_fails_its_audit_is_not_returned(monkeypatch):
    wrong = solving.compile_case(change(village(), {"mobile.capacity": 80}))
    monkeypatch.setattr(solving, "compile_case", lambda *_, **__: wrong)
    with pytest.raises(bloodmodel.SolverError, match="Mobile units keep to their capacity"):
        solve(village())


@pytest.mark.parametrize("seed", [None, 10, 11, 14, 15])
def test_the_tables_agree_with_one_another(seed, tehran_plan):
    plan = tehran_plan if seed is None else solve(random_case(seed))
    table = {name: plan.table(name) for name in plan.table_names}
    assert table["costs"]["expected"].sum() == pytest.approx(plan.objective)
    assert table["scenarios"]["scenario"].tolist() == [row.id for row in plan.case.scenarios]
    outside = [table[name]["outside"].sum() for name in ("scenarios", "shortage", "districts", "balance")]
    assert outside == pytest.approx([outside[0]] * 4)
    drawn = [
        table["collection"]["units"].sum(),
        table["deliveries"]["units"].sum(),
        table["districts"]["collected"].sum(),
    ]
    assert drawn == pytest.approx([table["districts"]["donated"].sum()] * 3, abs=1e-3)
    places = ["scenario", "period", "district"]
    assert (
        table["itineraries"].groupby(places).size().to_dict()
        == table["mobile_units"].set_index(places)["units"].to_dict()
    )
    for _, legs in table["itineraries"].groupby(["scenario", "unit"]):
        assert legs["action"].iloc[0] == "launch"
        assert legs["origin"].tolist()[1:] == legs["district"].tolist()[:-1]
        assert (np.diff(legs["period"]) == 1).all()


def test_the_map_shows_the_sites_and_each_move_as_an_arrow(tehran_plan):
    move = tehran_plan.table("itineraries").query("action == 'move'").iloc[0]
    scene = maps.plan_scene(tehran_plan, "donors", move["scenario"], 2, ["faults"])
    assert [m.district for m in scene.markers if m.kind == "facility"] == tehran_plan.open_sites
    at_work = tehran_plan.table("mobile_units").query("scenario == @move.scenario and period == 2")
    assert sum(m.count for m in scene.markers) == at_work["units"].sum()
    points = {area.id: np.array(area.point) for area in scene.areas}
    arrow = next(
        line for line in scene.lines if line.tooltip.endswith(f"District {move.origin} → District {move.district}")
    )
    to_origin, to_end = (np.linalg.norm(arrow.head[0] - points[id_]) for id_ in (move.origin, move.district))
    assert to_end < to_origin
    assert sum(line.kind == "fault" for line in scene.lines) == 3


def test_words_never_claim_too_much(tehran_plan):
    assert [wording.gap_percent(gap) for gap in (0.000_411, 0.001, 0.002_01, 0.010_1)] == [
        "0.042%",
        "0.10%",
        "0.21%",
        "1.1%",
    ]
    assert [wording.percent(share) for share in (0, 0.002, 0.998, 1)] == ["0%", "<1%", ">99%", "100%"]
    assert [wording.short(value) for value in (950, 12_345, 999_999, 7_114_637)] == [
        "950",
        "12.3k",
        "1.00M",
        "7.11M",
    ]
    assert wording.assurance(tehran_plan).startswith("Optimal")
    assert "not proven optimal" in wording.assurance(replace(tehran_plan, status="time_limit"))


def test_the_reference_names_all_that_is_public():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert [
        name
        for name in (*bloodmodel.__all__, *analysis.__all__, *PaperTables.names, *HospitalTables.names)
        if f"`{name}" not in text
    ] == []

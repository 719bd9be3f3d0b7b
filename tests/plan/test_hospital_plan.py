"""A plan of the hospital model: its audit, its tables, and whether a blood service would believe its orders."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bloodmodel import InfeasibleError, analysis, change, solve, wording
from bloodmodel.figures import maps
from bloodmodel.model.build import prepare
from bloodmodel.plan.audit import audit
from bloodmodel.plan.decisions import DECLARATIONS, Entries
from tests.hospital_cases import clinic, random_hospital_case


@cache
def random_plan(seed):
    try:
        return solve(random_hospital_case(seed))
    except InfeasibleError:
        return solve(
            change(
                case := random_hospital_case(seed),
                {"policy.budget": None, "scenarios": case.table("scenarios").assign(first_period_service=None)},
            )
        )


@pytest.fixture(params=["tehran", *range(30, 46)])
def plan(request):
    return request.getfixturevalue("hospital_plan") if request.param == "tehran" else random_plan(request.param)


@pytest.mark.parametrize(
    "name", sorted(DECLARATIONS["hospitals"].decisions.keys() - {"expiring", "shelf_expiring"})
)
def test_the_audit_notices_a_change_to_any_decision(hospital_plan, name):
    entries = hospital_plan.decisions.entries
    value = entries[name].value.copy()
    value[0] += 1
    tampered = replace(hospital_plan.decisions, entries=entries | {name: Entries(entries[name].index, value)})
    assert not all(check.passed for check in audit(hospital_plan.case, tampered, hospital_plan.objective))


@pytest.mark.parametrize(
    ("changes", "failing"),
    [
        ({"products.plasma.urgent_group": "AB+"}, "Urgent patients get only groups that are safe for them"),
        ({("centres", "C22", "site"): "required"}, "Centres are open or closed as their rules allow"),
        ({"products.plasma.reserve_cost": None}, "The reserve fits, at open centres and at hospitals"),
        ({"collection.release_hours": 25}, "Stock balances from period to period"),
        ({"demand.catchment_km": 6}, "Urgent need is met or missed"),
        ({"products.blood.rotation_days": 9}, "The expected cost adds up"),
    ],
)
def test_the_audit_holds_a_plan_to_its_case(hospital_plan, changes, failing):
    checks = audit(change(hospital_plan.case, changes), hospital_plan.decisions, hospital_plan.objective)
    assert failing in [check.name for check in checks if not check.passed]


def test_the_tables_agree_with_one_another(plan):
    table = {name: plan.table(name) for name in plan.table_names}
    assert table["costs"]["expected"].sum() == pytest.approx(plan.objective)
    yearly = sum(table[name]["cost"].sum() for name in ("sites", "centres", "reserve"))
    assert yearly == pytest.approx(plan.yearly_cost, abs=1e-3)
    supply = table["supply"]
    earlier = supply.groupby(["scenario", "product"])["waiting"].shift(fill_value=0)
    parts = supply.filter(regex="from_|missed|waiting|unmet")
    assert parts.sum(axis=1).tolist() == pytest.approx((supply["demand"] + earlier).tolist(), abs=1e-3)
    assert parts.to_numpy().min() > -1e-4
    assert supply["from_provinces"].sum() <= table["arrivals"]["units"].sum() + 1e-3
    assert table["transfers"]["units"].sum() == pytest.approx(
        table["hospital_balance"]["delivered"].sum(), abs=1e-2
    )


def test_no_usable_unit_is_left_while_a_patient_who_could_have_it_goes_without(plan):
    inputs, dense = prepare(plan.case), plan.decisions.dense
    before = (
        inputs.at_hospitals.on_hand[..., None] * inputs.group_share + dense("shelf_reserve")[..., None] * inputs.mix
    )
    on_shelf = (
        inputs.shelf_surviving[..., None, None] * before - (dense("shelf") + dense("urgent_shelf")).sum(axis=4)
        > 1e-3
    )
    # By scenario, product, group and period: a centre holds such a unit from then to the end.
    spare = (np.minimum.accumulate(dense("stock")[..., ::-1], axis=4)[..., ::-1] > 1e-3).any(axis=1)
    missed, unmet = dense("missed") > 1e-3, dense("unmet") > 1e-3
    road_has_room = dense("urgent_deliver") < inputs.reach[:, :, None] * inputs.urgent - 1e-3
    suits = np.zeros((3, len(inputs.group_share), len(inputs.group_share)), bool)
    suits[tuple(np.transpose(inputs.compatible))] = True

    assert not (on_shelf & unmet).any()
    assert not ((on_shelf & inputs.safe).any(axis=3) & missed.any(axis=3)).any()
    assert not ((spare & inputs.safe[..., None]).any(axis=2)[:, None] & missed & road_has_room).any()
    could_be_sent = (spare[..., -1, None] & suits).any(axis=2)[:, None] & (inputs.reach[:, :, -1] > 0)[
        ..., None, None
    ]
    assert not (could_be_sent & unmet).any()


def test_no_mobile_unit_idles_and_no_two_swap_places(plan):
    inputs, decisions = prepare(plan.case), plan.decisions
    units, moves = decisions.dense("units"), decisions.dense("move")
    drawn, capacity = decisions.total("draw", 0, 2, 3, 4)[..., 1], inputs.mobile_rate[..., None] * inputs.days
    assert not ((units > 0) & (drawn <= (units - 1) * capacity + 1e-6)).any()
    assert not (moves * moves.swapaxes(1, 2) * (1 - np.eye(moves.shape[1]))[..., None]).any()


def twins(case, id_):
    """The case with a copy of this hospital."""
    copies = {
        "hospitals": "id",
        "hospital_impacts": "hospital",
        "shelves": "place",
        "road_distances": "destination",
    }
    return change(
        case,
        {
            name: [*rows, *(row | {column: "twin"} for row in rows if row[column] == id_)]
            for name, column in copies.items()
            for rows in [[*map(dict, case.rows(name))]]
        },
    )


@pytest.mark.parametrize("seed", ["tehran", 31, 32, 33, 34, 35, 36])
def test_two_identical_hospitals_get_equal_shares(seed, hospital_plan):
    case = hospital_plan.case if seed == "tehran" else random_plan(seed).case
    case = change(case, {"scenarios": case.table("scenarios").assign(first_period_service=None)})
    id_ = case.hospitals[0].id
    rows = analysis.evaluate(twins(case, id_)).table("hospital_balance").set_index("hospital")
    short = rows[["missed", "waiting", "unmet"]]
    assert short.loc["twin"].to_numpy().sum() > 0.1
    assert short.loc["twin"].to_numpy() == pytest.approx(short.loc[id_].to_numpy(), abs=1e-3)


def test_shortage_is_shared_by_need_and_each_is_supplied_from_the_nearest_centre():
    case = clinic()
    centre, hospital = dict(case.centres[0]), dict(case.hospitals[0])
    changes = {
        "centres": [centre, centre | {"id": "L", "lon": 0.2}],
        "hospitals": [hospital, hospital | {"id": "I", "lon": 0.19}],
        "hospital_impacts": [
            {"scenario": "big", "hospital": id_, "patients": n} for id_, n in (("H", 300), ("I", 100))
        ],
        "shelves": [
            {"place": "K", "product": "blood", "on_hand": 40},
            {"place": "L", "product": "blood", "on_hand": 40},
        ],
        "suppliers": [],
    }
    plan = analysis.evaluate(change(case, changes))
    assert plan.table("hospitals")["missed"].tolist() == pytest.approx([45, 15])
    sent = plan.table("transfers").groupby(["centre", "hospital"])["units"].sum()
    assert sent.to_dict() == pytest.approx({("K", "H"): 40, ("L", "H"): 20, ("L", "I"): 20})


def test_today_leaves_out_what_the_planner_requires():
    pinned = solve(
        change(
            clinic(), {("districts", "A", "site"): "required", ("scenarios", "big", "first_period_service"): 0.7}
        )
    )
    assert pinned.expected("unmet_today") == pytest.approx(100)


def test_a_plan_can_be_tested_again_from_its_public_figures():
    plan = solve(clinic(), gap=0)
    again = analysis.evaluate(
        plan.case, plan.open_sites, plan.prestock, open_centres=plan.open_centres, reserve=plan.reserve
    )
    assert again.objective == pytest.approx(plan.objective)


@pytest.mark.parametrize(
    ("given", "told"),
    [
        (
            {"reserve": {"HN": {"blood": 715}}},
            "North hospitals cannot keep 715 units of blood in reserve. Give amounts from 0 to 714",
        ),
        ({"reserve": {"C22": {"plasma": 5}}}, "is not open"),
        ({"reserve": {"HN": {"blood": {"O-": 5}}}}, "Give it a total"),
        ({"reserve": {"X": {"cells": 5}}}, 'no centre or hospital "X"'),
        ({"reserve": {"C2": {"blood": 5}}, "prestock": {"C2": 6}}, "different red cells"),
        ({"open_centres": ["C3"]}, 'no centre "C3"'),
    ],
)
def test_a_reserve_that_does_not_fit_is_named(hospital_plan, given, told):
    with pytest.raises(ValueError, match=told):
        analysis.evaluate(hospital_plan.case, **given)


def test_the_words_keep_money_and_shortage_apart():
    told = wording.story(solve(clinic(), gap=0))
    assert told.recommendation() == "Open a facility in A, and keep 50 red cells in reserve, for 5,500 USD a year."
    tiles = told.tiles()
    assert [tile.value for tile in tiles] == ["5", "35", "5.0 days", "2,200"]  # 10 years' cost for 25 patients
    assert tiles[2].detail == "60% group O"
    assert "50 patients find no room" in told.caution()


def test_the_map_tells_old_from_new_and_shows_hospitals_and_supplies(hospital_plan):
    def kinds(period):
        return [marker.kind for marker in maps.plan_scene(hospital_plan, "deaths", "rey-night", period).markers]

    assert [kinds(1).count(kind) for kind in ("existing", "new", "centre", "unopened", "supplier")] == [
        8,
        2,
        2,
        1,
        0,
    ]
    assert [(kinds(period).count("cut_off"), kinds(period).count("served")) for period in (1, 2, 3)] == [
        (6, 2),
        (3, 5),
        (0, 8),
    ]
    assert "supplier" in kinds(3)

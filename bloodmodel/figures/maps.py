"""The maps of a plan, and of the difference between two."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from bloodmodel import wording
from bloodmodel.case.names import folded
from bloodmodel.case.schema import Case, Centre, District
from bloodmodel.figures.focus import WHOLE_CITY, Focus
from bloodmodel.figures.hospital_map import add_hospitals, rows_of
from bloodmodel.figures.scene import MARKER_NAMES, Marker, Scene, base_scene, fault_names
from bloodmodel.language import listed, mark, number, say, say_count, together
from bloodmodel.plan.plan import Plan


@dataclass(frozen=True)
class Measure:
    name: str
    unit: str


_MEASURES = {
    "deaths": Measure(mark("Deaths"), mark("people")),
    "injured": Measure(mark("Injured"), mark("people")),
    "intensity": Measure(mark("Intensity"), mark("MMI")),
    "donors": Measure(mark("Donors available"), mark("units")),
    "collected": Measure(mark("Blood collected here"), mark("units")),
    "waiting": Measure(mark("Shortage, waiting"), mark("units, pro rata")),
    "outside": Measure(mark("Shortage, from outside"), mark("units, pro rata")),
    "beyond_capacity": Measure(mark("Patients with no bed"), mark("people, pro rata")),
}
OVERLAYS = {"donors": mark("Donor flows"), "deliveries": mark("Deliveries"), "faults": mark("All faults")}


def measures(plan: Plan) -> dict[str, Measure]:
    columns = plan.table("districts").columns
    return {key: measure for key, measure in _MEASURES.items() if key in columns}


def district_figures(plan: Plan, scenario: str | None) -> pd.DataFrame:
    """By district, for one scenario or as the probability-weighted mean of all."""
    table, columns = plan.table("districts"), list(measures(plan))
    if scenario is not None:
        return table[table["scenario"] == scenario].set_index("district")[columns]
    weight = table["scenario"].map(plan.table("scenarios").set_index("scenario")["probability"])
    return table[columns].mul(weight, axis=0).groupby(table["district"]).sum(skipna=False)


def described(figures: pd.Series) -> list[tuple[str, str]]:
    return [
        (
            measure.name,
            together(
                number(figures[key], ".1f") if key == "intensity" else wording.whole(figures[key]), measure.unit
            ),
        )
        for key, measure in _MEASURES.items()
        if pd.notna(figures.get(key))
    ]


def plan_scene(
    plan: Plan,
    measure: str = "deaths",
    scenario: str | None = None,
    period: int | None = 1,
    overlays: Collection[str] = (),
    baseline: Plan | None = None,
    focus: Focus = WHOLE_CITY,
) -> Scene:
    """With no scenario, only what is decided beforehand, on the mean of the measure.

    With no period, the whole response: every move of a mobile unit, and how the hospitals have fared by the end.
    """
    case, figures = plan.case, district_figures(plan, scenario)
    details = {
        id_: "\n".join(f"{name}: {value}" for name, value in described(row)) for id_, row in figures.iterrows()
    }
    name, unit = _MEASURES[measure].name, _MEASURES[measure].unit
    is_a_mean = scenario is None and len(case.scenarios) > 1
    title = wording.with_unit(say("{measure}, on average", measure=name) if is_a_mean else name, unit)
    faults = fault_names(case) if "faults" in overlays else _faults_of(case, scenario)
    values = figures[measure].to_dict()
    # The frame holds all that the plan does anywhere, so that it stays put from one scenario to the next.
    needed = {*plan.open_sites, *(baseline or plan).open_sites, *plan.table("mobile_units")["district"]}
    scene = base_scene(case, values, title, details, measure != "intensity", faults, measure, focus, needed)
    _mark_centres(scene, plan)
    earlier = set((baseline or plan).open_sites)
    open_sites, has_existing = set(plan.open_sites), any(d.site == "existing" for d in case.districts)
    for d in case.districts:
        if d.id in open_sites:
            kind = "existing" if d.site == "existing" else "new" if has_existing else "facility"
            kind = "opened" if d.id not in earlier else kind
            what = say("{what} (required)", what=MARKER_NAMES[kind]) if d.site == "required" else MARKER_NAMES[kind]
            tooltip = together(
                listed([what, d.label]),
                say("{units} units a day", units=wording.whole(d.site_capacity)),
                between="\n",
            )
            scene.markers.append(Marker(kind, (d.lon, d.lat), d.id, tooltip=tooltip))
        elif d.id in earlier:
            scene.markers.append(
                Marker("closed", (d.lon, d.lat), d.id, tooltip=listed([MARKER_NAMES["closed"], d.label]))
            )
        elif d.site == "excluded":
            scene.markers.append(
                Marker("excluded", (d.lon, d.lat), d.id, tooltip=listed([MARKER_NAMES["excluded"], d.label]))
            )
    if scenario is not None:
        _add_response(scene, plan, scenario, period, overlays)
    if case.rows("hospitals"):
        add_hospitals(scene, plan, scenario, period, "deliveries" in overlays, focus)
    return scene


def threat_scene(plan: Plan, scenario: str) -> Scene:
    deaths = district_figures(plan, scenario)["deaths"].to_dict()
    scene = base_scene(plan.case, deaths, say("Deaths"), faults=_faults_of(plan.case, scenario), focus=WHOLE_CITY)
    scene.markers = [marker for marker in scene.markers if marker.kind != "unopened"]
    return scene


def _faults_of(case: Case, scenario: str | None) -> list[str]:
    """Those that the scenario is named after."""
    its_name = next((folded(row.name) for row in case.scenarios if row.id == scenario), "")
    return [name for name in fault_names(case) if folded(name) in its_name]


def _mark_centres(scene: Scene, plan: Plan) -> None:
    reserve, opened = plan.reserve, plan.open_centres
    for at, centre in enumerate(plan.case.centres):
        kind = "centre" if centre.rule == "existing" else "backup" if centre.id in opened else "unopened"
        stock = say(
            "{stock}: {units} units",
            stock=wording.story(plan).stock_name,
            units=wording.whole(reserve[centre.id]["blood"]),
        )
        about = (
            [stock, say("Mobile units based here: {count}", count=centre.mobile_units)]
            if centre.id in opened
            else [say("Not opened")]
        )
        scene.markers[at] = Marker(kind, (centre.lon, centre.lat), tooltip="\n".join([centre.label, *about]))


def _mobile_units(count: int) -> str:
    return say_count("{count:,} mobile unit", "{count:,} mobile units", count)


def _add_response(scene: Scene, plan: Plan, scenario: str, period: int | None, overlays: Collection[str]) -> None:
    districts = {row.id: row for row in plan.case.districts}
    centres = {row.id: row for row in plan.case.centres}

    def rows(table: str) -> pd.DataFrame:
        return rows_of(plan, table, scenario, period)

    def arrow(kind: str, start: District | Centre, end: District | Centre, width: float, what: str) -> None:
        tooltip = together(what, say("{start} → {end}", start=start.label, end=end.label), between="\n")
        scene.add_arrow(kind, (start.lon, start.lat), (end.lon, end.lat), width, tooltip)

    flows: list[tuple[str, District, District | Centre, float]] = []
    if "donors" in overlays:
        given = rows("collection").groupby(["donor_district", "district"])["units"].sum()
        flows += [("donors", districts[i], districts[j], units) for (i, j), units in given.items() if i != j]
    if "deliveries" in overlays:
        flows += [
            ("delivery", districts[r.district], centres[r.centre], r.units) for r in rows("deliveries").itertuples()
        ]
    largest = max((flow[3] for flow in flows), default=1)
    for kind, start, end, units in flows:
        if units >= 0.5:
            arrow(
                kind,
                start,
                end,
                1 + 4 * units / largest,
                say_count("{count:,} unit", "{count:,} units", round(units)),
            )

    for (action, origin, id_), count in (
        rows("itineraries").groupby(["action", "origin", "district"]).size().items()
    ):
        if action != "stay":
            base = centres[origin] if action == "launch" else districts[origin]
            arrow(action, base, districts[id_], min(1.2 + 0.6 * count, 5), _mobile_units(count))
    for id_, count in rows("mobile_units").groupby("district", sort=False)["units"].max().items():
        d = districts[id_]
        tooltip = listed([_mobile_units(count), d.label])
        scene.markers.append(Marker("mobile", (d.lon, d.lat), d.id, count, tooltip))
    if period is None and any(line.kind == "move" for line in scene.lines):
        scene.notes.append(say("A mobile unit that moves on is shown at each of its stops."))


def change_scene(before: Plan, after: Plan) -> Scene:
    old = set(before.open_sites)
    new = set(after.open_sites)
    scene = base_scene(after.case, focus=WHOLE_CITY, needed=old | new)
    _mark_centres(scene, after)
    scene.remove_hospitals()
    for d in after.case.districts:
        if d.id in old | new:
            kept = "existing" if d.site == "existing" else "facility"
            kind = kept if d.id in old & new else "opened" if d.id in new else "closed"
            scene.markers.append(Marker(kind, (d.lon, d.lat), d.id, tooltip=listed([MARKER_NAMES[kind], d.label])))
    return scene

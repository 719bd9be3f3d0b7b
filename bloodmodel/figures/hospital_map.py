"""What the hospital model adds to a plan's map: how each hospital fares, and supplies from outside."""

from dataclasses import replace
from typing import Any

import pandas as pd

from bloodmodel import wording
from bloodmodel.case.hospital_districts import hospital_districts
from bloodmodel.figures.focus import Focus, has_many_hospitals
from bloodmodel.figures.hospital_outcomes import outcomes, summed, worst_first
from bloodmodel.figures.scene import Marker, Scene, both_names, count_of_hospitals, shortened
from bloodmodel.language import joined, say, say_count, together
from bloodmodel.plan.plan import Plan

_NAME_LETTERS, _FOUND_NAME_LETTERS = 22, 44


def rows_of(plan: Plan, table: str, scenario: str, period: int | None) -> pd.DataFrame:
    """With no period, those of them all."""
    frame = plan.table(table)
    frame = frame[frame["scenario"] == scenario]
    return frame if period is None else frame[frame["period"] == period]


def add_hospitals(
    scene: Scene, plan: Plan, scenario: str | None, period: int | None, deliveries: bool, focus: Focus
) -> None:
    """They take the place of the plain markers."""
    scene.remove_hospitals()
    rows = None
    if scenario is not None:
        rows = worst_first(outcomes(plan, scenario, period=period))
        scene.hour = sum(plan.case.periods.hours[:period])
    for marker in _each_hospital(plan, rows, scene.hour, focus):
        if marker.is_found or not has_many_hospitals(plan.case):
            scene.markers.append(marker)
        else:
            scene.hospitals.append(marker)
    if has_many_hospitals(plan.case) and focus.district is None:
        scene.gathered = _by_district(plan, rows, scene.hour)
    if scenario is None:
        return
    if focus.district is None:
        _add_supplies(scene, plan, rows_of(plan, "arrivals", scenario, period))
    if deliveries:
        _add_deliveries(scene, plan, rows_of(plan, "transfers", scenario, period), focus)


def _in_reserve(plan: Plan, units: float) -> str:
    return say("{stock}: {units} units", stock=wording.story(plan).stock_name, units=wording.whole(units))


def _how_it_fares(row: Any, hour: float | None) -> list[str]:
    return [
        say("Patients: {patients}", patients=wording.whole(row.patients)),
        say("Red-cell need met by hour {hour:g}: {share}", hour=hour, share=wording.percent(row.met)),
        say("Urgent units missed by then: {units}", units=wording.whole(row.missed)),
    ]


def _each_hospital(plan: Plan, rows: pd.DataFrame | None, hour: float | None, focus: Focus) -> list[Marker]:
    """In the order of `rows`, their outcomes, so that the worst off are the first to get room for a name."""
    hospitals = {hospital.id: hospital for hospital in plan.case.rows("hospitals")}
    districts = hospital_districts(plan.case)
    reserve = plan.reserve
    fared = dict.fromkeys(hospitals) if rows is None else {row.Index: row for row in rows.itertuples()}
    markers = []
    for id_, row in fared.items():
        hospital = hospitals[id_]
        marker = Marker("hospital", (hospital.lon, hospital.lat), hospital=id_)
        lines = [*both_names(hospital), _in_reserve(plan, reserve[id_]["blood"])]
        if row is not None:
            marker = replace(marker, kind="cut_off" if row.is_cut_off else "served", count=round(100 * row.met))
            lines += _how_it_fares(row, hour)
            if row.cut_off_hours:
                lines.append(say("Cut off until hour {hour:g}", hour=row.cut_off_hours))
        if id_ == focus.hospital:
            marker = replace(marker, is_found=True, label=shortened(hospital.label, _FOUND_NAME_LETTERS))
        elif districts[id_] == focus.district:
            marker = replace(marker, label=shortened(hospital.label, _NAME_LETTERS))
        markers.append(replace(marker, tooltip="\n".join(lines)))
    return markers


def _by_district(plan: Plan, rows: pd.DataFrame | None, hour: float | None) -> list[Marker]:
    districts = {district.id: district for district in plan.case.districts}
    kept = pd.Series({id_: products["blood"] for id_, products in plan.reserve.items()})
    reserve = kept.groupby(hospital_districts(plan.case)).agg(["size", "sum"])
    if rows is None:
        fared = dict.fromkeys(reserve.sort_values("size", ascending=False, kind="stable").index)
    else:
        fared = {row.Index: row for row in worst_first(summed(rows)).itertuples()}
    markers = []
    for id_, row in fared.items():
        district = districts[id_]
        count = int(reserve.loc[id_, "size"])
        marker = Marker("hospital", (district.lon, district.lat), id_, gathers=count)
        lines = [district.label, count_of_hospitals(count), _in_reserve(plan, reserve.loc[id_, "sum"])]
        if row is not None:
            marker = replace(marker, kind="cut_off" if row.cut_off else "served", count=round(100 * row.met))
            lines += _how_it_fares(row, hour)
            if row.cut_off:
                lines.append(say_count("{count:,} is cut off", "{count:,} are cut off", row.cut_off))
        markers.append(replace(marker, tooltip="\n".join(lines)))
    return markers


def _add_deliveries(scene: Scene, plan: Plan, transfers: pd.DataFrame, focus: Focus) -> None:
    """Of red cells. Where hospitals are many, to each district, or to each hospital of the district in focus."""
    case = plan.case
    sent = transfers[transfers["product"] == "blood"]
    sent = sent.assign(district=sent["hospital"].map(hospital_districts(case)))
    destination = "district" if scene.gathered else "hospital"
    if focus.district and has_many_hospitals(case):
        sent = sent[sent["district"] == focus.district]
    centres = {row.id: row for row in case.centres}
    ends = {row.id: row for row in case.rows(f"{destination}s")}
    totals = sent.groupby(["centre", destination])["units"].sum()
    for (centre, id_), units in totals[totals >= 0.5].items():
        start = centres[centre]
        end = ends[id_]
        tooltip = together(
            wording.units_of("blood", wording.whole(units)),
            say("{start} → {end}", start=start.label, end=end.label),
            between="\n",
        )
        scene.add_arrow(
            "transfer", (start.lon, start.lat), (end.lon, end.lat), 1 + 4 * units / totals.max(), tooltip
        )


def _loads(arrivals: pd.DataFrame) -> str:
    by_product = arrivals.groupby("product")["units"].sum()
    return joined(wording.units_of(p, wording.whole(units)) for p, units in by_product.items() if units >= 0.5)


def _add_supplies(scene: Scene, plan: Plan, arrivals: pd.DataFrame) -> None:
    """Suppliers have no place in a case, so they all come from one corner of the map."""
    if (arrivals := arrivals[arrivals["units"] >= 0.5]).empty:
        return
    west, south, east, north = scene.bounds
    corner = (west + 0.1 * (east - west), south + 0.15 * (north - south))
    lines = [
        f"{wording.supplier_name(plan.case, name)}: {_loads(rows)}"
        for name, rows in arrivals.groupby("supplier", sort=False)
    ]
    scene.markers.append(Marker("supplier", corner, tooltip="\n".join(lines)))
    for centre in plan.case.centres:
        if len(rows := arrivals[arrivals["centre"] == centre.id]):
            width = 1.5 + 3 * rows["units"].sum() / arrivals["units"].sum()
            scene.add_arrow(
                "supply",
                corner,
                (centre.lon, centre.lat),
                width,
                together(_loads(rows), say("to {centre}", centre=centre.label), between="\n"),
            )

"""What the hospital model adds to a plan's map: how each hospital fares, and supplies from outside."""

import pandas as pd

from bloodmodel import wording
from bloodmodel.figures.scene import Marker, Scene, both_names
from bloodmodel.language import joined, say, together
from bloodmodel.plan.plan import Plan


def add_hospitals(scene: Scene, plan: Plan, scenario: str | None, period: int, deliveries: bool) -> None:
    """They take the place of the plain markers, and come last, so that it is they that give way to others."""
    scene.markers = [marker for marker in scene.markers if marker.kind != "hospital"]
    reserve, hospitals = plan.reserve, plan.case.rows("hospitals")
    about = {
        h.id: [
            *both_names(h),
            say(
                "{stock}: {units} units",
                stock=wording.story(plan).stock_name,
                units=wording.whole(reserve[h.id]["blood"]),
            ),
        ]
        for h in hospitals
    }
    if scenario is None:
        scene.markers += [
            Marker("hospital", (h.lon, h.lat), tooltip="\n".join(filter(None, about[h.id]))) for h in hospitals
        ]
        return
    each = plan.table("hospitals").query("scenario == @scenario").set_index("hospital")
    so_far = plan.table("hospital_balance").query(
        "scenario == @scenario and product == 'blood' and period <= @period"
    )
    totals = so_far.groupby("hospital").agg(
        dict.fromkeys(["demand", "from_shelf", "delivered", "missed"], "sum") | {"reach": "last"}
    )
    hour = sum(plan.case.periods.hours[:period])
    for h in hospitals:
        own, cut_off = totals.loc[h.id], each.loc[h.id, "cut_off_hours"]
        met = wording.share(own["from_shelf"] + own["delivered"], own["demand"])
        lines = [
            say("Patients: {patients}", patients=wording.whole(each.loc[h.id, "patients"])),
            say("Red-cell need met by hour {hour:g}: {share}", hour=hour, share=wording.percent(met)),
            say("Urgent units missed by then: {units}", units=wording.whole(own["missed"])),
            say("Cut off until hour {hour:g}", hour=cut_off) if cut_off else "",
        ]
        kind, tooltip = "cut_off" if own["reach"] < 1 else "served", "\n".join(filter(None, about[h.id] + lines))
        scene.markers.append(Marker(kind, (h.lon, h.lat), count=round(100 * met), tooltip=tooltip))
    _add_supplies(scene, plan, plan.table("arrivals").query("scenario == @scenario and period == @period"))
    if deliveries:
        sent = plan.table("transfers").query("scenario == @scenario and period == @period and product == 'blood'")
        places = {row.id: row for row in plan.case.stores}
        for row in sent[sent["units"] >= 0.5].itertuples():
            start, end = places[row.centre], places[row.hospital]
            tooltip = together(
                wording.units_of("blood", wording.whole(row.units)),
                say("{start} → {end}", start=start.label, end=end.label),
                between="\n",
            )
            scene.add_arrow(
                "transfer",
                (start.lon, start.lat),
                (end.lon, end.lat),
                1 + 4 * row.units / sent["units"].max(),
                tooltip,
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

"""Figures that are valid one by one, but not beside each other."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from bloodmodel.case.fields import SIZES
from bloodmodel.case.review.phrases import about, named, others, sentence
from bloodmodel.language import Message, listed, mark, say, say_in, together

# Half of a hundred, so that two stray zeros on a smallish figure show too.
_TIMES_MORE, _TIMES_LESS = 50, 100
_COMPARED = (*SIZES, "factor")
# By table: the columns that say which rows are peers, and those that name a row.
_PEERS = {
    "districts": ((), ()),
    "centres": ((), ()),
    "hospitals": ((), ()),
    "scenarios": ((), ()),
    "impacts": (("scenario",), ("district",)),
    "centre_demand": (("scenario", "product"), ("centre",)),
    "hospital_impacts": (("scenario",), ("hospital",)),
    "shelves": (("product",), ("place",)),
    "suppliers": (("product",), ("name",)),
}
_PRODUCTS = {"blood": mark("red cells"), "plasma": mark("plasma"), "platelets": mark("platelets")}
_CHECK_ZEROS = mark("Check its unit and its zeros.")


def above_population(case: Any) -> Iterator[str]:
    districts = {row.id: row for row in case.districts}
    if not any(row.population for row in case.districts):  # it is not needed for a plan
        return
    if found := [row for row in case.impacts if row.deaths > districts[row.district].population]:
        district = districts[(worst := max(found, key=lambda row: row.deaths)).district]
        yield together(
            say(
                "In scenario {scenario}, {place} has {deaths:,.0f} deaths but only {people:,.0f} residents.",
                scenario=worst.scenario,
                place=named(district),
                deaths=worst.deaths,
                people=district.population,
            ),
            others(len(found), say_in("of the", "impacts")),
            say("Check both, and whether one is in thousands."),
        )
    if found := [row for row in case.districts if row.donation_capacity > row.population]:
        worst = max(found, key=lambda row: row.donation_capacity)
        doubt = say(
            "{place} could give {units:,.0f} units but has only {people:,.0f} residents, who give one each at "
            "most.",
            place=named(worst),
            units=worst.donation_capacity,
            people=worst.population,
        )
        yield together(sentence(doubt), others(len(found), say_in("of the", "districts")), say("Check both."))


def groups_with_no_donor(case: Any) -> Iterator[str]:
    served = {row.recipient for row in case.compatibility if row.product == "blood"}
    if found := [row.group for row in case.blood_groups if row.share and row.group not in served]:
        yield say(
            "Patients of {names} can receive no red cells from a centre. Give them rows of compatibility.",
            names=listed(found),
        )


def out_of_line(case: Any) -> Iterator[str]:
    centres = {centre.id for centre in case.centres}
    for table, (alike, naming) in _PEERS.items():
        groups = defaultdict(list)
        for row in case.rows(table):
            is_at_a_centre = table == "shelves" and row.place in centres  # no hospital is a centre's peer
            groups[is_at_a_centre, *(getattr(row, column) for column in alike)].append(row)
        for column, info in case.row_type(table).model_fields.items() if groups else ():
            if info.json_schema_extra["unit"] in _COMPARED:
                found = [one for rows in groups.values() for one in _outliers(rows, column, is_uneven=bool(alike))]
                if found:
                    row, times, usual = max(found, key=lambda one: max(one[1], 1 / one[1]))
                    who = " / ".join(getattr(row, part) for part in (*alike, *naming)) if naming else named(row)
                    doubt = _beside_peers(mark(info.title), who, getattr(row, column), times, usual)
                    yield together(doubt, others(len(found), say_in("of the", "rows")), _CHECK_ZEROS)
    for name in ("outside_cost", "delay_cost", "urgent_cost", "unmet_cost", "units_per_patient"):
        terms = {product: case.products[product] for product in _PRODUCTS if hasattr(case.products[product], name)}
        for one, times, usual in _outliers(list(terms.values()), name, is_uneven=True, least=0):
            product = next(_PRODUCTS[product] for product, its in terms.items() if its is one)
            doubt = say(
                "{label} for {product} is {figure:,.10g}: {times} times the other products' {usual}.",
                label=mark(type(one).model_fields[name].title),
                product=product,
                figure=getattr(one, name),
                times=about(times),
                usual=about(usual, 3),
            )
            yield together(doubt, _CHECK_ZEROS)


def _beside_peers(label: str, who: str, figure: float, times: float, usual: float) -> Message:
    values = {"label": label, "who": who, "figure": figure, "usual": about(usual, 3)}
    if times > 1:
        return say(
            "{label} for {who} is {figure:,.10g}: {times} times its peers' {usual}.", times=about(times), **values
        )
    return say(
        "{label} for {who} is {figure:,.10g}: 1/{times} of its peers' {usual}.", times=about(1 / times), **values
    )


def _outliers(
    rows: list[Any], column: str, is_uneven: bool, least: float = 1000
) -> Iterator[tuple[Any, float, float]]:
    """Each with its ratio to the usual figure, and that. If `is_uneven`, only the next largest is a peer."""
    rows = [row for row in rows if getattr(row, column)]
    values = np.array([getattr(row, column) for row in rows], float)
    if len(values) < 2:
        return
    if is_uneven or len(values) == 2:
        second, first = values.argsort()[-2:]
        if values[first] >= max(_TIMES_MORE * values[second], least * is_uneven):
            yield rows[first], values[first] / values[second], values[second]
        return
    usual = float(np.sort(values)[(len(values) - 1) // 2])
    for at in np.flatnonzero((values >= _TIMES_MORE * usual) | (values * _TIMES_LESS <= usual)):
        yield rows[at], values[at] / usual, usual


def triage(case: Any) -> Iterator[str]:
    if not hasattr(case.products.blood, "urgent_cost"):
        return
    waits = len(case.periods.hours) - 1
    for product, name in _PRODUCTS.items():
        terms = case.products[product]
        if not terms.units_per_patient:
            continue
        if any(case.periods.urgent_share or ()) and terms.urgent_cost < (
            other := terms.unmet_cost + waits * terms.delay_cost
        ):
            yield (
                say(
                    "For {name}, an urgent unit missed weighs {urgent:,.10g}, but one for a patient who can wait "
                    "weighs up to {other:,.10g}, with its delays. The plan would serve those patients first. "
                    "Raise the urgent weight.",
                    name=name,
                    urgent=terms.urgent_cost,
                    other=other,
                )
            )
        if waits and terms.unmet_cost < terms.delay_cost:
            yield (
                say(
                    "For {name}, a unit that is never given weighs less ({unmet:,.10g}) than one that is a period "
                    "late ({delay:,.10g}). Raise the first, or lower the second.",
                    name=name,
                    unmet=terms.unmet_cost,
                    delay=terms.delay_cost,
                )
            )
        elif terms.unmet_cost < terms.outside_cost:
            yield (
                say(
                    "For {name}, a unit that is never given weighs less ({unmet:,.10g}) than bringing it from "
                    "outside costs ({outside:,.10g}). The plan would leave patients without it to save money. "
                    "Raise the weight.",
                    name=name,
                    unmet=terms.unmet_cost,
                    outside=terms.outside_cost,
                )
            )
        if product != "blood" and terms.urgent_cost > case.products.blood.urgent_cost:
            yield say(
                "An urgent unit of {name} weighs more than one of red cells. Check that it should come first.",
                name=name,
            )

"""The card of a hospital that was found."""

import streamlit as st

from bloodmodel import wording
from bloodmodel.figures.focus import Focus
from bloodmodel.figures.hospital_outcomes import outcomes
from bloodmodel.language import dotted, joined, say, together
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.parts.results import scenario_names
from bloodmodel.ui.parts.widgets import md
from bloodmodel.ui.plan import finder


def hospital_card(plan: Plan, focus: Focus, scenario: str | None, product: str = "blood") -> None:
    hospital = next(row for row in plan.case.rows("hospitals") if row.id == focus.hospital)
    district = next(row for row in plan.case.districts if row.id == focus.district)
    with st.container(border=True, key="card"):
        with st.container(horizontal=True, wrap=False):
            st.markdown(dotted([f"**{md(hospital.label)}**", md(district.label)]), width="stretch")
            st.button(say("Close"), key="close_card", type="tertiary", on_click=finder.clear)
        if scenario is not None:
            st.markdown(md(_how_it_fares(plan, hospital.id, scenario, product)))
        capacity = say("It can transfuse {patients} patients.", patients=wording.whole(hospital.capacity))
        st.caption(md(together(_reserve(plan, hospital.id), capacity)))


def _reserve(plan: Plan, id_: str) -> str:
    kept = [
        wording.units_of(product, wording.whole(units))
        for product, units in plan.reserve[id_].items()
        if units >= 0.5
    ]
    if not kept:
        return say("The plan keeps no reserve here.")
    return say("The plan keeps {stock} in reserve here.", stock=joined(kept))


def _how_it_fares(plan: Plan, id_: str, scenario: str, product: str) -> str:
    row = outcomes(plan, scenario, product).loc[id_]
    need = say(
        "{scenario}: it needs {units}, and gets {share} by hour {hour:g}.",
        scenario=scenario_names(plan)[scenario],
        units=wording.units_of(product, wording.whole(row["demand"])),
        share=wording.percent(row["met"]),
        hour=sum(plan.case.periods.hours),
    )
    missed = say("Urgent units missed: {units}.", units=wording.whole(row["missed"]))
    cut_off = say("It is cut off until hour {hour:g}.", hour=row["cut_off_hours"]) if row["cut_off_hours"] else ""
    return together(need, missed, cut_off)

"""Test my plan: sites and stock that the planner chooses, against the solver's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis import evaluate
from bloodmodel.analysis.evaluate import ready_plans
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.language import known, mark, say, stored
from bloodmodel.plan.commitment import Amount, Commitment
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.compare.runs import show_comparison
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.questions import ask
from bloodmodel.ui.parts.widgets import KEPT, answer, choice, md, tell
from bloodmodel.wording import PRODUCT_NAMES
from bloodmodel.workspace.workshop import Workshop

_OWN = mark("My own")


def test_my_plan(workshop: Workshop) -> None:
    if (case := workshop.case) is None:
        return
    top = st.container()
    ready, optimum = ready_plans(case), workshop.current_plan
    name = choice(
        st.segmented_control,
        say("Start from"),
        "ready_plan",
        {n: md(known(n)) for n in [*reversed(ready), _OWN]},
        required=True,
    )
    start = ready.get(name) or (optimum.commitment if optimum else Commitment())
    key = f"test-{name}-{case.model}-{case.place_key()}"
    form = Form(key)
    sites = {d.id: d.label for d in case.districts if d.site in ("candidate", "excluded")}
    backups = {c.id: c.label for c in case.centres if c.rule in ("candidate", "excluded")}
    with st.container(horizontal=True):
        chosen = Commitment(
            _places(say("New facilities"), sites, start.open_sites, f"{key}-sites"),
            open_centres=_places(say("Backup centres"), backups, start.open_centres, f"{key}-centres")
            if backups
            else (),
        )
    if case.rows("hospitals"):
        chosen = replace(chosen, reserve=_reserve(case, start, optimum, form))
    else:
        chosen = replace(chosen, prestock=_prestock(case, start, form))
    outcome = ask(
        workshop,
        f"test-{chosen}",
        say("Test this plan"),
        evaluate,
        case,
        needs_plan=True,
        failure_heading=say("This plan breaks a limit."),
        is_valid=form.is_valid,
        is_long=False,
        **vars(chosen),
    )
    if not (outcome and optimum):
        with top:
            answer(say("How does a plan of your own fare against the solver's?"))
    else:
        if optimum.status != "optimal":
            st.warning(say("The solver's plan: {assurance}", assurance=wording.assurance(optimum)))
        show_comparison(
            {say("The solver's"): optimum, say("Yours"): outcome.result},
            say("Against the solver's, your plan"),
            top,
        )
        stock = {id_: units for id_, units in chosen.prestock.items() if units}
        has_more = chosen.open_centres or any(any(kept.values()) for kept in chosen.reserve.values())
        is_ready_made = (
            name in ready
            and not has_more
            and (set(chosen.open_sites), stock) == (set(start.open_sites), start.prestock)
        )

        def keep() -> None:
            id_ = workshop.keep(
                outcome.result, name if is_ready_made else stored("My own plan"), workshop.setup.copy()
            )
            tell(say("Kept as run {name}", name=workshop.runs.name(id_)))

        st.button(say("Keep it as a run"), on_click=keep)


def _places(label: str, names: Mapping[str, str], first: tuple[str, ...], key: str) -> tuple[str, ...]:
    help_ = say("Required and existing ones are always open.")
    usual = [id_ for id_ in first if id_ in names]
    return tuple(
        sorted(
            st.multiselect(
                label,
                list(names),
                usual,
                names.__getitem__,
                f"{key}-{hash(tuple(names))}",
                help_,
                placeholder=say("None"),
                **KEPT,
            )
        )
    )


def _total(amount: Amount) -> int:
    """Rounded down, so that a plan that just keeps its budget still does."""
    return int((amount if isinstance(amount, int | float) else sum(amount.values())) + 1e-6)


def _prestock(case: Case, start: Commitment, form: Form) -> dict[str, Amount]:
    with st.container(horizontal=True):
        totals: dict[str, Amount] = {
            centre.id: form.number(
                say("Pre-stock, {label} (units)", label=md(centre.label)),
                centre.id,
                _total(start.prestock.get(centre.id, 0)),
                figure(unit="units"),
                help=say("It is split by blood group share."),
                width=250,
            )
            for centre in case.centres
        }
    return totals


def _reserve(case: Case, start: Commitment, optimum: Plan | None, form: Form) -> dict[str, dict[str, Amount]]:
    usual: dict[str, dict[str, Any]] = {
        place.id: {mark("Place"): place.label}
        | {p: _total(start.reserve.get(place.id, {}).get(p, 0)) for p in PRODUCTS}
        for place in case.stores
    }
    specs = {
        p: figure(unit="units", optional=True, label=say("{product} in reserve", product=name))
        for p, name in PRODUCT_NAMES.items()
    }
    left, right = st.columns([3, 2], gap="medium")
    with left:
        rows = form.grid(mark("Reserve"), usual, specs)
    with right:
        mixes = {
            "solver": say("As in the solver's plan, where it keeps some"),
            "population": say("The population's mix"),
        }
        mix = choice(
            st.radio,
            say("Blood groups at the centres"),
            "own_mix",
            mixes,
            help=say("Hospitals keep the urgent group."),
        )
    like = optimum.commitment.reserve if optimum and mix == "solver" else {}

    def amount(id_: str, product: str, units: float) -> Amount:
        groups = like.get(id_, {}).get(product)
        if units and isinstance(groups, dict) and (total := sum(groups.values())) >= 0.5:
            return {group: part * units / total for group, part in groups.items()}
        return units

    return {id_: {p: amount(id_, p, row[p] or 0) for p in PRODUCTS} for id_, row in rows.items() if form.is_valid}

"""Test my plan: sites and stock that the planner chooses, against the solver's."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from bloodmodel.analysis import evaluate
from bloodmodel.analysis.evaluate import ready_plans
from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.draft import Row
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.language import known, mark, say, stored
from bloodmodel.plan.commitment import Amount, Commitment
from bloodmodel.plan.plan import GIVEN, Plan
from bloodmodel.ui.compare.runs import show_comparison
from bloodmodel.ui.grid.figures import figures_grid
from bloodmodel.ui.grid.inbox import after_entries
from bloodmodel.ui.parts.echoes import own_key
from bloodmodel.ui.parts.entries import figure
from bloodmodel.ui.parts.moment import moment
from bloodmodel.ui.parts.questions import solving_options
from bloodmodel.ui.parts.widgets import answer, bound, md, tell, views
from bloodmodel.ui.shell.frame import show_failure
from bloodmodel.wording import PRODUCT_NAMES
from bloodmodel.workspace.plan_form import PlanForm
from bloodmodel.workspace.workshop import Workshop

_OWN = mark("My own")
_MIXES = {
    "solver": mark("As in the solver's plan, where it keeps some"),
    "population": mark("The population's mix"),
}
_IS_ASKED = "plan_test_is_asked"


def test_my_plan(workshop: Workshop) -> None:
    if (case := workshop.case) is None:
        return
    top = st.container()
    form = PlanForm(workshop)
    ready = ready_plans(case)
    optimum = workshop.current_plan
    starts = {name: md(known(name)) for name in [*reversed(ready), _OWN]}
    name = _choice(form, st.segmented_control, say("Start from"), "ready_plan", starts, required=True)
    start = ready.get(name) or (optimum.commitment if optimum else Commitment())
    chosen = _entered_plan(case, form, name, start, optimum)
    tested = _tested(workshop, case, chosen)
    if not (chosen and tested and optimum):
        with top:
            answer(say("How does a plan of your own fare against the solver's?"))
        return
    show_comparison(
        {say("The solver's"): optimum, say("Yours"): tested}, say("Against the solver's, your plan"), top
    )
    is_ready_made = name in ready and _is_unchanged(chosen, start)

    def keep() -> None:
        id_ = workshop.keep(tested, name if is_ready_made else stored("My own plan"), workshop.setup.copy())
        tell(say("Kept as run {name}", name=workshop.runs.name(id_)))

    st.button(say("Keep it as a run"), on_click=after_entries(keep))


def _is_unchanged(chosen: Commitment, start: Commitment) -> bool:
    stock = {id_: units for id_, units in chosen.prestock.items() if units}
    has_more = chosen.open_centres or any(any(kept.values()) for kept in chosen.reserve.values())
    return not has_more and set(chosen.open_sites) == set(start.open_sites) and stock == start.prestock


def _tested(workshop: Workshop, case: Case, chosen: Commitment | None) -> Plan | None:
    """The button, and the result for this very plan. `chosen` is None while a cell is wrong.

    A click can come together with the last figure typed. So it only asks, and the next run starts the test.
    """
    name = "test-" + hashlib.sha256(repr(chosen).encode()).hexdigest()
    about = workshop.about(needs_plan=True)
    is_ready = workshop.current_plan is not None and workshop.current_plan.method != GIVEN
    if views().pop(_IS_ASKED, False) and chosen and is_ready:
        workshop.analyse(name, about, evaluate, case, is_long=False, **solving_options(workshop), **vars(chosen))
        st.rerun()
    job = moment().job
    is_running = job is not None and job.name == name
    outcome = None if is_running else workshop.outcomes.get(name)
    st.button(
        say("Working…") if is_running else say("Test this plan"),
        key="ask-test",
        type="secondary" if outcome and outcome.about == about else "primary",
        disabled=(job is not None and not job.is_aside) or not is_ready or chosen is None,
        help=None if is_ready else say("Solve first."),
        on_click=partial(views().update, {_IS_ASKED: True}),
    )
    if outcome is None:
        return None
    if outcome.about != about:
        st.caption(say("The inputs or the plan have changed since this was last worked out."))
        return None
    if outcome.error:
        show_failure(outcome.error, say("This plan breaks a limit."))
        return None
    plan: Plan = outcome.result
    return plan


def _choice(
    form: PlanForm, widget: Callable[..., Any], label: str, name: str, names: Mapping[str, str], **look: Any
) -> str:
    chosen = form.choice(name, names)
    key = own_key(name, form.scope)
    bound(widget, label, key, chosen, partial(form.put, name), options=list(names), format_func=names.get, **look)
    return chosen


def _entered_plan(
    case: Case, form: PlanForm, name: str, start: Commitment, optimum: Plan | None
) -> Commitment | None:
    """Each plan to start from, by its `name`, keeps its own entries. None while one of them is wrong."""
    sites = {d.id: d.label for d in case.districts if d.site in ("candidate", "excluded")}
    backups = {c.id: c.label for c in case.centres if c.rule in ("candidate", "excluded")}
    with st.container(horizontal=True):
        chosen = Commitment(_places(form, f"sites-{name}", say("New facilities"), sites, start.open_sites))
        if backups:
            centres = _places(form, f"centres-{name}", say("Backup centres"), backups, start.open_centres)
            chosen = replace(chosen, open_centres=centres)
    if case.rows("hospitals"):
        reserve = _reserve(case, form, f"reserve-{name}", start, optimum)
        return None if reserve is None else replace(chosen, reserve=reserve)
    prestock = _prestock(case, form, f"prestock-{name}", start)
    return None if prestock is None else replace(chosen, prestock=prestock)


def _places(
    form: PlanForm, name: str, label: str, names: Mapping[str, str], usual: tuple[str, ...]
) -> tuple[str, ...]:
    chosen = form.ids(name, names, usual)
    bound(
        st.multiselect,
        label,
        own_key(name, form.scope),
        chosen,
        partial(form.put, name),
        options=list(names),
        format_func=names.get,
        help=say("Required and existing ones are always open."),
        placeholder=say("None"),
    )
    return tuple(sorted(chosen))


def _total(amount: Amount) -> int:
    """Rounded down, so that a plan that just keeps its budget still does."""
    return int((amount if isinstance(amount, int | float) else sum(amount.values())) + 1e-6)


def _units(
    form: PlanForm, name: str, label: str, usual: dict[str, Row], specs: dict[str, FieldSpec]
) -> dict[str, Row] | None:
    """A grid of units by place. None while a cell is wrong."""
    entered = partial(form.cells, name, specs)
    rows, is_valid = figures_grid(f"{name}-{form.scope}", label, usual, specs, entered, partial(form.put, name))
    return rows if is_valid else None


def _prestock(case: Case, form: PlanForm, name: str, start: Commitment) -> dict[str, Amount] | None:
    usual: dict[str, Row] = {
        centre.id: {mark("Place"): centre.label, "units": _total(start.prestock.get(centre.id, 0))}
        for centre in case.centres
    }
    spec = figure(unit="units", optional=True, label=say("Pre-stock (units)"))
    spec = replace(spec, help=say("It is split by blood group share."))
    with st.container(width=640):
        rows = _units(form, name, spec.label, usual, {"units": spec})
    return None if rows is None else {id_: row["units"] or 0 for id_, row in rows.items()}


def _reserve(
    case: Case, form: PlanForm, name: str, start: Commitment, optimum: Plan | None
) -> dict[str, dict[str, Amount]] | None:
    usual: dict[str, Row] = {
        place.id: {mark("Place"): place.label}
        | {p: _total(start.reserve.get(place.id, {}).get(p, 0)) for p in PRODUCTS}
        for place in case.stores
    }
    specs = {
        p: figure(unit="units", optional=True, label=say("{product} in reserve", product=product))
        for p, product in PRODUCT_NAMES.items()
    }
    left, right = st.columns([2, 1], gap="medium")
    with left:
        rows = _units(form, name, mark("Reserve"), usual, specs)
    with right:
        help_ = say("Hospitals keep the urgent group.")
        mix = _choice(form, st.radio, say("Blood groups at the centres"), "own_mix", _MIXES, help=help_)
    if rows is None:
        return None
    like = optimum.commitment.reserve if optimum and mix == "solver" else {}

    def amount(id_: str, product: str, units: float) -> Amount:
        groups = like.get(id_, {}).get(product)
        if units and isinstance(groups, dict) and (total := sum(groups.values())) >= 0.5:
            return {group: part * units / total for group, part in groups.items()}
        return units

    return {id_: {p: amount(id_, p, row[p] or 0) for p in PRODUCTS} for id_, row in rows.items()}

"""Test my plan: sites and stock that the planner chooses, against the solver's."""

from dataclasses import replace

import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis import evaluate
from bloodmodel.analysis.evaluate import ready_plans
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.plan.commitment import Amount, Commitment
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.compare.runs import show_comparison
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.questions import ask
from bloodmodel.ui.parts.widgets import KEPT, answer, choice, md, tell
from bloodmodel.wording.hospitals import PRODUCT_NAMES
from bloodmodel.workspace.workshop import Workshop

_OWN = "My own"


def test_my_plan(workshop: Workshop) -> None:
    if (case := workshop.case) is None:
        return
    top = st.container()
    ready, optimum = ready_plans(case), workshop.current_plan
    name = choice(
        st.segmented_control,
        "Start from",
        "ready_plan",
        {n: md(n) for n in [*reversed(ready), _OWN]},
        required=True,
    )
    start = ready.get(name) or (optimum.commitment if optimum else Commitment())
    key = f"test-{name}-{case.model}-{case.place_key()}"
    form = Form(key)
    sites = {d.id: d.name for d in case.districts if d.site in ("candidate", "excluded")}
    backups = {c.id: c.name for c in case.centres if c.rule in ("candidate", "excluded")}
    with st.container(horizontal=True):
        chosen = Commitment(
            _places("New facilities", sites, start.open_sites, f"{key}-sites"),
            open_centres=_places("Backup centres", backups, start.open_centres, f"{key}-centres")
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
        "Test this plan",
        evaluate,
        case,
        needs_plan=True,
        failure_heading="This plan breaks a limit.",
        is_valid=form.is_valid,
        is_long=False,
        **vars(chosen),
    )
    if not (outcome and optimum):
        with top:
            answer("How does a plan of your own fare against the solver's?")
    else:
        if optimum.status != "optimal":
            st.warning(f"The solver's plan: {wording.assurance(optimum)}")
        show_comparison({"The solver's": optimum, "Yours": outcome.result}, "Against the solver's, your plan", top)
        stock = {id_: units for id_, units in chosen.prestock.items() if units}
        has_more = chosen.open_centres or any(any(kept.values()) for kept in chosen.reserve.values())
        is_ready_made = (
            name in ready
            and not has_more
            and (set(chosen.open_sites), stock) == (set(start.open_sites), start.prestock)
        )

        def keep() -> None:
            id_ = workshop.keep(outcome.result, name if is_ready_made else "My own plan", workshop.setup.copy())
            tell(f"Kept as run {workshop.runs.name(id_)}")

        st.button("Keep it as a run", on_click=keep)


def _places(label: str, names: dict[str, str], first: tuple[str, ...], key: str) -> tuple[str, ...]:
    help_ = "Required and existing ones are always open."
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
                placeholder="None",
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
                f"Pre-stock, {md(centre.name)} (units)",
                centre.id,
                _total(start.prestock.get(centre.id, 0)),
                figure(unit="units"),
                help="It is split by blood group share.",
                width=250,
            )
            for centre in case.centres
        }
    return totals


def _reserve(case: Case, start: Commitment, optimum: Plan | None, form: Form) -> dict[str, dict[str, Amount]]:
    usual = {
        place.id: {"Place": place.name} | {p: _total(start.reserve.get(place.id, {}).get(p, 0)) for p in PRODUCTS}
        for place in case.stores
    }
    specs = {
        p: figure(unit="units", optional=True, label=f"{name} in reserve") for p, name in PRODUCT_NAMES.items()
    }
    left, right = st.columns([3, 2], gap="medium")
    with left:
        rows = form.grid("Reserve", usual, specs)
    with right:
        mixes = {"solver": "As in the solver's plan, where it keeps some", "population": "The population's mix"}
        mix = choice(
            st.radio, "Blood groups at the centres", "own_mix", mixes, help="Hospitals keep the urgent group."
        )
    like = optimum.commitment.reserve if optimum and mix == "solver" else {}

    def amount(id_: str, product: str, units: float) -> Amount:
        groups = like.get(id_, {}).get(product)
        if units and isinstance(groups, dict) and (total := sum(groups.values())) >= 0.5:
            return {group: part * units / total for group, part in groups.items()}
        return units

    return {id_: {p: amount(id_, p, row[p] or 0) for p in PRODUCTS} for id_, row in rows.items() if form.is_valid}

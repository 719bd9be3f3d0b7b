"""Test my plan: sites and stock that the planner chooses, against the solver's."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis import evaluate
from bloodmodel.analysis.evaluate import ready_plans
from bloodmodel.case.schema import PRODUCTS, Case
from bloodmodel.plan.commitment import Amount, Commitment
from bloodmodel.plan.plan import Plan
from bloodmodel.ui.compare.runs import show_comparison
from bloodmodel.ui.parts.questions import ask
from bloodmodel.ui.parts.widgets import KEPT, choice, md
from bloodmodel.wording.hospitals import PRODUCT_NAMES
from bloodmodel.workspace.workshop import Workshop

_OWN = "My own"


def test_my_plan(workshop: Workshop) -> None:
    if (case := workshop.case) is None:
        return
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
        chosen = replace(chosen, reserve=_reserve(case, start, optimum, key))
    else:
        chosen = replace(chosen, prestock=_prestock(case, start, key))
    outcome = ask(
        workshop,
        f"test-{chosen}",
        "Test this plan",
        evaluate,
        case,
        needs_plan=True,
        failure_heading="This plan breaks a limit.",
        **vars(chosen),
    )
    if outcome and optimum:
        if optimum.status != "optimal":
            st.warning(f"The solver's plan: {wording.assurance(optimum)}")
        st.caption("The first plan is the solver's, the second yours.")
        show_comparison(optimum, outcome.result, "Against the solver's, your plan")
        stock = {id_: units for id_, units in chosen.prestock.items() if units}
        has_more = chosen.open_centres or any(any(kept.values()) for kept in chosen.reserve.values())
        is_ready_made = (
            name in ready
            and not has_more
            and (set(chosen.open_sites), stock) == (set(start.open_sites), start.prestock)
        )

        def keep() -> None:
            id_ = workshop.keep(outcome.result, name if is_ready_made else "My own plan", workshop.setup.copy())
            st.session_state["message"] = f"Kept as run {workshop.run_name(id_)}"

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


def _prestock(case: Case, start: Commitment, key: str) -> dict[str, Amount]:
    with st.container(horizontal=True):
        totals: dict[str, Amount] = {
            centre.id: st.number_input(
                f"Pre-stock, {md(centre.name)} (units)",
                0,
                None,
                _total(start.prestock.get(centre.id, 0)),
                100,
                key=f"{key}-{centre.id}",
                help="It is split by blood group share.",
                width=250,
                **KEPT,
            )
            for centre in case.centres
        }
    return totals


def _reserve(case: Case, start: Commitment, optimum: Plan | None, key: str) -> dict[str, dict[str, Amount]]:
    places = case.stores
    views, key = st.session_state.setdefault("views", {}), f"{key}-{hash(tuple(place.id for place in places))}"
    if key not in st.session_state:  # the grid is drawn anew, from what was last entered
        usual = [[_total(start.reserve.get(place.id, {}).get(p, 0)) for p in PRODUCTS] for place in places]
        views[f"{key}-first"] = views.get(key, usual)
    frame = pd.DataFrame(views[f"{key}-first"], [place.name for place in places], PRODUCTS)
    columns: dict[str, Any] = {
        p: st.column_config.NumberColumn(f"{PRODUCT_NAMES[p]} in reserve", min_value=0, step=1) for p in PRODUCTS
    }
    left, right = st.columns([3, 2], gap="medium")
    height = min(38 + 26 * len(places), 330)
    entered = left.data_editor(
        frame.rename_axis("Place"), key=key, column_config=columns, disabled=["Place"], row_height=26, height=height
    )
    views[key] = entered.fillna(0).to_numpy().tolist()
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

    return {
        place.id: {product: amount(place.id, product, units) for product, units in zip(PRODUCTS, row, strict=True)}
        for place, row in zip(places, views[key], strict=True)
    }

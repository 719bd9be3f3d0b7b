"""The sidebar's levers: the changes that a workshop makes most often."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis.what_if import major_faults
from bloodmodel.case.draft import Draft
from bloodmodel.figures.charts import MOST_SCENARIOS
from bloodmodel.plan.options import CUTS, METHODS
from bloodmodel.ui.inputs.grids import CHANGED, number_field, setting_field
from bloodmodel.ui.parts.widgets import bound, md
from bloodmodel.workspace.edits import set_by_key
from bloodmodel.workspace.switches import SWITCHES
from bloodmodel.workspace.workshop import Workshop

_MAIN_COSTS = {  # those that the case has
    "prestock.cost": "",
    "products.blood.unrotated_cost": "",
    "products.blood.outside_cost": "Blood from outside",
    "products.blood.urgent_cost": "",
    "products.blood.delay_cost": "Blood that waits",
    "collection.cost_per_unit": "Collection",
    "mobile.cost_per_day": "A mobile unit",
}
_GAPS = {0.01: "1%", 0.001: "0.1%", 0.0001: "0.01%", 0.0: "Exact"}
_DEMAND_HELP = """Low is 1 injured for each death, of whom 5% are transfused; high is 3 and 10%: the range that
Tabatabaie et al. 2010 try. Central is the case's own figures."""


def model_switch(workshop: Workshop) -> None:
    names = {model: story.name for model, story in wording.STORIES.items()}
    look = {"options": list(names), "format_func": names.get, "required": True, "label_visibility": "collapsed"}
    is_busy = st.session_state["drawn"][0] is not None
    bound(
        st.segmented_control,
        "Model",
        "model",
        workshop.model,
        workshop.switch_model,
        disabled=is_busy,
        width="stretch",
        **look,
    )
    st.caption(f"{wording.STORIES[workshop.model].in_a_line} Each model keeps its own edits.")


def levers(workshop: Workshop) -> None:
    _what_ifs(workshop)
    with st.expander("Scenario probabilities"):
        if len(workshop.setup.draft.tables["scenarios"]) > MOST_SCENARIOS:
            st.caption("With this many scenarios, edit them on the Inputs page.")
        else:
            _column_fields(workshop, "scenarios", "probability", "%", 100)
    with st.expander("Main costs"):
        _facility_cost(workshop)
        for path, label in _MAIN_COSTS.items():
            if path in workshop.setup.draft.settings:
                setting_field(workshop, path, "lever", label, with_status=False)
    with st.expander("Fleet"):
        _column_fields(workshop, "centres", "mobile_units", "mobile units", 1)
        setting_field(workshop, "mobile.capacity", "lever", "Capacity", with_status=False)
    with st.expander("Solver and risk"):
        _solver(workshop)


def _what_ifs(workshop: Workshop) -> None:
    on, case = workshop.setup.what_ifs, workshop.edited or workshop.setup.baseline

    def setter(key: str) -> Callable[[Any], None]:
        def store(value: Any) -> None:
            with workshop.editing() as setup:
                setup.what_ifs[key] = value
                if value is None:
                    del setup.what_ifs[key]

        return store

    def switch(chosen: list[str]) -> None:
        with workshop.editing() as setup:
            added = [key for key in chosen if key not in setup.what_ifs]
            for key in [key for key, one in SWITCHES.items() if key not in chosen or one.rival in added]:
                setup.what_ifs.pop(key, None)
            setup.what_ifs |= {key: SWITCHES[key].usual(case) for key in added}

    if not SWITCHES["budget"].applies(case):  # then the budget is no what-if, but the plan's main limit
        setting_field(workshop, "policy.budget", "lever", with_status=False)
    levels = {"options": ["low", "central", "high"], "format_func": str.title, "required": True, "width": "stretch"}
    demand = setter("demand")
    label = "Demand" + CHANGED * ("demand" in on)
    bound(
        st.segmented_control,
        label,
        "demand",
        on.get("demand", "central"),
        lambda level: demand(None if level == "central" else level),
        help=_DEMAND_HELP,
        **levels,
    )
    turnout = round(100 * on.get("turnout", 1))
    bound(
        st.slider,
        "Donor turnout" + CHANGED * (turnout != 100),
        "turnout",
        turnout,
        lambda percent: setter("turnout")(None if percent == 100 else percent / 100),
        min_value=0,
        max_value=200,
        step=5,
        format="%d%%",
        help="Scales every district's donation capacity.",
    )
    offered = {key: one.name for key, one in SWITCHES.items() if key in on or one.applies(case)}
    options = {"options": list(offered), "format_func": offered.get, "selection_mode": "multi", "wrap": True}
    help_ = "\n\n".join(
        ["They combine, and lie on top of the Inputs page's figures."]
        + [f"**{SWITCHES[key].name}:** {SWITCHES[key].meaning}" for key in offered if SWITCHES[key].meaning]
    )
    bound(st.pills, "What if…", "what_ifs", [key for key in offered if key in on], switch, help=help_, **options)
    for key, label in (("centre_lost", "Whose stock is lost"), ("laboratory_lost", "Whose laboratory is lost")):
        if key in on:
            names = {on[key]: on[key]} | {centre.id: centre.name for centre in case.centres}
            bound(st.selectbox, label, key, on[key], setter(key), options=sorted(names), format_func=names.get)
    if "likelier_fault" in on:
        faults = list(dict.fromkeys([*major_faults(case), on["likelier_fault"]]))
        bound(st.selectbox, "Which fault", "fault", on["likelier_fault"], setter("likelier_fault"), options=faults)
    for key, label in (
        ("provinces_late", "Provinces are late by (hours)"),
        ("roads_closed_longer", "Closed roads stay so for (more hours)"),
        ("budget", f"Budget ({md(case.currency)})"),
    ):
        if key in on:
            number_field(label, key, on[key], setter(key))


def _column_fields(workshop: Workshop, table: str, column: str, unit: str, scale: int) -> None:
    loaded = {row.id: getattr(row, column) for row in getattr(workshop.setup.baseline, table)}

    def store(id_: str, value: float | None) -> None:
        with workshop.editing() as setup:
            set_by_key(
                setup.draft, table, id_, column, value if value is None or scale == 1 else round(value / scale, 12)
            )

    for row in workshop.setup.draft.tables[table]:
        value = row[column]
        label = md(f"{row['name']} ({unit})") + CHANGED * (value != loaded.get(row["id"]))
        shown = round(value * scale, 10) if isinstance(value, int | float) else None
        number_field(
            label,
            f"lever-{table}-{row['id']}",
            shown,
            partial(store, row["id"]),
            scale == 1,
            step=1 if scale == 1 else 1.0,
        )


def _facility_cost(workshop: Workshop) -> None:
    def mean(draft: Draft) -> float:
        paid = [row["site_cost"] for row in draft.tables["districts"] if row["site"] != "existing"]
        costs = [cost for cost in paid if isinstance(cost, int | float)]
        return round(sum(costs) / max(len(costs), 1), 2)

    def store(value: float | None) -> None:
        if value is None or value < 1:  # scaling to nothing would lose the differences between districts
            st.session_state["message"] = "Enter a cost of 1 or more. For free sites, see Inputs > Facilities."
            return
        with workshop.editing() as setup:
            old = mean(setup.draft)
            for row in setup.draft.tables["districts"]:
                known = old and isinstance(row["site_cost"], int | float)
                row["site_cost"] = float(f"{row['site_cost'] * value / old:.9g}") if known else value

    setup = workshop.setup
    label = (
        "A facility "
        f"({md(setup.draft.catalogue.field('districts.site_cost').unit_in(str(setup.draft.settings['currency'])))})"
    )
    label += CHANGED * (mean(setup.draft) != mean(Draft.of(setup.baseline)))
    number_field(
        label, "lever-site_cost", mean(setup.draft), store, help="The mean. Each district's is scaled with it."
    )


def _solver(workshop: Workshop) -> None:
    def field(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
        def store(value: Any) -> None:
            with workshop.editing() as setup:
                setup.solver[name] = setup.solver[name] if value is None else value

        bound(widget, label, f"solver-{name}", workshop.setup.solver[name], store, **options)

    gap = workshop.setup.solver["gap"]
    gaps = _GAPS | ({} if gap in _GAPS else {gap: f"{gap:.3%}"})
    help_ = "How close to the best possible cost the plan must be proven. Closer takes longer."
    field(st.selectbox, "Gap", "gap", options=list(gaps), format_func=gaps.get, help=help_)
    field(st.number_input, "Time limit (seconds)", "time_limit", min_value=0.1, step=30.0, format="%g")
    help_ = "0 minimises the expected cost. More gives weight to the mean cost of the worst outcomes (CVaR)."
    field(st.slider, "Risk weight", "risk_weight", min_value=0.0, max_value=0.99, help=help_)
    help_ = "At 0.9, the worst outcomes are the costliest tenth by probability."
    field(st.slider, "Risk level", "risk_level", min_value=0.0, max_value=0.99, help=help_)
    names = dict(zip(METHODS, ("L-shaped", "Extensive form (cross-check)"), strict=True))
    field(st.selectbox, "Method", "method", options=METHODS, format_func=names.get)
    names = dict(zip(CUTS, ("One for each scenario", "One in all, as in the paper"), strict=True))
    field(st.selectbox, "Cuts", "cuts", options=CUTS, format_func=names.get)

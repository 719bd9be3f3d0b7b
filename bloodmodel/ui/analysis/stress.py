"""Stress-testing a plan on sampled earthquakes, and planning for such a sample."""

from dataclasses import replace
from functools import partial

import streamlit as st

from bloodmodel import wording
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.figures import analysis_charts
from bloodmodel.hazard import earthquake, sampling
from bloodmodel.hazard.stress import stress_test
from bloodmodel.model.build import prepare
from bloodmodel.plan.options import OptionError
from bloodmodel.ui.data.new_earthquake import vulnerability_choice
from bloodmodel.ui.parts.questions import ask
from bloodmodel.ui.parts.widgets import KEPT, chart, table
from bloodmodel.workspace.workshop import Workshop


def stress(workshop: Workshop, case: Case) -> None:
    st.markdown(
        "How does the plan fare in earthquakes that it was not built for? They are drawn at random, "
        "under assumptions."
    )
    inputs = prepare(case)
    usual_deaths = round(float(inputs.probability @ inputs.deaths.sum(axis=1)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input("Earthquakes", 20, 2000, 200, 50, key="stress-count", **KEPT)
        seed = st.number_input(
            "Seed", 0, 10**6, 1, key="stress-seed", help="The same seed gives the same earthquakes.", **KEPT
        )
        help_ = (
            "It starts as the mean of this case's scenarios. Blank takes the equations' own, which is "
            "far less sure."
        )
        mean = st.number_input(
            "Mean deaths",
            0,
            None,
            None,
            1000,
            key=_preset(f"stress-mean-{usual_deaths}", usual_deaths),
            help=help_,
            **KEPT,
        )
        vulnerability = vulnerability_choice()
        magnitudes = st.slider(
            "Magnitudes", *earthquake.MAGNITUDES, (6.0, 7.5), 0.1, "%.1f", key="stress-magnitudes", **KEPT
        )
    every = sampling.sources_of(case)
    sources = st.multiselect(
        "Sources, each as likely",
        every,
        every,
        key=f"stress-sources-{hash(tuple(every))}",
        placeholder="All",
        **KEPT,
    )
    how = sampling.Sampling(count, seed, tuple(sources), magnitudes, vulnerability, mean)

    def optimise() -> None:
        try:
            workshop.use(sampling.sampled_case(workshop.setup.edited_case(), replace(how, seed=seed + 1)))
            workshop.solve()
            st.session_state["message"] = (
                "The sample now stands in for the scenarios. Restore a run, or Reset all, to go back."
            )
        except (OptionError, CaseError) as error:
            st.session_state["message"] = str(error)

    help_ = (
        "Replaces the scenarios with a sample like this, and solves. It takes the next seed, so that "
        "a stress test stays a fair one."
    )
    beside = partial(
        st.button, "Plan for such a sample", on_click=optimise, help=help_, disabled=bool(workshop.worker.job)
    )
    solver = workshop.setup.solver
    outcome = ask(
        workshop,
        "stress",
        "Stress-test the plan",
        stress_test,
        workshop.current_plan,
        how,
        needs_plan=True,
        details=how,
        beside=beside,
        time_limit=solver["time_limit"],
    )
    if not outcome:
        return
    test, scenarios = outcome.result, outcome.result.tested.table("scenarios")
    if outcome.details != how:
        st.caption("These results are for the earlier settings of the sample.")
    figures = test.tested.figures
    titles: dict[str, str] = {}
    for one in figures:
        titles |= (
            {f"{one.column}_today": f"{one.label} today"}
            if f"{one.column}_today" in scenarios and one is figures[1]
            else {}
        )
        titles[one.column] = one.title(case.currency)
    cells = test.summary.assign(
        text=[
            f"{wording.short(r.value)}  ({wording.short(r.low)} to {wording.short(r.high)})"
            for r in test.summary.itertuples()
        ]
    )
    wide = cells.pivot(index="statistic", columns="figure", values="text")[list(titles)].rename(
        columns=titles, index=str.capitalize
    )
    table(wide.rename_axis(f"Of {len(scenarios):,} earthquakes (95% confidence)").reset_index(), row_height=30)
    for column, one in zip(st.columns(3), figures, strict=True):
        with column:
            spread = analysis_charts.spread_of(
                scenarios[one.column], titles[one.column], analysis_charts.colour_of(one)
            )
            chart(spread, f"spread-{one.column}")
    st.caption(
        f"The responses are proven to within {wording.gap_percent(test.tested.gap)}. The intervals "
        "cover the luck of "
        "the draw, not the assumptions. The case's own targets and damage are left out."
    )


def _preset(key: str, value: int) -> str:
    """Gives a field that may be left blank a first value."""
    st.session_state.setdefault(key, value)
    return key

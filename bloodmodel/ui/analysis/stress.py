"""Stress-testing a plan on sampled earthquakes, and planning for such a sample."""

from dataclasses import replace

import streamlit as st

from bloodmodel import wording
from bloodmodel.case.faults import fault_label
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.figures import analysis_charts
from bloodmodel.hazard import earthquake, sampling
from bloodmodel.hazard.stress import StressTest, stress_test
from bloodmodel.language import known, reason, say, spoken
from bloodmodel.model.inputs import shared_inputs
from bloodmodel.plan.options import OptionError
from bloodmodel.ui.analysis.layout import Question
from bloodmodel.ui.data.buildings import vulnerability_choice
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.questions import ask
from bloodmodel.ui.parts.widgets import KEPT, chart, table, tell
from bloodmodel.workspace.workshop import Workshop


def _sampling(case: Case, form: Form) -> sampling.Sampling:
    inputs = shared_inputs(case)
    usual_deaths = round(float(inputs.probability @ inputs.deaths.sum(axis=1)))
    with st.container(horizontal=True):
        count = form.number(say("Earthquakes"), "count", 200, figure(20, 2000, whole=True), width=120)
        seed = form.number(
            say("Seed"),
            "seed",
            1,
            figure(0, 1e6, whole=True),
            help=say("The same seed gives the same earthquakes."),
            width=110,
        )
        help_ = say(
            "It starts as the mean of this case's scenarios. Blank takes the equations' own, which is far less "
            "sure."
        )
        mean = form.number(
            say("Mean deaths"),
            f"mean-{usual_deaths}",
            usual_deaths,
            figure(unit="people", optional=True),
            help=help_,
            width=150,
        )
        vulnerability = vulnerability_choice(case, form)
        magnitudes = st.slider(
            say("Magnitudes"),
            *earthquake.MAGNITUDES,
            (6.0, 7.5),
            0.1,
            "%.1f",
            key="stress-magnitudes",
            width=220,
            **KEPT,
        )
    every = sampling.sources_of(case)
    sources = st.multiselect(
        say("Sources, each as likely"),
        every,
        every,
        lambda source: str(fault_label(case, source)),
        key=f"stress-sources-{hash(tuple(every))}",
        placeholder=say("All"),
        **KEPT,
    )
    return sampling.Sampling(count, seed, tuple(sources), magnitudes, vulnerability, mean)


def stress(workshop: Workshop, case: Case) -> None:
    question = Question(
        "stress", say("How does the plan fare in random earthquakes that it was not built for?"), case
    )
    how = _sampling(case, form := Form("stress"))

    def optimise() -> None:
        try:
            workshop.use(sampling.sampled_case(workshop.setup.edited_case(), replace(how, seed=how.seed + 1)))
            workshop.solve()
            tell(say("The sample now stands in for the scenarios. Undo goes back."))
        except (OptionError, CaseError) as error:
            tell(reason(error))

    with st.container(horizontal=True, vertical_alignment="center"):
        options = {"details": how, "time_limit": workshop.setup.solver["time_limit"], "is_valid": form.is_valid}
        outcome = ask(
            workshop,
            "stress",
            say("Stress-test the plan"),
            stress_test,
            workshop.current_plan,
            how,
            needs_plan=True,
            **options,
        )
        help_ = say(
            "Replaces the scenarios with a sample like this, and solves. It takes the next seed, so that a stress "
            "test stays a fair one."
        )
        st.button(
            say("Plan for such a sample"),
            on_click=optimise,
            help=help_,
            disabled=workshop.worker.is_busy or not form.is_valid,
        )
    question.answer(outcome, how, with_chart=False)
    if outcome and outcome.result.completeness.is_settled:
        _show(outcome.result, case)


def _show(test: StressTest, case: Case) -> None:
    figures, scenarios = test.tested.figures, test.tested.table("scenarios")
    titles = {one.column: one.title(case.currency) for one in figures}
    if test.tested.today is not None:
        titles = {f"{figures[1].column}_today": say("{figure}, today", figure=figures[1].label)} | titles
    texts = [
        say(
            "{value}  ({low} to {high})",
            value=wording.short(r.value),
            low=wording.short(r.low),
            high=wording.short(r.high),
        )
        for r in test.summary.itertuples()
    ]
    wide = test.summary.assign(text=texts).pivot(index="statistic", columns="figure", values="text")[list(titles)]
    wide = wide.rename(
        columns={column: spoken(title) for column, title in titles.items()}, index=known
    ).rename_axis(say("With 95% confidence"))
    table(wide.reset_index(), row_height=30)
    for column, one in zip(st.columns(3), figures, strict=True):
        with column:
            chart(
                analysis_charts.spread_of(
                    scenarios[one.column], titles[one.column], analysis_charts.colour_of(one)
                ),
                f"spread-{one.column}",
            )
    st.caption(
        say(
            "The responses are proven to within {gap}. The intervals cover the luck of the draw, not the "
            "assumptions. The case's own targets and damage are left out.",
            gap=wording.gap_percent(test.tested.gap),
        )
    )

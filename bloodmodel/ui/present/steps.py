"""The story for stakeholders, a step to a screen."""

from collections.abc import Callable, Iterable

import streamlit as st

from bloodmodel import analysis, wording
from bloodmodel.figures import maps
from bloodmodel.figures.panels import panels
from bloodmodel.language import known, mark, say, say_count, together
from bloodmodel.plan.plan import Plan
from bloodmodel.report import findings
from bloodmodel.report.assumptions import in_a_sentence
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.questions import solving_options
from bloodmodel.ui.parts.results import show_panel
from bloodmodel.ui.parts.widgets import answer, chart, md
from bloodmodel.workspace.workshop import Workshop

_LARGE = 1.5  # charts, against their size on other pages
_NOTHING = "nothing"


def _words(sentences: Iterable[str]) -> None:
    with st.container(key="words"):
        st.markdown("\n\n".join(md(sentence) for sentence in sentences if sentence))


def _worst(plan: Plan) -> str:
    return str(plan.table("districts").groupby("scenario", sort=False)["deaths"].sum().idxmax())


def threat(workshop: Workshop, plan: Plan) -> None:
    told, worst = wording.story(plan), _worst(plan)
    deaths, row = plan.table("districts").groupby("scenario")["deaths"].sum(), told.scenario(worst)
    answer(
        say(
            "An earthquake in {label} could kill {deaths} people.",
            label=plan.case.label,
            deaths=wording.span(deaths.min(), deaths.max()),
        )
    )
    left, right = st.columns([3, 2], gap="large")
    with left:
        show_map(maps.threat_scene(plan, worst), "present", 780, 260)
    with right:
        need = plan.table("shortage").set_index(["scenario", "product"]).loc[(worst, "blood"), "demand"]
        _words(
            [
                together(
                    say_count(
                        "We plan for {count:,} earthquake.", "We plan for {count:,} earthquakes.", len(deaths)
                    ),
                    say(
                        "The deadliest is {name}: {chance:.1%} likely, if one strikes.",
                        name=row["name"],
                        chance=row["probability"],
                    ),
                ),
                say_count(
                    "Those who are treated would need {need} units of red cells in {count:g} hour.",
                    "Those who are treated would need {need} units of red cells in {count:g} hours.",
                    sum(plan.case.periods.hours),
                    need=wording.rounded(need),
                ),
                known(plan.case.description or ""),
            ]
        )


def _with_nothing(workshop: Workshop, plan: Plan) -> Plan | None:
    """A plan that knows today needs no other."""
    outcome = workshop.results().get(_NOTHING)
    return plan if plan.today else outcome.result if outcome else None


def today(workshop: Workshop, plan: Plan) -> None:
    if (nothing := _with_nothing(workshop, plan)) is None:
        _waiting(workshop, _NOTHING, say("With nothing added, the city cannot keep its limits."))
        return
    answer(wording.story(nothing).today())
    show_panel(nothing, panels(nothing).today(), scale=_LARGE, spare_height=240)


def the_plan(workshop: Workshop, plan: Plan) -> None:
    told = wording.story(plan)
    answer(told.recommendation())
    left, right = st.columns([3, 2], gap="large")
    with left:
        show_map(maps.plan_scene(plan), "present", 780, 310)
    with right:
        _words([told.stock_in_words(), told.why_there(), wording.assurance(plan)])


def what_it_buys(workshop: Workshop, plan: Plan) -> None:
    told = wording.story(plan)
    answer(told.finding())
    show_panel(plan, panels(plan).beside_the_map()[0], scale=_LARGE, spare_height=310)
    _words([told.caution()])


def more_money(workshop: Workshop, plan: Plan) -> None:
    if (outcome := workshop.results().get("budget")) is None:
        _waiting(workshop, "budget", say("The budget curve could not be drawn. See the Analysis page."))
        return
    finding = findings.budget(outcome.result, plan.case)
    answer(finding.answer)
    if finding.chart:
        chart(finding.chart, "present-budget", 1.35, spare_height=240)


def assumed(workshop: Workshop, plan: Plan) -> None:
    answer(in_a_sentence(plan.case))
    _words(
        [
            known(plan.case.description or ""),
            *wording.story(plan).main_limits(),
            say("The Inputs page gives each figure's source."),
        ]
    )


def _waiting(workshop: Workshop, name: str, failed: str) -> None:
    outcome = workshop.outcomes.get(name)
    if workshop.current_plan is None:
        answer(say("This step needs a plan for the inputs as they stand. Solve on the Plan page."))
    else:
        answer(
            failed
            if outcome and outcome.about == workshop.inputs and not workshop.worker.job
            else say("Working this out…")
        )


STEPS: dict[str, Callable[[Workshop, Plan], None]] = {
    mark("The threat"): threat,
    mark("Today"): today,
    mark("The plan"): the_plan,
    mark("What it buys"): what_it_buys,
    mark("More money"): more_money,
    mark("What is assumed"): assumed,
}


def work_ahead(workshop: Workshop) -> None:
    """Start what later steps need, while the first ones are on screen."""
    if (plan := workshop.current_plan) is None:
        return
    needed = {_NOTHING: analysis.evaluate} if plan.today is None else {}
    for name, function in (needed | {"budget": analysis.budget_curve}).items():
        if (outcome := workshop.outcomes.get(name)) is None or outcome.about != workshop.inputs:
            options = {"is_aside": True, "is_long": name != _NOTHING, **solving_options(workshop)}
            workshop.analyse(name, workshop.inputs, function, plan.case, **options)
            return

"""The story for stakeholders, a step to a screen."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from bloodmodel import analysis, wording
from bloodmodel.analysis.completeness import completeness_of
from bloodmodel.case.schema import Case
from bloodmodel.figures import maps
from bloodmodel.figures.panels import panels
from bloodmodel.figures.scene import Scene
from bloodmodel.language import known, mark, say, say_count, together
from bloodmodel.plan.conflict import InfeasibleError
from bloodmodel.plan.plan import Plan
from bloodmodel.plan.today import as_today
from bloodmodel.report import findings
from bloodmodel.report.assumptions import in_a_sentence
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.moment import moment
from bloodmodel.ui.parts.questions import ask, solving_options
from bloodmodel.ui.parts.results import show_panel
from bloodmodel.ui.parts.viewport import window
from bloodmodel.ui.parts.widgets import answer, chart, md
from bloodmodel.workspace.analyses import BUDGET
from bloodmodel.workspace.workshop import Workshop

_LARGE = 1.5  # charts, against their size on other pages
_STACKED_WIDTH = 870  # pixels: in a window up to this wide, the words go under the map
_WORDS_HEIGHT = 260
_NOTHING = "nothing"


class _Work(NamedTuple):
    """An analysis that a step needs."""

    function: Callable[..., Any]
    case: Case
    is_long: bool
    if_infeasible: str
    if_unsettled: str


def _work_for(plan: Plan) -> dict[str, _Work]:
    work = {}
    if plan.today is None:
        work[_NOTHING] = _Work(
            analysis.evaluate,
            as_today(plan.case) or plan.case,
            is_long=False,
            if_infeasible=say("With nothing added, the city cannot keep its limits."),
            if_unsettled=say("Today's figures have not been worked out."),
        )
    work[BUDGET] = _Work(
        analysis.budget_curve,
        plan.case,
        is_long=True,
        if_infeasible=say("No plan keeps all the limits."),
        if_unsettled=say("What more money would buy is not known yet."),
    )
    return work


def _words(sentences: Iterable[str]) -> None:
    with st.container(key="words"):
        st.markdown("\n\n".join(md(sentence) for sentence in sentences if sentence))


def _show_map(scene: Scene, spare_height: int) -> None:
    if window().width <= _STACKED_WIDTH:
        spare_height += _WORDS_HEIGHT
    show_map(scene, "present", 780, spare_height)


def _worst(plan: Plan) -> str:
    return str(plan.table("districts").groupby("scenario", sort=False)["deaths"].sum().idxmax())


def _earthquakes(count: int, deadliest: Any) -> str:
    if count == 1:
        return say("We plan for one earthquake: {name}.", name=deadliest["name"])
    return together(
        say_count("We plan for {count:,} earthquake.", "We plan for {count:,} earthquakes.", count),
        say(
            "The deadliest is {name}: {chance:.1%} likely, if one strikes.",
            name=deadliest["name"],
            chance=deadliest["probability"],
        ),
    )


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
        _show_map(maps.threat_scene(plan, worst), spare_height=260)
    with right:
        need = plan.table("shortage").set_index(["scenario", "product"]).loc[(worst, "blood"), "demand"]
        _words(
            [
                _earthquakes(len(deaths), row),
                say_count(
                    "Those who are treated would need {need} units of red cells in {count:g} hour.",
                    "Those who are treated would need {need} units of red cells in {count:g} hours.",
                    sum(plan.case.periods.hours),
                    need=wording.rounded(need),
                ),
                known(plan.case.description or ""),
            ]
        )


def today(workshop: Workshop, plan: Plan) -> None:
    """A plan that has today's figures needs no other."""
    nothing = plan if plan.today else _worked_out(workshop, _NOTHING)
    if nothing and nothing.today is None and as_today(nothing.case):  # its own responses are today's
        nothing = replace(nothing, today=nothing.decisions)
    if nothing:
        answer(wording.story(nothing).today())
        show_panel(nothing, panels(nothing).today(), scale=_LARGE, spare_height=240)


def the_plan(workshop: Workshop, plan: Plan) -> None:
    told = wording.story(plan)
    answer(told.recommendation())
    left, right = st.columns([3, 2], gap="large")
    with left:
        _show_map(maps.plan_scene(plan), spare_height=310)
    with right:
        _words([told.stock_in_words(), told.why_there(), wording.assurance(plan)])


def what_it_buys(workshop: Workshop, plan: Plan) -> None:
    told = wording.story(plan)
    answer(told.finding())
    show_panel(plan, panels(plan).beside_the_map()[0], scale=_LARGE, spare_height=310)
    _words([told.caution(), "" if wording.is_proven(plan) else wording.assurance(plan)])


def more_money(workshop: Workshop, plan: Plan) -> None:
    if (curve := _worked_out(workshop, BUDGET)) is None:
        return
    finding = findings.budget(curve, plan.case)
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


def _worked_out(workshop: Workshop, name: str) -> Any:
    """The result of work that a step needs, once it is settled. Until then the slide says why it has none."""
    plan, job = workshop.current_plan, moment().job
    work = _work_for(plan).get(name) if plan else None
    if work is None:
        answer(say("This step needs a plan for the inputs as they stand. Solve on the Plan page."))
        return None
    outcome = None if job and job.name == name else workshop.outcome(name)
    if outcome is None:
        answer(say("Working this out…"))
        return None
    if isinstance(outcome.error, InfeasibleError):
        answer(work.if_infeasible)
        return None
    if not outcome.error and completeness_of(outcome.result).is_settled:
        return outcome.result
    answer(work.if_unsettled)
    if not outcome.error:
        _words([completeness_of(outcome.result).caveat])
    ask(workshop, name, say("Try again"), work.function, work.case, is_long=work.is_long)
    return None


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
    for name, work in _work_for(plan).items():
        if workshop.outcome(name) is None:
            options = {"is_aside": True, "is_long": work.is_long, **solving_options(workshop)}
            workshop.analyse(name, workshop.about(False), work.function, work.case, **options)
            return

"""How every analysis is laid out: its answer first, or its question until there is one."""

from typing import Any

import streamlit as st

from bloodmodel.case.schema import Case
from bloodmodel.language import say
from bloodmodel.report.findings import FINDINGS, Finding
from bloodmodel.ui.parts.moment import moment
from bloodmodel.ui.parts.questions import clicked_point, is_for
from bloodmodel.ui.parts.widgets import answer, chart, md
from bloodmodel.workspace.jobs import Outcome
from bloodmodel.workspace.workshop import Workshop


class Question:
    def __init__(self, name: str, question: str, case: Case) -> None:
        self.name = name
        self.question = question
        self.case = case
        self.top = st.container()

    def answer(
        self, outcome: Outcome | None, settings: Any = None, with_chart: bool = True, clickable: bool = False
    ) -> int | None:
        """`settings` are the `details` that the page now shows. Returns the point that was clicked, if any."""
        if outcome is None:
            with self.top:
                answer(self.question)
            self._show_points_so_far()
            return None
        finding = FINDINGS[self.name][1](outcome.result, self.case, outcome.details)
        with self.top:
            if not is_for(outcome, settings):
                st.warning(
                    say(
                        "**Out of date.** This answer is for earlier settings than those below. Work it out again."
                    ),
                    icon=":material/history:",
                )
            answer(finding.answer)
            st.caption(self.question)
        return self._show(finding, with_chart, clickable)

    def _show_points_so_far(self) -> None:
        """The chart alone: a sentence on part of the points could be wrong."""
        job, _, _, partial = moment()
        if job is None or job.name != self.name or partial is None:
            return
        if figure := FINDINGS[self.name][1](partial, self.case, job.details).chart:
            st.warning(
                say("**Unfinished.** These are the points so far. The answer comes when all are in."),
                icon=":material/hourglass_top:",
            )
            chart(figure, f"{self.name}-so-far")

    def _show(self, finding: Finding, with_chart: bool, clickable: bool) -> int | None:
        options: dict[str, Any] = {"on_select": "rerun", "selection_mode": "points"} if clickable else {}
        event = chart(finding.chart, f"{self.name}-chart", **options) if finding.chart and with_chart else None
        st.markdown("\n".join(f"- {md(point)}" for point in finding.points))
        return clicked_point(event) if event and clickable else None


def risk_neutral_note(workshop: Workshop) -> None:
    if workshop.setup.solver["risk_weight"]:
        st.caption(say("This analysis is of the average outcome: it leaves out the sidebar's risk setting."))

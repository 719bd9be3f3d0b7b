"""The briefing: one HTML file that needs no network and prints on A4."""

from collections.abc import Mapping
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

import jinja2
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from bloodmodel import wording
from bloodmodel.analysis.compare import can_compare, compare_as
from bloodmodel.case.sources import status_label
from bloodmodel.figures import analysis_charts, charts, listings, maps, style
from bloodmodel.figures.focus import is_large
from bloodmodel.figures.panels import Panel, panels
from bloodmodel.figures.scene import Scene
from bloodmodel.figures.svg import svg_of
from bloodmodel.figures.symbols import LEGEND_CSS, legend_html
from bloodmodel.language import (
    Message,
    current,
    dated,
    dotted,
    isolated,
    known,
    number,
    say,
    say_count,
    say_in,
    spoken,
)
from bloodmodel.plan.plan import Plan
from bloodmodel.report.assumptions import entries, in_a_sentence
from bloodmodel.report.findings import Finding

_WIDTH = 680  # pixels: A4 less its margins
_MOST_DIFFERENCES = 25
_MOST_CARDS, _MOST_CARD_ROWS = 8, 16


def _fonts() -> str:
    return style.FONTS if current().is_rtl else "Arial, sans-serif"  # not shown


def _chart(figure: go.Figure) -> Markup:
    figure = go.Figure(figure).update_layout(width=_WIDTH, font={"family": _fonts(), "color": style.INK})
    return Markup(figure.to_html(full_html=False, include_plotlyjs=False, config={"staticPlot": True}))


def _map(scene: Scene, height: int = 370) -> Markup:
    drawing = f'<div class="map" style="--height: {height}px">{svg_of(scene, _WIDTH, height)}</div>'  # not shown
    return Markup(drawing + legend_html(scene))


def _is_number(column: pd.Series) -> bool:
    """Shares and days come as text, in the reader's digits."""
    if pd.api.types.is_numeric_dtype(column):
        return True
    letters = "".join(map(str, column))
    return any(letter.isdigit() for letter in letters) and not any(letter.isalpha() for letter in letters)


def _panel(plan: Plan, panel: Panel, most_rows: int = 1000) -> dict[str, Any]:
    content = panel.draw(plan, *panel.arguments)
    if isinstance(content, go.Figure):
        return panel._asdict() | {"chart": _chart(content)}
    rows = {"rows": listings.as_text(content.head(most_rows)), "more": max(len(content) - most_rows, 0)}
    is_number = [_is_number(column) for _, column in content.items()]
    return panel._asdict() | rows | {"chart": "", "is_number": is_number}


class Baseline(NamedTuple):
    name: str
    plan: Plan
    summary: str = ""  # what the room was told; else the plain comparison


def _comparison(plan: Plan, baseline: Baseline) -> dict[str, Any]:
    changes = compare_as(say("This plan"), baseline.plan, plan)
    summary = baseline.summary or changes.summary
    if not can_compare(baseline.plan, plan):
        return {"name": baseline.name, "summary": summary, "map": "", "chart": "", "inputs": [], "more": 0}
    return {
        "name": baseline.name,
        "summary": summary,
        "inputs": changes.inputs.head(_MOST_DIFFERENCES).to_dict("records"),
        "more": max(len(changes.inputs) - _MOST_DIFFERENCES, 0),
        "map": _map(maps.change_scene(baseline.plan, plan), 260),
        "chart": _chart(analysis_charts.change_by_scenario(changes, plan)) if changes.is_settled else "",
    }


def _card(plan: Plan, scenario: str) -> dict[str, Any]:
    """Of the whole response. With many hospitals it takes two sides: how they fare, and then what to do."""
    told = wording.story(plan)
    views = panels(plan)
    hospitals = views.hospitals_on_a_card(scenario)
    orders = (views.itineraries(scenario), views.whom_to_ask(scenario))
    return {
        "name": told.scenario(scenario)["name"],
        "told": f"{told.response(scenario)} {told.caution(scenario)}",
        "cut_off": told.cut_off(scenario),
        "hospitals": [_panel(plan, panel) for panel in hospitals],
        "map": _map(maps.plan_scene(plan, "deaths", scenario, period=None), 380 if hospitals else 270),
        "panels": [_panel(plan, panel, _MOST_CARD_ROWS) for panel in orders],
    }


def _said(value: object) -> object:
    return spoken(value) if isinstance(value, Message) else value


def briefing(
    plan: Plan, name: str = "", baseline: Baseline | None = None, findings: Mapping[str, Finding] = {}
) -> str:
    """`findings` are by their titles."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bloodmodel.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_said,
    )
    environment.globals |= {one.__name__: one for one in (say, say_in, say_count, known, number, status_label)}
    scenarios, figures, views = charts.charted_scenarios(plan), entries(plan.case), panels(plan)
    main = scenarios.loc[scenarios.eval("probability * cost").nlargest(_MOST_CARDS).index.sort_values(), "scenario"]
    first, *others = views.beside_the_map()
    return environment.get_template("briefing.html").render(
        plan=plan,
        case=plan.case,
        about=dotted([dated(date.today()), isolated(spoken(name)), known(plan.case.description or "")]),
        language=current(),
        fonts=Markup(_fonts()),
        w=wording,
        told=wording.story(plan),
        plotly=Markup(get_plotlyjs()),
        legend_css=Markup(LEGEND_CSS),
        site_map=_map(maps.plan_scene(plan), 380 if is_large(plan.case) else 320),
        first_panel=_panel(plan, first),
        panels=[_panel(plan, panel) for panel in (views.stock_in_brief(), *others, *chain(*views.details()))],
        charted=len(scenarios),
        comparison=baseline and _comparison(plan, baseline),
        findings=[(title, one, one.chart and _chart(one.chart)) for title, one in findings.items()],
        assumed=in_a_sentence(plan.case),
        figures=figures,
        bases=list(dict.fromkeys(one.basis for one in figures if one.basis)),
        cards=[_card(plan, scenario) for scenario in main],
    )

"""The briefing: one HTML file that needs no network and prints on A4."""

from datetime import date
from itertools import chain
from typing import Any

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from bloodmodel import wording
from bloodmodel.analysis.compare import compare
from bloodmodel.figures import analysis_charts, charts, listings, maps, style
from bloodmodel.figures.panels import Panel, panels
from bloodmodel.figures.scene import Scene
from bloodmodel.figures.svg import svg_of
from bloodmodel.figures.symbols import LEGEND_CSS, legend_html
from bloodmodel.plan.plan import Plan
from bloodmodel.report.assumptions import assumptions

_WIDTH = 680  # pixels: A4 less its margins
_MOST_DIFFERENCES = 25


def _chart(figure: go.Figure) -> Markup:
    figure.update_layout(width=_WIDTH, font={"family": "Arial, sans-serif", "color": style.INK})
    return Markup(figure.to_html(full_html=False, include_plotlyjs=False, config={"staticPlot": True}))


def _map(scene: Scene, height: int = 370) -> Markup:
    return Markup(svg_of(scene, _WIDTH, height) + legend_html(scene))


def _panel(plan: Plan, panel: Panel) -> dict[str, Any]:
    content = panel.draw(plan, *panel.arguments)
    is_chart = isinstance(content, go.Figure)
    return panel._asdict() | {"chart": is_chart and _chart(content), "rows": is_chart or listings.as_text(content)}


def briefing(plan: Plan, name: str = "", other: Plan | None = None, other_name: str = "") -> str:
    """`other` is an earlier plan to compare with."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bloodmodel.report", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    scenarios = charts.charted_scenarios(plan)
    worst = scenarios.loc[(scenarios["probability"] * scenarios["cost"]).idxmax()]
    comparison = None
    if other:
        changes = compare(other, plan)
        comparison = {
            "name": other_name or other.case.name,
            "changes": changes,
            "inputs": changes.inputs.head(_MOST_DIFFERENCES).to_dict("records"),
            "map": _map(maps.change_scene(other, plan), 280),
            "chart": _chart(analysis_charts.change_by_scenario(changes, plan)),
        }
    figures, views = assumptions(plan.case), panels(plan)
    bases = list(dict.fromkeys(filter(None, figures["Basis"])))
    return environment.get_template("briefing.html").render(
        plan=plan,
        case=plan.case,
        name=name,
        today=date.today().isoformat(),
        w=wording,
        plotly=Markup(get_plotlyjs()),
        legend_css=Markup(LEGEND_CSS),
        site_map=_map(maps.plan_scene(plan, overlays=["faults"])),
        worst=worst["name"],
        response_map=_map(maps.plan_scene(plan, "collected", worst["scenario"])),
        panels=[
            _panel(plan, panel) for panel in (views.stock(), *views.beside_the_map(), *chain(*views.details()))
        ],
        charted=len(scenarios),
        comparison=comparison,
        figures=figures.to_dict("records"),
        bases=bases,
        told=wording.story(plan),
    )

"""The briefing: one HTML file that needs no network and prints on A4."""

from datetime import date

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from bloodmodel import wording
from bloodmodel.analysis.compare import compare
from bloodmodel.figures import analysis_charts, charts, maps, style
from bloodmodel.figures.scene import Scene
from bloodmodel.figures.svg import svg_of
from bloodmodel.figures.symbols import LEGEND_CSS, legend_html
from bloodmodel.plan.plan import Plan
from bloodmodel.report.assumptions import LIMITS, assumptions

_WIDTH = 680  # pixels: A4 less its margins
_MOST_DIFFERENCES = 25


def _chart(figure: go.Figure) -> Markup:
    figure.update_layout(width=_WIDTH, font={"family": "Arial, sans-serif", "color": style.INK})
    return Markup(figure.to_html(full_html=False, include_plotlyjs=False, config={"staticPlot": True}))


def _map(scene: Scene, height: int = 370) -> Markup:
    return Markup(svg_of(scene, _WIDTH, height) + legend_html(scene))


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
            "chart": _chart(analysis_charts.change_by_scenario(changes, plan.case.currency)),
        }
    figures = assumptions(plan.case)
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
        charts={
            draw.__name__: _chart(draw(plan))
            for draw in (charts.cost_by_component, charts.cost_by_scenario, charts.shortage_by_product)
        },
        charted=len(scenarios),
        comparison=comparison,
        figures=figures.to_dict("records"),
        bases=bases,
        limits=LIMITS,
    )

"""The briefing on paper, and the flow chart in a narrow column, with long sums and in Persian."""

import pytest

from bloodmodel.case.exchange import RIALS, TOMANS, Exchange
from bloodmodel.figures.paper_charts import supply_flow
from bloodmodel.language import speaking
from bloodmodel.plan.exchange import plan_in
from bloodmodel.report.briefing import briefing

pytestmark = pytest.mark.long
A4 = {"width": 688, "height": 1016}  # pixels, within the briefing's margins
BROKEN_FIGURES = """() => [...document.querySelectorAll('td.number')].filter((cell) => {
    const range = document.createRange();
    range.selectNodeContents(cell);
    const lines = new Set([...range.getClientRects()].map((box) => Math.round(box.bottom)));
    return lines.size > 1 && !/\\s/.test(cell.textContent);
}).map((cell) => cell.textContent)"""
OVERPRINTED = """() => {
    const labels = [...document.querySelectorAll('.node-label')].filter((label) => label.textContent);
    const overlap = (one, other) => {
        const [a, b] = [one, other].map((label) => label.getBoundingClientRect());
        return a.left < b.right && b.left < a.right && a.top < b.bottom - 4 && b.top < a.bottom - 4;
    };
    return labels.filter((one) => labels.some((other) => one !== other && overlap(one, other)))
        .map((label) => label.textContent);
}"""


@pytest.mark.parametrize(("language", "currency", "rate"), [("en", RIALS, 1e6), ("fa", TOMANS, 1e5)])
def test_the_summary_and_each_card_keep_to_a_page(browser_without_webgl, hospital_plan, language, currency, rate):
    plan = plan_in(hospital_plan, Exchange("USD", currency, rate))
    page = browser_without_webgl.new_page(viewport=A4)
    page.emulate_media(media="print")
    with speaking(language):
        page.set_content(briefing(plan, "12. " + "Donors halved, and roads closed for longer; " * 6))
    charts = page.locator(".plotly-graph-div").count()
    page.wait_for_function(f"document.querySelectorAll('.js-plotly-plot').length === {charts}")
    heights = page.locator(".page, .card").evaluate_all("pages => pages.map((page) => page.offsetHeight)")
    assert len(heights) == 9
    assert max(heights) <= A4["height"]
    assert page.evaluate(BROKEN_FIGURES) == []


def test_no_label_of_the_flow_chart_overprints_another(browser_without_webgl, tehran_plan):
    page = browser_without_webgl.new_page(viewport={"width": 500, "height": 600})
    with speaking("fa"):
        charts = [supply_flow(tehran_plan, scenario) for scenario in ("north-day", "north-night", "mosha-day")]
    page.set_content(
        "".join(chart.to_html(full_html=False, include_plotlyjs=chart is charts[0]) for chart in charts)
    )
    page.wait_for_function("document.querySelectorAll('.sankey').length === 3")
    page.wait_for_timeout(700)  # its bars glide into place
    assert page.locator(".node-label").count() > 24
    assert page.evaluate(OVERPRINTED) == []

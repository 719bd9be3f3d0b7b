"""Each page, through Streamlit's AppTest and a real worker."""

import json

import pytest

from bloodmodel import change
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.sources import source_of
from bloodmodel.ui.inputs import tabs as input_tabs
from bloodmodel.ui.parts import echoes
from bloodmodel.ui.shell.frame import PAGES
from bloodmodel.workspace import edits
from tests.helpers import random_case, village
from tests.hospital_cases import clinic, random_hospital_case, two_earthquakes
from tests.language.english import left_in_english, with_persian_names, words_on
from tests.workspace.test_workspace import finished


def test_it_opens_on_tehrans_hospitals_with_no_click_and_switches_to_the_paper(open_app):
    app = open_app()
    assert "red cells" in app.test.subheader[0].value
    assert "39,300 patients find no room" in app.text
    assert [pill.options for pill in app.test.pills if pill.key == "what_ifs"] == [
        [
            *("Donors halved", "Fleet doubled", "A centre loses its stock", "Laboratory lost", "Provinces late"),
            *("Roads closed longer", "Faster testing", "Slower testing", "A fault twice as likely"),
        ]
    ]
    app.test.segmented_control("model").set_value("paper")
    app.run()
    app.wait()
    assert "Open 4 permanent facilities" in app.text
    assert "not an official estimate" in app.text
    assert len(app.test.metric) == 4
    assert (len(app.test.get("deck_gl_json_chart")), len(app.test.get("plotly_chart"))) == (1, 5)


@pytest.mark.parametrize(
    "case",
    [
        random_case(14),
        change(village(), {"periods.hours": [72], "periods.demand_share": [1], "demand.transfused_share": 0}),
        random_hospital_case(3),
        change(clinic(), {"demand.transfused_share": 0, "suppliers": [], "shelves": [], "hospital_impacts": []}),
    ],
    ids=["three periods", "one period and no demand", "hospitals", "hospitals with no need, stock or suppliers"],
)
def test_every_page_draws_an_odd_case(open_app, case):
    app = open_app(case)
    words = (
        "Optimal",
        "kinds of figure",
        "strikes",
        "kept as a run",
        "",
        "Save this case",
        "The audit",
        "could kill",
    )
    for page, expected in zip(PAGES, words, strict=True):
        app.go(page)
        assert expected in app.text
        assert app.test.subheader, f"{page} opens with no sentence"
    headlines = set()
    for _ in range(5):
        headlines.add(app.press("Next").subheader[0].value)
    assert len(headlines - {"Working this out…"}) == 5


def test_a_page_stands_alone(open_app):
    assert "independent checks" in open_app(village(), "pages/method.py").text


def test_an_edit_is_marked_survives_a_page_switch_and_can_be_reset(open_app):
    app = open_app(village())
    app.go("inputs", input_tab="Costs").text_input("input-prestock.cost").set_value("20")
    assert "●" in app.again().text_input("input-prestock.cost").label
    for page in ("plan", "response", "method"):
        app.go(page)
        assert "Out of date" in app.text
    assert app.test.text_input("lever-prestock.cost").value == "20"
    app.press("Solve")
    assert "Out of date" not in app.text
    assert app.test.metric[0].value == "6,800"
    app.go("inputs", input_tab="Costs")
    assert app.press("Yes, reset").text_input("input-prestock.cost").value == "70"


def test_only_an_entry_is_stored_and_no_echo_of_what_a_field_held(monkeypatch):
    state, stored = {}, []
    monkeypatch.setattr(echoes.st, "session_state", state)
    for shown in ("70", "55"):
        echoes.begin_page()
        callback = echoes.when_changed("cost", shown, stored.append)
    for receipt, entry in (("1", "70"), ("2", "55"), ("1", "20"), ("2", "70")):
        state |= {"receipt": receipt, "cost": entry}
        callback()
    assert stored == ["20", "70"]


def test_a_bad_entry_is_named_and_kept_and_blocks_solving(open_app):
    app = open_app(village())
    app.go("inputs", input_tab="Operations").text_input("input-periods.hours").set_value("24, soon")
    app.again().text_input("lever-prestock.cost").set_value("-1")
    test = app.again()
    assert "Pre-stock cost" in test.error[0].value
    assert "Period length" in test.error[0].value
    assert test.text_input("input-periods.hours").value == "24, soon"
    assert len(app.press("Solve").error) == len(app.workshop.runs.all) == 1
    for page in PAGES:
        assert app.go(page).error


def test_an_infeasible_case_and_scaled_probabilities_are_explained(open_app):
    app = open_app(change(village(), {"products.blood.outside_limit": 10, ("scenarios", "mild", "probability"): 1}))
    assert "Severe: at most 10 units of blood" in app.text
    assert "sum to 1.5" in app.text


@pytest.mark.parametrize("case", [village(), clinic()], ids=["paper", "hospitals"])
def test_every_field_of_the_case_has_an_editor(open_app, monkeypatch, case):
    columns, editor = set(), input_tabs.table_editor

    def spy(workshop, table, shown=(), *rest, **options):
        columns.update((table, column) for column in shown or catalogue.tables[table].fields)
        editor(workshop, table, shown, *rest, **options)

    monkeypatch.setattr(input_tabs, "table_editor", spy)
    app, keys, catalogue = open_app(case), set(), catalogue_of(case)
    for tab in [tab.label for tab in app.go("inputs").tabs]:
        test = app.go("inputs", input_tab=tab)
        keys |= {field.key for field in test.text_input}
    impacts = [name for name in catalogue.tables if name.endswith("impacts")]
    for name in impacts:
        app.go("inputs", input_tab="Impacts").segmented_control("impact_table").set_value(name)
        app.again()
    assert {f"input-{path}" for path in catalogue.settings} <= keys
    chosen_above_the_table = {("compatibility", "product"), *((name, "scenario") for name in impacts)}
    assert columns | chosen_above_the_table == {
        (name, column) for name, spec in catalogue.tables.items() for column in spec.fields
    }


def test_each_analysis_answers_and_is_withdrawn_when_the_inputs_change(open_app):
    app = open_app(village())
    for tab, button, answer in (
        ("Bottlenecks", "Find the", "main bottleneck is the donors"),
        ("How firm", "Try every", "Dropping it adds"),
        ("Sweep an input", "Sweep", "stock goes from 20"),
        ("Data to collect", "Vary the", "Collect first"),
        ("Budget", "Draw the", "load it as a run"),
        ("Risk", "Weigh the", "load it as a run"),
        ("Stress test", "Stress-test", "1 of 20"),
        ("Value of planning", "Work it", "No forecast can be worth more"),
    ):
        app.go("analysis", analysis_tab=tab)
        app.press(button)
        assert answer in app.text, tab
    app.test.slider("turnout").set_value(50)
    app.again()
    assert "No forecast" not in app.text


def test_each_analysis_of_the_hospital_model_answers_in_units(open_app):
    app = open_app(two_earthquakes())
    for tab, button, answer in (
        ("Budget", "Draw the", "load it as a run"),
        ("Bottlenecks", "Find the", "cut the other red cells never given by"),
        ("How firm", "Try every", "20 more non-urgent"),
        ("Sweep an input", "Sweep", "stock goes from"),
        ("Data to collect", "Vary the", "Collect first"),
        ("Risk", "Weigh the", "load it as a run"),
        ("Stress test", "Stress-test", "luck of the draw"),
        ("Value of planning", "Work it", "with a perfect forecast"),
    ):
        app.go("analysis", analysis_tab=tab)
        if tab == "Stress test":
            app.test.text_input("stress-count").set_value("20")
        app.press(button)
        assert answer in app.text, tab
        assert "xpected cost" not in app.text, tab
    app.go("compare", compare_tab="Test my plan")
    app.press("Test this plan")
    assert "less a year. It misses" in app.text


def test_hospitals_come_from_a_map_of_points(open_app):
    app = open_app(clinic())
    point = {
        "type": "Feature",
        "properties": {"name": "Sina"},
        "geometry": {"type": "Point", "coordinates": [0.01, 0]},
    }
    content = json.dumps({"type": "FeatureCollection", "features": [point]}).encode()
    app.test.session_state["uploads"] = {"table": {"file": ("osm.geojson", content)}}
    app.test.session_state["views"] = {"upload_table": "hospitals", "upload_mode": "add"}
    test = app.go("data", data_tab="Upload a table")
    next(field for field in test.text_input if field.key.endswith("-beds")).set_value("300")
    app.again()
    app.press("Apply")
    assert [(h.name, h.lon, h.capacity) for h in app.workshop.case.hospitals[1:]] == [("Sina", 0.01, 300)]


def test_a_click_on_a_page_drawn_before_another_tab_changed_the_inputs(open_app):
    app = open_app(village())
    app.go("analysis", analysis_tab="Sweep an input")
    with app.workshop.editing() as setup:
        edits.remove(setup.draft, "scenarios", "mild")
    app.test.text_input("lever-scenarios-severe").set_value("100")
    app.press("Sweep")
    assert [row.probability for row in app.workshop.case.scenarios] == [1]
    assert "have changed since" in app.text


def test_testing_a_plan_keeping_it_and_restoring_a_run(open_app):
    app = open_app(village())
    app.go("compare", compare_tab="Test my plan")
    app.press("Test this plan")
    assert "rises by 1,800 USD" in app.text
    app.press("Keep it")
    app.go("compare", compare_tab="All runs")
    app.press("Restore")
    app.go("plan")
    assert "not an optimum" in app.text
    app.press("Solve")
    assert "Optimal" in app.text


def test_an_uploaded_table_is_previewed_and_applied_and_a_bad_one_changes_nothing(open_app):
    app = open_app(village())
    app.test.session_state["uploads"] = {"table": {"file": ("a.csv", b"")}}
    app.go("data", data_tab="Upload a table")
    assert "The file is empty" in app.text
    app.test.session_state["uploads"] = {
        "table": {"file": ("a.csv", b"Survey\n\nName;Donation capacity\nAy;1.200,5\n")}
    }
    app.again().selectbox("table-0-is-Ay").set_value("A")
    assert app.again().dataframe[-1].value.to_numpy().tolist() == [
        ["Districts", "A", "Donation capacity", "150", "1,200.5", "your file"]
    ]
    assert not app.workshop.is_out_of_date
    app.press("Apply 1 change")
    assert (app.workshop.case.districts[0].donation_capacity, app.workshop.is_out_of_date) == (1200.5, True)


def test_a_new_earthquake_is_added_once_and_its_form_is_cleared(open_app):
    app = open_app(village())
    app.go("data", data_tab="New earthquake")
    assert "Choose its country" in app.text
    next(box for box in app.test.selectbox if box.label == "Buildings as in").select("GR")
    app.again()

    def add(name, total):
        """Both entries arrive with the press, as they do when a planner types and clicks at once."""
        app.test.text_input("quake-name").set_value(name)
        app.test.text_input("quake-total").set_value(total)
        app.press("Add this scenario")
        return [row.name for row in app.workshop.case.scenarios[2:]]

    assert add("Mild", "77") == ["Mild (2)"]
    assert (app.workshop.case.impacts[-1].deaths, app.workshop.is_out_of_date) == (77, True)
    assert source_of(app.workshop.case, "impacts.deaths").status == "derived"
    assert [app.test.text_input(key).value for key in ("quake-name", "quake-total")] == ["", ""]
    assert "Added Mild" in app.test.success[0].value
    assert add("", "") == add("Mild", "77") == ["Mild (2)"]
    assert add("Mild", "78") == ["Mild (2)", "Mild (3)"]
    app.press("Undo")
    assert add("Mild", "78") == ["Mild (2)", "Mild (3)"]


@pytest.mark.parametrize("case", [village(), two_earthquakes()], ids=["paper", "hospitals"])
def test_every_page_tab_and_analysis_is_all_persian(open_app, case):
    app, left = open_app(with_persian_names(case), lang="fa"), {}
    app.test.slider("turnout").set_value(50)
    app.run().button("solve").click()
    app.run()
    app.wait()
    for page in PAGES:
        test = app.go(page)
        key = next(
            (key for key in test.session_state["views"] if key.endswith("_tab") and key in test.session_state), None
        )
        for tab in [tab.label for tab in test.tabs] or [None]:
            test = app.go(page, **{key: tab}) if tab else test
            for button in [one.key for one in test.button if str(one.key).startswith("ask-") and page != "plan"]:
                if button == "ask-stress":
                    app.test.text_input("stress-count").set_value("۲۰")
                app.again().button(button).click()
                app.again()
                finished(app.workshop)
            left[page, tab] = left_in_english(words_on(app.again()))
    assert len(left) > 25
    assert not any(left.values()), str({place: words for place, words in left.items() if words})

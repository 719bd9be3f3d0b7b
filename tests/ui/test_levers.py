"""What fields and grids store and show, through Streamlit's AppTest."""

import json

import pytest

from bloodmodel.ui.parts import echoes
from bloodmodel.workspace.grid_entries import Entry
from tests.case.test_following import town


def levers(app):
    kinds = ("text_input", "slider", "pills", "selectbox", "segmented_control")
    return {widget.key for kind in kinds for widget in getattr(app.test.sidebar, kind)}


def grid_on(app):
    """What the page's first grid is sent."""
    return next(
        json.loads(one.proto.json) for one in app.test.main if getattr(one.proto, "component_name", "") == "grid"
    )


def test_no_lever_outlives_a_switch_of_model(app):
    seen = [levers(app)]
    for model in ("hospitals", "paper"):
        app.test.segmented_control("model").set_value(model)
        app.run()
        seen.append(levers(app))
    assert len(seen[0]) > 15
    assert seen[0] & seen[1] == seen[1] & seen[2] == seen[0] & seen[2] <= {"model", "city"}


def test_an_entry_whose_callback_was_stopped_is_stored_by_the_next_run_and_no_echo_is(monkeypatch):
    state, stored = {}, []
    monkeypatch.setattr(echoes.st, "session_state", state)
    monkeypatch.setattr(echoes, "open_inbox", lambda is_first_run: None)
    for shown in ("70", "55"):
        echoes.begin_page()
        echoes.when_changed("cost", shown, stored.append)
    for entry in ("70", "20", "20"):  # from a browser whose receipt is still empty
        state |= {"receipt": "", "cost": entry}
        echoes.begin_page()
    assert stored == ["20"]


def test_a_doubt_stays_under_its_field_on_every_page_until_it_is_answered(app):
    app.test.text_input("lever-scenarios-mild").set_value("0.2")
    app.run()
    for page in ("inputs", "method"):
        assert app.go(page).text_input("lever-scenarios-mild").value == "0.2"
        assert "Is that 0.2% or 20%?" in app.text
        assert app.workshop.case is None
    app.test.text_input("lever-scenarios-mild").set_value("20")
    app.run()
    assert "Is that" not in app.text
    assert app.workshop.case.scenarios[0].probability == pytest.approx(0.2)


def test_probabilities_are_shown_as_entered_and_as_used(app):
    app.test.text_input("lever-scenarios-mild").set_value("80")
    app.run()
    assert "used" not in app.test.text_input("lever-scenarios-severe").label
    with app.workshop.editing() as setup:
        setup.what_ifs["likelier_fault"] = "Severe"
    field = app.go("inputs", input_tab="Scenarios").text_input("lever-scenarios-severe")
    assert field.value == "20%"
    assert "used: 40%" in field.label
    assert [row["hints"]["probability"] for row in grid_on(app)["rows"]] == ["used: 60%", "used: 40%"]


def test_assumed_stock_follows_beds_typed_in_the_grid_in_one_step_even_past_a_slip(open_app):
    app = open_app(town(beds=(1400, 600)))
    app.go("inputs", input_tab="Hospitals")
    receive = app.test.session_state["inbox"].receivers[grid_on(app)["key"]]

    def stock():
        rows = app.workshop.setup.draft.tables["shelves"]
        return next(row["on_hand"] for row in rows if (row["place"], row["product"]) == ("H0", "blood"))

    before = stock()
    receive(Entry({"capacity": {"H0": "14o"}}))
    app.again()
    assert "not a plain number" in grid_on(app)["rows"][0]["problems"]["capacity"]
    assert any(receive(Entry({"capacity": {"H0": "140"}})))
    assert stock() == pytest.approx(before / 10, abs=1)
    receive(Entry(step="undo"))
    assert stock() == before

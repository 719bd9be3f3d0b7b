"""One table, laid over a case."""

from dataclasses import replace

import pytest

from bloodmodel import CaseError, change
from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.names import Names
from bloodmodel.case.sources import source_of
from bloodmodel.files import (
    Difference,
    Filter,
    Selection,
    apply_import,
    case_as_xlsx,
    open_upload,
    preview_import,
    suggest_selection,
)
from tests.helpers import village


def upload(text):
    return open_upload("mine.csv", text.encode())


def test_a_preview_lists_what_would_change(tehran):
    mine = upload("Census\n\nID;Population\nمنطقه ٢;700.500\ndistrict 01;494.000\nTotal;1.194.500\n")
    selection = suggest_selection(mine, "districts")
    assert (selection.header_row, selection.columns) == (3, {"id": "ID", "population": "Population"})
    preview = preview_import(tehran, mine, selection)
    assert preview.differences == (Difference("districts", ("2",), "changed", "population", 701_000, 700_500),)
    assert ["row 6" in preview.read.notices[0], "20 of the table's rows" in preview.notes[0]] == [True, True]
    assert source_of(preview.case, "districts.population").status == "edited"
    assert apply_import(tehran, mine, selection) == preview.case


def test_each_sheet_of_an_exported_workbook_changes_nothing(tehran):
    book = open_upload("a.xlsx", case_as_xlsx(tehran))
    for table in (name for name in PAPER.tables if getattr(tehran, name)):
        assert apply_import(tehran, book, suggest_selection(book, table), "replace") == tehran


def test_rows_are_filtered_matched_and_summed_into_a_fixed_scenario():
    case = change(village(), {("districts", "A", "name"): "Eyüpsultan"})
    mine = upload("state,place,dead\n09,EYÜPSULTAN,1\n09,Eyup,2\n09,Sea,4\n10,Eyüpsultan,8\n")
    columns = {"district": "place", "deaths": "dead"}
    selection = Selection("impacts", columns, fixed={"scenario": "Mild"}, filters=(Filter("state", "09"),))
    preview = preview_import(case, mine, selection)
    assert preview.case is None
    assert [(name.text, name.suggestions) for name in preview.unmatched] == [("Eyup", ("A",)), ("Sea", ())]
    selection = replace(selection, resolutions={"Eyup": "A", "Sea": None})
    assert [problem.option for problem in preview_import(case, mine, selection).problems] == ["sum_rows"]
    assert [row.deaths for row in apply_import(case, mine, replace(selection, sum_rows=True)).impacts] == [3, 200]


def test_shares_are_not_summed():
    columns, fixed = {"district": "d", "site_available": "s"}, {"scenario": "mild"}
    with pytest.raises(CaseError, match="is not an amount"):
        apply_import(
            village(), upload("d,s\nA,0.2\nA,0.3"), Selection("impacts", columns, fixed=fixed, sum_rows=True)
        )


def test_deaths_can_go_to_a_new_scenario():
    fixed = {"scenario": "new", "donors_available": 0.5, "site_available": 1}
    selection = Selection("impacts", {"district": "d", "deaths": "n"}, fixed=fixed)
    scenario = {"id": "new", "name": "New", "probability": 1}
    case = apply_import(village(), upload("d,n\nA,7"), selection, new_scenario=scenario)
    assert (case.scenarios[-1].id, case.impacts[-1].deaths, case.impacts[-1].donors_available) == ("new", 7, 0.5)


def test_new_ids_need_the_users_word_and_other_tables_follow():
    mine = upload("id,name,probability\nmild,Mild,1\nhuge,Huge,1\n")
    selection = suggest_selection(mine, "scenarios")
    assert [name.text for name in preview_import(village(), mine, selection).unmatched] == ["huge"]
    assert [row.id for row in apply_import(village(), mine, selection, "add").scenarios] == [
        "mild",
        "severe",
        "huge",
    ]
    preview = preview_import(village(), mine, selection, "replace")
    assert [(row.scenario, row.deaths) for row in preview.case.impacts] == [("mild", 50), ("huge", 0)]
    assert Difference("impacts", ("severe", "A"), "removed") in preview.differences
    assert "no deaths" in preview.notes[-1]


def test_road_distances_by_name(tehran):
    mine = upload("from,to,km\nDistrict 1,District 6 centre,14.5\n")
    columns = {"district": "from", "destination": "to", "km": "km"}
    case = apply_import(tehran, mine, Selection("road_distances", columns, fixed={"kind": "centre"}))
    assert tuple(dict(case.road_distances[0]).values()) == ("1", "centre", "C6", 14.5)


def test_a_bad_cell_is_placed_in_the_users_file(tehran):
    selection = Selection("districts", {"id": "no", "population": "people"})
    (problem,) = preview_import(tehran, upload("no,people\n1,5\n2,-5\n"), selection).problems
    assert problem.place == "mine.csv, row 3, people"


@pytest.mark.parametrize(
    ("text", "id_"),
    [
        ("KAĞITHANE", "1"),
        ("kagithane", "1"),
        ("شهر ري", "2"),
        ("شهرری", "2"),
        ("o−", "O-"),
        ("O", None),
        ("twin", None),
    ],
)
def test_spellings_of_a_name(text, id_):
    names = Names({"1": ["Kâğıthane"], "2": ["شهر\u200cری"], "O+": [], "O-": [], "3": ["Twin"], "4": ["TWIN"]})
    assert names.match(text) == id_

"""The table that shows what an upload would change."""

from bloodmodel import load
from bloodmodel.ui.data import changes
from tests.files.uploading import preview


def test_a_new_row_is_shown_with_its_figures(monkeypatch):
    shown = []
    monkeypatch.setattr(changes, "table", lambda frame, **_: shown.append(frame))
    city = load("tehran-hospitals")
    changes.show_changes(preview(city, "hospitals", "name,lat,lon,beds\nSina,35.686,51.412,1200\n", "add"), city)
    after = shown[0].set_index("Row")["After"]
    assert after["Sina"] == "Hospital capacity 1,200"
    assert "Everyday stock" in after["Sina / blood"]


def test_a_figure_that_was_filled_in_is_not_put_down_to_the_file(monkeypatch):
    shown = []
    monkeypatch.setattr(changes, "table", lambda frame, **_: shown.append(frame))
    city = load("tehran-hospitals")
    text = "id,lat,beds\nHN,35.78,NA\nHC,35.731,500\n"
    changes.show_changes(preview(city, "hospitals", text, gaps={"capacity": "median"}), city)
    origins = shown[0].set_index(["Row", "What"])["Comes from"].to_dict()
    assert origins["HN", "Hospital capacity"] == "your file, or filled in as above"
    assert origins["HN", "Latitude"] == "your file"

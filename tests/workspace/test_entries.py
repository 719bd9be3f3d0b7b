"""What is typed or pasted is taken rightly, or kept for a message."""

import pytest

from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.draft import Draft
from bloodmodel.workspace import probabilities, typed
from tests.helpers import village


def read(path, text, old=None):
    return typed.read([text], PAPER.field(path), [old])[0]


@pytest.mark.parametrize(
    ("path", "text", "old", "value"),
    [
        ("districts.donation_capacity", "2,500", 1800, 2500),
        ("districts.donation_capacity", "2500,5", 1800, 2500.5),
        ("districts.donation_capacity", "1.500", 1800, 1500),
        ("districts.donation_capacity", "1.500", None, 1500),
        ("districts.donation_capacity", "۲٬۵۰۰", 1800, 2500),
        ("districts.donation_capacity", " 2 500 ", 1800, 2500),
        ("districts.donation_capacity", "lots", 1800, "lots"),
        ("districts.donation_capacity", "", 1800, None),
        ("collection.usable_share", "50%", 0.9, 0.5),
        ("collection.usable_share", "0,875", 0.9, 0.875),
        ("distance.detour", "1.500", 1.3, 1.5),
        ("prestock.cost", "۱۵۰٫۵", 70, 150.5),
        ("periods.hours", "6, 18, 48", None, (6, 18, 48)),
        ("periods.demand_share", "60%; 0,4", None, (0.6, 0.4)),
        ("periods.hours", "24, soon", None, "24, soon"),
        ("districts.site", "Req", "candidate", "required"),
        ("districts.site", "ex", "candidate", "ex"),
    ],
)
def test_an_entry(path, text, old, value):
    assert read(path, text, old).value == value


def test_two_readings_are_settled_aloud_or_not_at_all():
    assert "read as 1500" in read("districts.donation_capacity", "1.500", 1800).note
    assert read("prestock.cost", "1.500", 40).value == "1.500 (1.5 or 1500?)"


def test_cells_pasted_together_settle_each_other():
    entries = typed.read(["1,500", "2,25"], PAPER.field("prestock.cost"), [1400, 1400])
    assert [entry.value for entry in entries] == [1.5, 2.25]


@pytest.mark.parametrize("value", [0.125, 1.234, 1500, 2500.5, 1234567])
def test_a_figure_typed_as_it_is_shown_stays_the_same(value):
    assert read("prestock.cost", typed.as_typed(value), value) == (value, "")


class Four:
    def __init__(self):
        self.draft, self.held = Draft.of(village()), []
        self.draft.tables["scenarios"] = [
            {"id": id_, "probability": p} for id_, p in zip("abcd", (1, 1, 2, 4), strict=True)
        ]

    def enter(self, **texts):
        self.note = probabilities.enter(self.draft, self.held, texts)
        return [row["probability"] for row in self.draft.tables["scenarios"]]


@pytest.mark.parametrize("text", ["30", "30%", "30,0 %", "٪۳۰"])
def test_the_probability_typed_is_the_one_used(text):
    assert Four().enter(a=text) == pytest.approx([0.3, 0.1, 0.2, 0.4])


def test_earlier_probabilities_hold_for_as_long_as_there_is_room():
    four = Four()
    four.enter(a="30")
    assert (four.enter(b="40"), four.note) == (pytest.approx([0.3, 0.4, 0.1, 0.2]), "")
    assert four.enter(c="50") == pytest.approx([0.06, 0.4, 0.5, 0.04])
    assert "typed earlier have changed" in four.note


def test_probabilities_that_cannot_hold_are_kept_until_they_can():
    four = Four()
    assert four.enter(a="80", b="70")[:2] == ["80%", "70%"]
    assert "add up to 150%" in next(probabilities.unsettled(four.draft)).message
    assert four.enter(b="5") == pytest.approx([0.8, 0.05, 0.05, 0.1])
    assert not list(probabilities.unsettled(four.draft))

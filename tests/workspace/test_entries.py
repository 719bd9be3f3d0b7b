"""What is typed or pasted is taken rightly, or kept for a message."""

from random import Random

import pytest

from bloodmodel.case.catalogue import PAPER
from bloodmodel.case.draft import Draft
from bloodmodel.language import catalogues, speaking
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
        ("districts.donation_capacity", "12.345", 12.5, 12.345),
        ("districts.donation_capacity", "lots", 1800, "lots"),
        ("districts.donation_capacity", "", 1800, None),
        ("collection.usable_share", "50%", 0.9, 0.5),
        ("collection.usable_share", "0,875", 0.9, 0.875),
        ("distance.detour", "1.500", 1.3, 1.5),
        ("prestock.cost", "۱۵۰٫۵", 70, 150.5),
        ("periods.hours", "6, 18, 48", None, (6, 18, 48)),
        ("periods.demand_share", "60%; 0,4", None, (0.6, 0.4)),
        ("periods.hours", "1,000", None, (1000,)),
        ("periods.hours", "24,120", None, (24, 120)),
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


@pytest.mark.parametrize("code", ["en", "fa"])
def test_the_way_the_app_writes_a_number_reads_back_whatever_the_field_held(code):
    random = Random(17)
    for _ in range(300):
        value = round(10 ** random.uniform(-1, 7), random.choice([0, 1, 3]))
        old = random.choice([None, 0, value / 1000, value / 100, value * 1000])
        with speaking(catalogues.load(code)):
            assert read("prestock.cost", typed.as_typed(value), old) == (value, "")
            assert read("prestock.cost", "2,500", 25) == (2500, "")


def test_a_doubt_is_shown_as_typed_with_its_question_and_each_answer_ends_it():
    doubt = read("districts.donation_capacity", "1.234", 1800).value
    assert typed.as_typed(doubt) == "1.234"
    assert typed.question(doubt) == "Is that 1.2340 or 1234? Type the one that you mean."
    assert [read("districts.donation_capacity", text, doubt).value for text in ("1.2340", "1234")] == [1.234, 1234]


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


def test_a_probability_of_0_2_is_asked_about_until_it_is_answered():
    four = Four()
    assert typed.question(four.enter(a="0.2")[0]).startswith("Is that 0.2% or 20%?")
    assert typed.question(four.enter(b="10")[0])
    assert four.enter(a="20")[:2] == pytest.approx([0.2, 0.1])
    assert four.enter(a="0.2%")[0] == pytest.approx(0.002)
    assert four.enter(a="0.3")[0] == pytest.approx(0.003)  # it was under 1% already


def test_probabilities_pasted_together_settle_each_other():
    four = Four()
    assert four.enter(a="0.1", b="0.2", c="0.3", d="0.4") == pytest.approx([0.1, 0.2, 0.3, 0.4])
    assert "read as shares" in four.note
    assert Four().enter(a="0.5", b="49.5")[:2] == pytest.approx([0.005, 0.495])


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

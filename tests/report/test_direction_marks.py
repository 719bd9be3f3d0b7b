"""A mark of direction in a name must not turn round the words and figures that follow it."""

import html
import re

import pytest

from bloodmodel import change, solve
from bloodmodel.language import isolated, without_marks
from bloodmodel.report.briefing import briefing
from tests.hospital_cases import clinic


@pytest.mark.parametrize(
    ("name", "closed"),
    [
        ("a\u202eb", "a\u202eb\u202c"),
        ("a\u2067b", "a\u2067b\u2069"),
        ("\u2069a\u202eb", "a\u202eb\u202c"),
        ("\u202bone\u202c", "\u202bone\u202c"),
    ],
)
def test_what_a_name_opens_is_closed_within_it(name, closed):
    assert isolated(name) == f"\u2068{closed}\u2069"
    assert without_marks(isolated(name)).count("\u202c") == len(re.findall("[\u202b\u202e]", name))


def test_no_override_stays_open_in_the_english_briefing():
    places = (("districts", "A"), ("centres", "K"), ("hospitals", "H"), ("scenarios", "big"))
    names = {(*place, "name"): "North\u202eside" for place in places}
    page = briefing(solve(change(clinic(), names | {"name": "North\u202eside"})), "Run\u202eone")
    texts = [html.unescape(text) for text in re.findall(">([^<]*)<", page[page.rindex("<h1>") :])]
    with_names = [text for text in texts if "\u202e" in text]
    assert len(with_names) > 5
    assert [text for text in with_names if text.count("\u202e") != text.count("\u202c")] == []

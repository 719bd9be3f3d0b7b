"""Every catalogue is whole, and all English that a planner sees is in it."""

import pickle
from datetime import date

import pytest

from bloodmodel import wording
from bloodmodel.language import (
    available,
    best_for,
    catalogues,
    dated,
    joined,
    known,
    say,
    say_count,
    speaking,
    spoken,
)
from tests import catalogue


@pytest.fixture(scope="module")
def wanted():
    return {(entry.context, entry.id) for entry in catalogue.template() if entry.id}


@pytest.mark.parametrize("code", available()[1:])
def test_each_text_is_translated_with_its_placeholders(code, wanted):
    """If this fails, run `python -m tests.catalogue` and translate what it adds."""
    entries = [entry for entry in catalogue.read(code) if entry.id]
    assert {(entry.context, entry.id) for entry in entries} == wanted
    for entry in entries:
        assert all(entry.string if entry.pluralizable else [entry.string]), entry.id
        assert not entry.fuzzy, entry.id
        assert catalogue.placeholders(entry.string) == catalogue.placeholders(entry.id), entry.id


def test_no_english_is_left_unmarked(tmp_path):
    found = [
        f"{name}:{line}"
        for path in catalogue.sources()
        if path.suffix == ".py"
        and not (name := path.relative_to(catalogue.ROOT).as_posix()).startswith(catalogue.FOR_PROGRAMMERS)
        for line in catalogue.unmarked(path)
    ]
    assert found == []
    (tmp_path / "page.py").write_text('a = say("Fine words")\nb = "Loose words"\nc = say(f"Glued {b}")\n')
    assert catalogue.unmarked(tmp_path / "page.py") == [2, 3]


def test_a_third_language_takes_one_catalogue(tmp_path, monkeypatch):
    (tmp_path / "pl.po").write_text(
        'msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=utf-8\\n"\n'
        '"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 ? 1 : 2);\\n"\n\n'
        'msgid "{count:,} unit"\nmsgid_plural "{count:,} units"\n'
        'msgstr[0] "{count:,} jednostka"\nmsgstr[1] "{count:,} jednostki"\nmsgstr[2] "{count:,} jednostek"\n',
        "utf-8",
    )
    monkeypatch.setattr(catalogues, "FOLDER", tmp_path)
    monkeypatch.setattr(catalogues, "available", available.__wrapped__)
    with speaking(best_for(["pl-PL"])):
        said = [say_count("{count:,} unit", "{count:,} units", count) for count in (1, 3, 15_000)]
    assert said == ["1 jednostka", "3 jednostki", "15\xa0000 jednostek"]


def test_persian_numbers_dates_and_names():
    with speaking("fa"):
        assert [wording.short(7_113_692), wording.whole(12_345), wording.gap_percent(0.0123)] == [
            "۷٫۱۱ میلیون",
            "۱۲٬۳۴۵",
            "۱٫۳٪",
        ]
        assert dated(date(2026, 3, 21)) == "۱۴۰۵/۰۱/۰۱ (۲۰۲۶/۰۳/۲۱ میلادی)"
        assert joined(["O+", "A-"]) == "\u2068O+\u2069 و \u2068A-\u2069"
        assert (known("Fault 12"), known("Fault zone")) == ("گسل ۱۲", "\u2068Fault zone\u2069")


def test_a_message_from_another_process_is_said_in_the_readers_language():
    message = pickle.loads(
        pickle.dumps(say("Optimal to within a proven gap of {gap}.", gap=wording.gap_percent(0.02)))
    )
    with speaking("fa"):
        assert spoken(message) == "بهینه است، با فاصلهٔ اثبات‌شدهٔ حداکثر ۲٫۰٪."
    assert spoken(message) == "Optimal to within a proven gap of 2.0%."

"""Awkward lists, shuffled and damaged at random, with their questions answered at random."""

import random

import pytest

from bloodmodel import CaseError
from tests.files.uploading import AWKWARD, applied, preview
from tests.helpers import check_case

TRIES = 40
TABLES = {
    "hospitals": ("gaps-in-a-list", "list-with-no-id", "unusable-rows-counted", "beds-in-thousands"),
    "shelves": ("repeats-summed", "stock-wide-by-group", "component-names", "unit-in-heading", "daily-log-of-use"),
    "suppliers": ("group-spellings",),
}
CELLS = (
    "",
    "0",
    "-1",
    "NA",
    "1e999",
    "9" * 400,
    "1.000",
    "Closed",
    "expired",
    "2025-13-45",
    "8:30",
    "O+",
    "²",
    "\x1b",
)


def damaged(text, chance, hospital):
    rows = [line.split(",") for line in text.replace(";", ",").replace("HN,", f"{hospital},").splitlines()[:10]]
    for _ in range(chance.randint(1, 3)):
        if chance.random() < 0.3:
            rows.append(list(chance.choice(rows[1:])))
        row = chance.choice(rows[1:])
        row[chance.randrange(len(row))] = chance.choice(CELLS)
    return "\n".join(map(",".join, rows))


@pytest.mark.parametrize("table", TABLES)
def test_no_answer_leads_to_a_traceback(table):
    chance = random.Random(table)
    case = check_case("town-hospitals")
    accepted = 0
    for _ in range(TRIES):
        text = (AWKWARD / chance.choice(TABLES[table]) / "table.csv").read_text("utf-8")
        source = damaged(text, chance, case.hospitals[0].id)
        mode = chance.choice(["update", "add", "replace"])
        choices = {"answers": {}, "gaps": {}, "resolutions": {}, "sum_rows": chance.random() < 0.5}
        choices["fixed"] = {"product": "blood"} if table == "shelves" and chance.random() < 0.8 else {}
        for _ in range(4):
            try:
                result = preview(case, table, source, mode, **choices)
            except CaseError:
                break
            assert (result.case is None) == bool(result.problems)
            if result.case:
                accepted += 1
                break
            choices["answers"] |= {one.id: chance.choice(list(one.choices)) for one in result.read.questions}
            choices["gaps"] |= {gap.field: chance.choice([*gap.choices, 7]) for gap in result.read.gaps}
            choices["resolutions"] |= dict.fromkeys(name.text for name in result.unmatched)
    assert accepted > TRIES / 3


@pytest.mark.parametrize("table", ["hospitals", "shelves", "suppliers"])
def test_the_order_of_a_files_rows_changes_nothing(table, city):
    frame = city.table(table).drop(columns="id", errors="ignore").sample(frac=1, random_state=1)
    assert applied(city, table, frame.to_csv(index=False), "add") == city

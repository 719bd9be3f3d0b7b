"""Stock that is given by blood group. The model keeps only its total, and takes it to have the population's mix."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from bloodmodel.case.blood import blood_group
from bloodmodel.case.cells import as_text
from bloodmodel.case.schema import BloodGroup
from bloodmodel.files.tables.selected import Selected
from bloodmodel.files.tables.structure import names_a_total
from bloodmodel.files.tables.synonyms import is_rhd, words_of
from bloodmodel.language import Message, say

_FAR = 0.1  # the share of the units that would have to be of another group
_FEW_UNITS = 20  # so few cannot follow the population's mix


def groups_of_rows(table: Selected) -> dict[int, str]:
    """From a column of blood groups that is not read, with the RhD of a column beside it."""
    texts = {at: {number: as_text(table.grid.cell(number, at)) for number in table.rows} for at in table.spare}
    rhd = next((texts[at] for at, name in table.spare.items() if is_rhd(name)), {})
    for at, heading in table.spare.items():
        values = {text for text in set(texts[at].values()) if text and not names_a_total(text)}
        groups = set(map(blood_group, values)) - {None}
        is_headed = re.search(r"group|grup|gruppe|\babo\b|گروه|групп", words_of(heading))
        # Fridges A and B are no blood groups.
        is_telling = groups - {"A", "B"} and len(groups) > 1 and all(map(blood_group, values))
        if groups and (is_headed or is_telling):
            found = {
                n: blood_group(f"{text} {rhd.get(n, '')}") or blood_group(text) for n, text in texts[at].items()
            }
            return {number: group for number, group in found.items() if group}
    return {}


def mix_notice(mix: Mapping[str, float], groups: Sequence[BloodGroup]) -> Message | None:
    """`mix` has a file's units by group. None if they are near the mix that the model assumes."""
    spelt = [(blood_group(row.group), row.share) for row in groups]
    units = sum(mix.values())
    if units < _FEW_UNITS or not all(group for group, _ in spelt):
        return None
    has_rhd = all(str(group)[-1] in "+-" for group in (*mix, *dict(spelt)))

    def shares(amounts: Sequence[tuple[str | None, float]]) -> dict[str, float]:
        total = sum(amount for _, amount in amounts)
        sums: dict[str, float] = defaultdict(float)
        for group, amount in amounts:
            sums[str(group) if has_rhd else str(group).rstrip("+-")] += amount / total
        return sums

    given = shares(list(mix.items()))
    assumed = shares(spelt)
    gaps = {group: given[group] - assumed[group] for group in (*assumed, *given)}
    # Patients who are not typed yet depend on group O, however small its share.
    scarce = [group for group in assumed if group.startswith("O") and given[group] < assumed[group] / 2]
    if sum(map(abs, gaps.values())) / 2 <= _FAR and not scarce:
        return None
    group = scarce[0] if scarce else min(gaps, key=gaps.__getitem__)
    return say(
        "The model keeps only the total, and takes it to have the population's mix of blood groups. This file's "
        "mix is far from that: {given:.0%} of its units are {group}, and the model will count on {assumed:.0%}.",
        given=given[group],
        group=group,
        assumed=assumed[group],
    )

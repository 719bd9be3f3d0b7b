"""What must follow when an upload gives a case other blood groups."""

from collections.abc import Collection, Iterator
from itertools import product

from bloodmodel.case.blood import blood_group, group_among
from bloodmodel.case.defaults import compatibility
from bloodmodel.case.draft import Row
from bloodmodel.case.schema import PRODUCTS, Case, ProductTerms
from bloodmodel.language import listed, say


def add_compatibility(tables: dict[str, list[Row]], added: Collection[str]) -> Iterator[str]:
    """Without it, the patients of a new group could receive nothing. Yields what to tell."""
    groups = [row["group"] for row in tables["blood_groups"]]
    usual = {(row["product"], row["donor"], row["recipient"]) for row in compatibility()}
    tables["compatibility"] = tables["compatibility"] + [
        {"product": name, "donor": donor, "recipient": recipient}
        for name, donor, recipient in product(PRODUCTS, groups, groups)
        if (donor in added or recipient in added)
        and (donor == recipient or (name, _with_rhd(donor), _with_rhd(recipient)) in usual)
    ]
    if known := [group for group in added if blood_group(group)]:
        yield say("The usual rules of compatibility are added for {names}.", names=listed(known))
    if unknown := [group for group in added if not blood_group(group)]:
        yield say(
            "No blood group is known as {names}, so its patients can receive only their own. Check the spelling, "
            "or fill in Compatibility next.",
            names=listed(unknown),
        )
    spelt = set(map(blood_group, groups))
    if twice := [group for group in groups if f"{blood_group(group)}+" in spelt]:
        yield say(
            "The groups {names} now stand both with and without RhD. Replace the table instead.",
            names=listed(twice),
        )


def _with_rhd(group: str) -> str | None:
    """Where RhD is not told apart, all count as positive."""
    spelt = blood_group(group)
    return spelt if spelt is None or spelt[-1] in "+-" else f"{spelt}+"


def with_urgent_groups_among(case: Case, groups: Collection[str]) -> Case:
    """When O+ and O- give way to O, or the reverse, the urgent group follows. The result is not validated."""
    terms: dict[str, ProductTerms] = {}
    for name in PRODUCTS:
        urgent = getattr(case.products[name], "urgent_group", None)
        if urgent and urgent not in groups and (abo := (blood_group(urgent) or "").rstrip("+-")):
            nearest = group_among(abo, groups) or group_among(f"{abo}+", groups) or urgent
            terms[name] = case.products[name].model_copy(update={"urgent_group": nearest})
    return case.model_copy(update={"products": case.products.model_copy(update=terms)})

"""The hospital model's rules that span several fields. A cell that could not be parsed is absent from its row."""

from collections.abc import Iterator, Sized
from typing import Any

from bloodmodel.case.catalogue import SETTINGS_FILE
from bloodmodel.case.draft import Draft, Row
from bloodmodel.case.problems import Problem, shown
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import Message, listed, mark_in, say, say_count

Tables = dict[str, list[Row]]
_NOT_STANDING = ("candidate", "excluded")


def check_hospitals(draft: Draft, settings: dict[str, Any], tables: Tables) -> Iterator[Problem]:
    for path, message, remedy in (*_urgent_shares(settings), *_products(settings, tables)):
        yield Problem(SETTINGS_FILE, None, path, message, remedy)
    centres = {row.get("id"): row for row in tables.get("centres", ())}
    if centres and all(row.get("site") in _NOT_STANDING for row in centres.values()):
        yield Problem(
            "centres.csv", None, "site", say("No centre is sure to be open."), say("Make one existing or required.")
        )
    for position, row in enumerate(tables.get("hospitals", ())):
        if "id" in row and row["id"] in centres:
            yield draft.problem(
                "hospitals", position, "id", say("A centre has this id."), say("Give one of them another.")
            )
    for position, row in enumerate(tables.get("shelves", ())):
        if (centre := centres.get(row.get("place", ""))) and (text := _stock_at_centre(row, centre)):
            yield draft.problem("shelves", position, "on_hand", *text)
    loads: dict[tuple[Any, ...], int] = {}
    for position, row in enumerate(tables.get("suppliers", ())):
        load = tuple(row.get(column) for column in ("name", "product", "group", "arrival_hours"))
        if (first := loads.setdefault(load, position)) != position:
            message = say("It repeats row {row}.", row=draft.row_number("suppliers", first))
            yield draft.problem(
                "suppliers", position, "name, product", message, say("Add the two up, or remove one.")
            )


def miscounted(shares: Sized, hours: Sized) -> Message:
    return say_count(
        "There is {count} share for {periods}.",
        "There are {count} shares for {periods}.",
        len(shares),
        periods=say_count("{count} period", "{count} periods", len(hours)),
    )


def _urgent_shares(settings: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    path, hours = "periods.urgent_share", settings.get("periods.hours")
    if shares := settings.get(path):
        if not all(0 <= share <= 1 for share in shares):
            yield path, say("A share is out of range."), say("Enter shares from 0 to 1.")
        if hours and len(hours) != len(shares):
            yield path, miscounted(shares, hours), say("Give one for each period.")


def _products(settings: dict[str, Any], tables: Tables) -> Iterator[tuple[str, str, str]]:
    groups = [row["group"] for row in tables.get("blood_groups", ()) if "group" in row]
    for product in PRODUCTS:
        prefix = f"products.{product}."
        if groups and (group := settings.get(prefix + "urgent_group")) and group not in groups:
            remedy = say("Leave it blank, or use one of: {names}.", names=listed(groups))
            yield (
                prefix + "urgent_group",
                say("{value} is not in {files}.", value=shown(group), files="blood_groups.csv"),
                remedy,
            )
        for given, other in (("rotation_days", "unrotated_cost"), ("unrotated_cost", "rotation_days")):
            if settings.get(prefix + given) is not None and settings.get(prefix + other, 0) is None:
                yield (
                    prefix + other,
                    say("It is missing, though {given} is given.", given=given),
                    say("Give both, or neither."),
                )


def _stock_at_centre(shelf: Row, centre: Row) -> tuple[str, str] | None:
    units, room = shelf.get("on_hand"), centre.get(f"{shelf.get('product')}_storage")
    if units and centre.get("site") in _NOT_STANDING:
        message = say("The centre is {rule}, so it has no everyday stock.", rule=mark_in("choice", centre["site"]))
        return message, say("Enter 0, or make the centre existing or required.")
    if units and room is not None and units > room:
        return say("The centre has storage for only {room:,.10g} units.", room=room), say(
            "Lower the stock, or raise the storage."
        )
    return None

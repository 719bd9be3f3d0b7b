"""Everyday stock and use where only the beds are known. Every figure here is an assumption."""

from collections.abc import Sequence

from bloodmodel.case import defaults
from bloodmodel.case.draft import Row
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.case.sources import assumed
from bloodmodel.language import stored

SOURCES = assumed(
    stored("A default, by the number of beds. Replace it with the city's own."),
    "shelves.on_hand",
    "shelves.daily_use",
    "shelves.reserve_limit",
)


def at_hospitals(hospitals: Sequence[Row]) -> list[Row]:
    """Rows of shelves, in proportion to each hospital's beds."""
    rows = []
    for hospital in hospitals:
        for at, product in enumerate(PRODUCTS):
            use = hospital["capacity"] * defaults.DAILY_USE_A_BED[at]
            rows.append(
                {
                    "place": hospital["id"],
                    "product": product,
                    "on_hand": round(use * defaults.DAYS_HELD_AT_HOSPITALS[at]),
                    "daily_use": round(use, 1),
                    "reserve_limit": round(use * defaults.DAYS_OF_ROOM_AT_HOSPITALS[at]),
                }
            )
    return rows


def at_centres(centres: Sequence[Row], hospitals: Sequence[Row]) -> list[Row]:
    """Rows of shelves. The centres that are open today supply all the beds, by their processing capacity."""
    beds = sum(hospital["capacity"] for hospital in hospitals)
    shares = _shares(centres)
    rows = []
    for centre in centres:
        for at, product in enumerate(PRODUCTS):
            use = beds * defaults.DAILY_USE_A_BED[at] * shares.get(centre["id"], 0)
            on_hand = min(round(use * defaults.DAYS_HELD_AT_CENTRES[at]), centre[f"{product}_storage"])
            rows.append({"place": centre["id"], "product": product, "on_hand": on_hand, "daily_use": round(use, 1)})
    return rows


def _shares(centres: Sequence[Row]) -> dict[str, float]:
    standing = [centre for centre in centres if centre.get("site") not in ("candidate", "excluded")]
    total = sum(centre["processing_capacity"] for centre in standing)
    return {
        centre["id"]: centre["processing_capacity"] / total if total else 1 / len(standing) for centre in standing
    }

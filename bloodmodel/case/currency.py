"""A case with all its money in another currency."""

from dataclasses import replace
from typing import Any

from bloodmodel.case.draft import Draft
from bloodmodel.case.exchange import FIELD, Exchange
from bloodmodel.case.schema import Case
from bloodmodel.case.validate import validate


def converted(amount: Any, factor: float) -> Any:
    """Rounded so that the way back gives the first figure again, to 13 digits. An entry that is no number stays."""
    return float(f"{amount * factor:.13g}") if isinstance(amount, int | float) else amount


def exchange_of(draft: Draft) -> Exchange:
    return Exchange.of(str(draft.settings["currency"]), draft.tables.get("sources", ()))


def draft_in(draft: Draft, exchange: Exchange) -> Draft:
    factor, catalogue = exchange.rate / exchange_of(draft).rate, draft.catalogue

    def entries(row: dict[str, Any], fields: dict[str, Any]) -> dict[str, Any]:
        return {
            name: converted(value, factor) if name in fields and "money" in fields[name].unit else value
            for name, value in row.items()
        }

    tables = {
        name: [entries(row, catalogue.tables[name].fields) for row in rows] for name, rows in draft.tables.items()
    }
    tables["sources"] = [{"field": FIELD, "status": "edited", "basis": exchange.basis}] * exchange.is_converted + [
        row for row in tables.get("sources", ()) if row["field"] != FIELD
    ]
    return replace(
        draft,
        settings=entries(draft.settings, catalogue.settings) | {"currency": str(exchange.currency)},
        tables=tables,
    )


def case_in(case: Case, exchange: Exchange) -> Case:
    """Raises CaseError if a sum grows too large."""
    return validate(draft_in(Draft.of(case), exchange))

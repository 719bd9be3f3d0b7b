"""Costs in rials or tomans, at a rate that the planner gives."""

import streamlit as st

from bloodmodel.case.exchange import RIALS, RIALS_A_TOMAN, TOMANS, Exchange
from bloodmodel.language import known, say
from bloodmodel.ui.parts.echoes import own_key
from bloodmodel.ui.parts.entries import checked_field, figure
from bloodmodel.ui.parts.widgets import bound, md, views
from bloodmodel.workspace.workshop import Workshop

_RATES = figure(1e-6, 1e8, "units", optional=True)


def currency_choice(workshop: Workshop) -> None:
    """No rate is offered: any that was shipped would soon be wrong."""
    now = workshop.exchange
    awaited_key = f"currency-{workshop.scope}"
    awaited = None if now.is_converted else views().get(awaited_key)  # chosen, but with no rate yet
    names = {name: md(known(name)) for name in (now.base, now.currency, RIALS, TOMANS)}
    chosen = awaited if awaited in names else now.currency

    def choose(currency: str) -> None:
        views()[awaited_key] = None
        if currency == now.base:
            workshop.show_costs_in(Exchange(now.base, now.base, 1))
        elif {now.currency, currency} == {RIALS, TOMANS}:
            rate = now.rate * RIALS_A_TOMAN if currency == RIALS else now.rate / RIALS_A_TOMAN
            workshop.show_costs_in(Exchange(now.base, currency, rate))
        else:
            views()[awaited_key] = currency

    def set_rate(rate: float | None) -> None:
        if rate:
            views()[awaited_key] = None
            workshop.show_costs_in(Exchange(now.base, chosen, rate))

    look = {"options": list(names), "format_func": names.get, "required": True, "width": "stretch"}
    key = own_key("currency", workshop.scope)
    bound(st.segmented_control, say("Show and enter costs in"), key, chosen, choose, **look)
    if chosen != now.base:
        label = md(say("{currency} to 1 {base}", currency=known(chosen), base=known(now.base)))
        rate = now.rate if now.is_converted else None
        checked_field(
            label,
            own_key("exchange_rate", workshop.scope),
            rate,
            _RATES,
            set_rate,
            placeholder=say("Enter your rate"),
        )

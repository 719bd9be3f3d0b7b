"""Costs in rials or tomans, at a rate that the planner gives."""

import streamlit as st

from bloodmodel.case.exchange import RIALS, RIALS_A_TOMAN, TOMANS, Exchange
from bloodmodel.language import known, say
from bloodmodel.ui.parts.entries import checked_field, figure
from bloodmodel.ui.parts.widgets import bound, md, views
from bloodmodel.workspace.workshop import Workshop

_RATES = figure(1e-6, 1e8, "units", optional=True)


def currency_choice(workshop: Workshop) -> None:
    """No rate is offered: any that was shipped would soon be wrong."""
    now = workshop.exchange
    awaited = None if now.is_converted else views().get("currency")  # chosen, but with no rate yet
    names = {name: md(known(name)) for name in (now.base, now.currency, RIALS, TOMANS)}
    chosen = awaited if awaited in names else now.currency

    def choose(currency: str) -> None:
        views()["currency"] = None
        if currency == now.base:
            workshop.show_costs_in(Exchange(now.base, now.base, 1))
        elif {now.currency, currency} == {RIALS, TOMANS}:
            rate = now.rate * RIALS_A_TOMAN if currency == RIALS else now.rate / RIALS_A_TOMAN
            workshop.show_costs_in(Exchange(now.base, currency, rate))
        else:
            views()["currency"] = currency

    def set_rate(rate: float | None) -> None:
        if rate:
            views()["currency"] = None
            workshop.show_costs_in(Exchange(now.base, chosen, rate))

    look = {"options": list(names), "format_func": names.get, "required": True, "width": "stretch"}
    bound(st.segmented_control, say("Show and enter costs in"), "currency", chosen, choose, **look)
    if chosen != now.base:
        label = md(say("{currency} to 1 {base}", currency=known(chosen), base=known(now.base)))
        rate = now.rate if now.is_converted else None
        checked_field(label, "exchange_rate", rate, _RATES, set_rate, placeholder=say("Enter your rate"))

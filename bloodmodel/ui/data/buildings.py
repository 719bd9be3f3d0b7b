"""Choosing the curve that turns shaking into deaths."""

import streamlit as st

from bloodmodel.case.schema import Case
from bloodmodel.hazard import fatality
from bloodmodel.language import say
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.widgets import choice

_NOT_CHOSEN = "none"
_OWN_FIGURES = "own"


def vulnerability_choice(case: Case, form: Form) -> fatality.Vulnerability | None:
    """The curve of the chosen country. It starts on the city's own where that is certain, and else on none."""
    names: dict[str, str] = {}
    own_country = fatality.country_of(case)
    if own_country is None:
        names[_NOT_CHOSEN] = say("No country chosen")
    names |= fatality.country_names()
    names[_OWN_FIGURES] = say("My own figures")
    chosen = choice(
        st.selectbox,
        say("Buildings as in"),
        f"buildings-{case.place_key()}",
        names,
        own_country,
        help=say(
            "Picks the USGS PAGER curve of deaths against shaking. With no country, the deaths that you state are "
            "shared out by its general curve."
        ),
        width=190,
    )
    if chosen == _OWN_FIGURES:
        usual = fatality.UNKNOWN_COUNTRY
        theta = form.number(say("PAGER theta"), "theta", usual.theta, figure(5, 100), width=190)
        beta = form.number(say("PAGER beta"), "beta", usual.beta, figure(0.05, 2), width=190)
        return fatality.Vulnerability(theta, beta)
    return fatality.curves().get(chosen)

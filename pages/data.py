"""Whose figures are these? Bring your own."""

from collections.abc import Callable

import streamlit as st

from bloodmodel.case.schema import Case
from bloodmodel.case.size import size_of
from bloodmodel.language import mark, say
from bloodmodel.ui.data import tabs as data_tabs
from bloodmodel.ui.data.new_city import new_city
from bloodmodel.ui.data.new_earthquake import new_earthquake
from bloodmodel.ui.parts.widgets import answer, tabs
from bloodmodel.ui.shell.frame import open_page
from bloodmodel.workspace.workshop import Workshop


def on_valid_case(draw: Callable[[Workshop, Case], None]) -> Callable[[Workshop], None]:
    def tab(workshop: Workshop) -> None:
        if workshop.edited:
            draw(workshop, workshop.edited)
        else:
            st.info(say("Mend the inputs first."))

    return tab


workshop = open_page("data")
in_use = workshop.edited or workshop.setup.baseline
answer(say("This workshop is on {label}: {size}.", label=in_use.label, size=size_of(in_use)))
contents = {
    mark("Open and save"): data_tabs.open_and_save,
    mark("Upload a table"): on_valid_case(data_tabs.one_table),
    mark("Boundaries"): on_valid_case(data_tabs.boundaries),
    mark("New earthquake"): on_valid_case(new_earthquake),
    mark("New city"): new_city,
}
tabs("data_tab", contents, workshop)

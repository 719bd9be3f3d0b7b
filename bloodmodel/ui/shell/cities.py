"""The ways back to what was left: the workshop's other cities, and edits that Open or Restore replaced."""

import streamlit as st

from bloodmodel.language import say, timed
from bloodmodel.ui.grid.inbox import after_entries
from bloodmodel.ui.parts.widgets import bound, md
from bloodmodel.workspace.earlier_edits import Edits
from bloodmodel.workspace.workshop import Workshop


def city_choice(workshop: Workshop) -> None:
    """It heads the sidebar. With only one city there is no choice, and the app says what it is for."""
    names = workshop.city_names()
    if len(names) == 1:
        st.container(key="about").caption(say("**bloodmodel** plans a city's blood supply for an earthquake."))
    else:
        bound(
            st.selectbox,
            say("City"),
            f"city-{workshop.setup.city}",  # a slow browser cannot send back the city before as a choice
            workshop.setup.city,
            workshop.switch_city,
            options=list(names),
            format_func=names.get,
        )
    _earlier_edits(workshop)


def city_removal(workshop: Workshop) -> None:
    others = {city: name for city, name in workshop.city_names().items() if city != workshop.setup.city}
    if not others:
        return
    with st.expander(say("Remove another city")):
        for city, name in others.items():
            with st.popover(say("Remove {city}", city=md(name)), key=f"ask-remove-{city}", width="stretch"):
                st.caption(say("All its inputs and runs are deleted. Undo does not bring them back."))
                st.button(
                    say("Delete for good"),
                    key=f"remove-{city}",
                    type="primary",
                    on_click=workshop.remove_city,
                    args=(city,),
                )


def _earlier_edits(workshop: Workshop) -> None:
    if not (found := workshop.earlier_edits()):
        return
    with st.expander(say("Earlier edits ({count:,})", count=len(found)), key="earlier_edits"):
        st.caption(say("No run held these when other inputs took their place."))
        for edits in found:
            st.caption(f"**{md(edits.setup.description())}**  \n{md(timed(edits.replaced.astimezone()))}")
            with st.container(horizontal=True, gap="xsmall"):
                _bring_back(workshop, edits, "list")
                with st.popover(say("Delete"), key=f"ask-discard-{edits.key}"):
                    st.button(
                        say("Delete for good"),
                        key=f"discard-{edits.key}",
                        type="primary",
                        on_click=workshop.discard,
                        args=(edits,),
                    )


def offer_replaced_edits(workshop: Workshop) -> None:
    """Says where the planner's edits have gone, until that is seen."""
    if edits := next((edits for edits in workshop.earlier_edits() if edits.is_news), None):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.info(
                say(
                    "**Your edits are kept** under Earlier edits, in the sidebar: {edits}.",
                    edits=md(edits.setup.description()),
                ),
                icon=":material/inventory_2:",
            )
            _bring_back(workshop, edits, "notice")
            st.button(say("Seen"), key="edits_seen", on_click=workshop.mark_earlier_edits_seen)


def _bring_back(workshop: Workshop, edits: Edits, place: str) -> None:
    st.button(
        say("Bring back"),
        key=f"bring-back-{place}-{edits.key}",
        on_click=after_entries(workshop.bring_back),
        args=(edits,),
    )

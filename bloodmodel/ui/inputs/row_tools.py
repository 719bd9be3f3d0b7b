"""Adding and removing a row of a table that others refer to, such as a hospital."""

from dataclasses import dataclass

import streamlit as st

from bloodmodel.case.problems import CaseError
from bloodmodel.language import named, reason, say, spoken
from bloodmodel.ui.inputs.fields import editing
from bloodmodel.ui.parts.widgets import tell, views
from bloodmodel.workspace import edits, probabilities
from bloodmodel.workspace.workshop import Workshop


@dataclass
class _Uses:
    count: int = 0  # it is in each key, so that a form is closed and cleared once it has been used
    last_added: str | None = None


def row_tools(workshop: Workshop, table: str, adding: str, removing: str) -> None:
    """`adding` and `removing` are the labels of its two buttons."""
    drawn = workshop.setup
    column = drawn.draft.catalogue.tables[table].key[0]
    names = {
        row[column]: spoken(named(str(row.get("name") or row[column]), row.get("local_name")))
        for row in drawn.draft.tables[table]
    }
    uses: _Uses = views().setdefault(f"row-tools-{table}-{drawn.scope}", _Uses())
    count = uses.count
    key = f"{table}-{drawn.scope}-{count}"

    def add() -> None:
        like, wanted = st.session_state[f"like-{key}"], st.session_state[f"new-{key}"]
        if uses.count != count:  # the second click of a double click
            return
        try:
            with editing(workshop, drawn) as setup:
                uses.last_added = edits.add_like(setup.draft, table, like, wanted)
                uses.count += 1
                if table == "scenarios":
                    probabilities.normalise(setup.draft)
        except CaseError as error:
            tell(reason(error))
        else:
            tell(say("{name} was added, as a copy of {other}.", name=uses.last_added, other=names[like]))

    def remove() -> None:
        id_ = st.session_state[f"old-{key}"]
        if uses.count != count or id_ not in names:
            return
        with editing(workshop, drawn) as setup:
            edits.remove(setup.draft, table, id_)
            uses.count += 1
            if table == "scenarios":
                probabilities.normalise(setup.draft)
        tell(say("{name} was removed, with its figures. Undo brings it back.", name=names[id_]))

    with st.container(horizontal=True):
        with st.popover(adding, icon=":material/add:", key=f"adding-{key}"):
            st.text_input(say("Its id"), key=f"new-{key}")
            st.selectbox(say("Start as a copy of"), list(names), format_func=names.__getitem__, key=f"like-{key}")
            st.button(say("Add"), key=f"add-{key}", on_click=add)
        with st.popover(removing, icon=":material/remove:", disabled=len(names) < 2, key=f"removing-{key}"):
            # It points at no row, unless at the one that was just added.
            first = list(names).index(uses.last_added) if uses.last_added in names else None
            chosen = st.selectbox(say("Which"), list(names), first, names.__getitem__, key=f"old-{key}")
            st.button(
                say("Remove it and its figures"), key=f"remove-{key}", on_click=remove, disabled=chosen is None
            )

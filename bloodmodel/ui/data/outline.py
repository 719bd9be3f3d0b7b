"""Saying which of a map's features are which districts."""

import streamlit as st

from bloodmodel import files, wording
from bloodmodel.case import geography
from bloodmodel.case.cells import as_id, is_blank
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.files.cases.new_city import suggest_name_column
from bloodmodel.language import say, say_count
from bloodmodel.ui.data.uploads import scope
from bloodmodel.ui.parts.notices import show_notices
from bloodmodel.ui.parts.widgets import KEPT, show_problems


def pick_outline(name: str, layer: files.Layer, case: Case | None = None) -> files.Outline | None:
    key, columns = scope(name), list(layer.columns)
    if not columns:
        st.error(say("Its features have no properties. Give each an id or a name in your GIS."))
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = columns.index(files.suggest_id_column(layer, case) or columns[0])
        id_column = st.selectbox(say("Column with the id"), columns, first, key=f"{key}-id", width=200, **KEPT)
        name_column = None
        if case is None:
            first = columns.index(suggest_name_column(layer) or columns[first])
            name_column = st.selectbox(
                say("Column with the name"), columns, first, key=f"{key}-name", width=200, **KEPT
            )
        ids = list(
            dict.fromkeys("" if is_blank(row.get(id_column)) else as_id(row[id_column]) for row in layer.properties)
        )
        left_out = st.multiselect(
            say("Leave out"),
            ids,
            format_func=lambda id_: id_ or say("(no id)"),
            key=f"{key}-{id_column}-out",
            placeholder=say("nothing"),
            width=240,
            **KEPT,
        )
        merge = st.checkbox(say("Merge features that share an id"), key=f"{key}-merge", **KEPT)
        help_ = say("Features with one id that lie far apart become districts of their own.")
        apart = len(ids) < len(layer.shapes) and st.checkbox(
            say("Keep namesakes apart"), key=f"{key}-apart", help=help_, **KEPT
        )
    try:
        outline = files.outline_of(layer, id_column, name_column, leave_out=left_out, merge=merge, keep_apart=apart)
    except CaseError as error:
        show_problems(error.problems[:5], say("These boundaries cannot be used yet."))
        return None
    if not outline.shapes:
        return None
    show_notices((*layer.notices, *outline.notices))
    (lat, lon), width = outline.point(next(iter(outline.shapes))), geography.width_km(outline.shapes.values())
    st.caption(
        say_count(
            "✓ {count:,} district near latitude {lat:.1f} and longitude {lon:.1f}, {width} km across",
            "✓ {count:,} districts near latitude {lat:.1f} and longitude {lon:.1f}, {width} km across",
            len(outline.shapes),
            lat=lat,
            lon=lon,
            width=wording.entry(float(f"{width:.3g}")),
        )
    )
    return outline

"""Saying which of a map's features are which districts."""

import streamlit as st

from bloodmodel import files, wording
from bloodmodel.case import geography
from bloodmodel.case.cells import as_id, is_blank
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.ui.data.uploads import scope
from bloodmodel.ui.parts.notices import show_notices
from bloodmodel.ui.parts.widgets import KEPT, show_problems


def pick_outline(name: str, layer: files.Layer, case: Case | None = None) -> files.Outline | None:
    key, columns = scope(name), list(layer.columns)
    if not columns:
        st.error("Its features have no properties. Give each an id or a name in your GIS.")
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = columns.index(files.suggest_id_column(layer, case) or columns[0])
        id_column = st.selectbox("Column with the id", columns, first, key=f"{key}-id", width=200, **KEPT)
        name_column = None
        if case is None:
            first = next((at for at, column in enumerate(columns) if column.lower() == "name"), first)
            name_column = st.selectbox("Column with the name", columns, first, key=f"{key}-name", width=200, **KEPT)
        ids = list(
            dict.fromkeys("" if is_blank(row.get(id_column)) else as_id(row[id_column]) for row in layer.properties)
        )
        left_out = st.multiselect(
            "Leave out",
            ids,
            format_func=lambda id_: id_ or "(no id)",
            key=f"{key}-{id_column}-out",
            placeholder="nothing",
            width=240,
            **KEPT,
        )
        merge = st.checkbox("Merge features that share an id", key=f"{key}-merge", **KEPT)
        help_ = "Features with one id that lie far apart become districts of their own."
        apart = len(ids) < len(layer.shapes) and st.checkbox(
            "Keep namesakes apart", key=f"{key}-apart", help=help_, **KEPT
        )
    try:
        outline = files.outline_of(layer, id_column, name_column, leave_out=left_out, merge=merge, keep_apart=apart)
    except CaseError as error:
        show_problems(error.problems[:5], "These boundaries cannot be used yet.")
        return None
    if not outline.shapes:
        return None
    show_notices((*layer.notices, *outline.notices))
    (lat, lon), width = outline.point(next(iter(outline.shapes))), geography.width_km(outline.shapes.values())
    place = f"{abs(lat):.1f}° {'NS'[lat < 0]}, {abs(lon):.1f}° {'EW'[lon < 0]}"
    st.caption(
        f"✓ {wording.counted(len(outline.shapes), 'district')} near {place}, {width:,.{0 if width > 10 else 2}f} "
        "km across"
    )
    return outline

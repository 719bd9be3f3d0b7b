"""The guided way to a case for another city."""

from typing import Any

import streamlit as st

from bloodmodel import files, wording
from bloodmodel.bundle import ROOT
from bloodmodel.case.catalogue import CATALOGUES, HOSPITALS
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import CaseError
from bloodmodel.figures.scene import base_scene
from bloodmodel.language import joined, say, say_count
from bloodmodel.ui.data import uploads
from bloodmodel.ui.data.columns import pick_columns
from bloodmodel.ui.data.outline import pick_outline
from bloodmodel.ui.data.questions import match_names, show_reading
from bloodmodel.ui.data.tabs import done
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.notices import show_doubts
from bloodmodel.ui.parts.widgets import KEPT, bound, choice, md, show_problems
from bloodmodel.workspace.workshop import Workshop

_UPLOADS = ("city-map", "city-population", "city-deaths", "city-hospitals")


def new_city(workshop: Workshop) -> None:
    st.caption(
        say(
            "Five steps. All that you do not give is filled in with defaults, marked as assumptions, for you to "
            "edit afterwards."
        )
    )
    with st.container(border=True):
        help_ = say("GeoJSON, TopoJSON, a zipped shapefile, a GeoPackage or KML.")
        layer = uploads.read_file("city-map", say("1\\. District boundaries"), files.open_boundaries, help_)
        if layer is None or (outline := pick_outline("city-map", layer)) is None:
            return
    with st.container(border=True):
        population = _figures(
            "city-population",
            say("2\\. Population table"),
            outline,
            "districts",
            {"id": say("District"), "population": say("Population")},
            layer,
        )
        if population is None:
            return
    with st.container(border=True):
        label = say("3\\. Deaths in one earthquake, by district (optional)")
        deaths = _figures(
            "city-deaths", label, outline, "impacts", {"district": say("District"), "deaths": say("Deaths")}, layer
        )
        if deaths is None and (uploads.has_file("city-deaths") or st.session_state.get(_from_map("city-deaths"))):
            return
    with st.container(border=True):
        names = {model: story.name for model, story in wording.STORIES.items()}
        model = choice(
            st.segmented_control, say("4\\. The model"), "city_model", names, workshop.model, required=True
        )
        hospitals = _hospitals() if "hospitals" in CATALOGUES[model].tables else ()
        if hospitals is None:
            return
    with st.container(border=True):
        st.markdown(say("5\\. Blood centres: click their districts on the map, or pick them from the list"))
        _centres_and_create(workshop, outline, population, deaths, model=model, hospitals=hospitals)


def _hospitals() -> tuple[Row, ...] | None:
    """None while a file that was given cannot be used."""
    name, label = "city-hospitals", say("Hospitals (optional: with no list, each district gets one zone)")
    if (upload := uploads.read_file(name, label, files.open_table, say("CSV, Excel, or a map of points."))) is None:
        return None if uploads.has_file(name) else ()
    fields = {
        column: field.label for column, field in HOSPITALS.tables["hospitals"].fields.items() if not field.optional
    }
    found = files.read_hospitals(upload, pick_columns(name, upload, "hospitals", fields, HOSPITALS.model))
    show_reading(name, found, found.problems, say("This list cannot be used yet."), fields)
    if found.problems:
        return None
    st.caption(say_count("✓ {count:,} hospital", "✓ {count:,} hospitals", len(found.rows)))
    return found.rows


def _from_map(name: str) -> str:
    return f"{uploads.scope('city-map')}-{name}"


def _figures(
    name: str, label: str, outline: files.Outline, table: str, fields: dict[str, str], layer: files.Layer
) -> dict[str, float] | None:
    if is_in_map := st.session_state.get(_from_map(name)):
        st.markdown(label)
        upload: files.Upload | None = files.table_of(layer)
    else:
        upload = uploads.read_file(
            name,
            label,
            files.open_table,
            say("CSV, a workbook or a .dbf file."),
            known_names=list(outline.names.values()),
        )
    if not uploads.has_file(name):
        st.checkbox(say("The figures are in the map's own table"), key=_from_map(name), **KEPT)
    if upload is None:
        return None
    name = _from_map(name) if is_in_map else name
    figures = files.read_figures(upload, pick_columns(name, upload, table, fields), outline)
    match_names(name, figures.unmatched, lambda _: outline.names)
    show_reading(name, figures, figures.problems, say("This table cannot be used yet."), fields)
    if figures.problems:
        return None
    if figures.missing:
        names = joined(outline.names[id_] for id_ in figures.missing)
        st.error(
            say(
                "It has no figure for {names}. Add them to the file, or leave those districts out in step 1.",
                names=md(names),
            )
        )
    else:
        st.caption(say("✓ {total} in all", total=wording.whole(sum(figures.by_district.values()))))
        return figures.by_district
    return None


def _centres_and_create(
    workshop: Workshop,
    outline: files.Outline,
    population: dict[str, float],
    deaths: dict[str, float] | None,
    **model: Any,
) -> None:
    key, views = uploads.scope("city-map"), st.session_state.setdefault("views", {})
    hosts = [id_ for id_ in views.get(key, [max(population, key=population.__getitem__)]) if id_ in outline.names]
    left, right = st.columns([2, 3], gap="medium")
    with left:
        look: dict[str, Any] = {"options": list(outline.names), "format_func": outline.names.get}
        bound(
            st.multiselect,
            say("Districts with a centre"),
            f"{key}-hosts",
            hosts,
            lambda ids: views.update({key: ids}),
            **look,
        )
        form, fields = Form(key), HOSPITALS.tables["centres"].fields
        usual = {
            id_: dict(
                zip(
                    ("name", "lat", "lon"),
                    (say("{district} centre", district=outline.names[id_]), *outline.point(id_)),
                    strict=True,
                )
            )
            for id_ in hosts
        }
        centres = form.grid(say("Centres"), usual, {column: fields[column] for column in ("name", "lat", "lon")})
        name = st.text_input(say("The city's name"), say("New city"), key=f"{key}-city", **KEPT)
        with st.container(horizontal=True):
            currency = st.text_input(say("Currency"), "USD", key=f"{key}-currency", **KEPT)
            help_ = say("Converts the default costs, which are in US dollars.")
            rate = form.number(say("To the US dollar"), "rate", 1.0, figure(1e-6, 1e7), help=help_)
        if not form.is_valid:
            return
        try:
            case = files.new_city(
                name,
                outline,
                population,
                list(centres.values()),
                deaths,
                currency=currency,
                per_dollar=rate,
                **model,
            )
        except CaseError as error:
            show_problems(error.problems[:5], say("The city cannot be created yet."), HOSPITALS)
            return

        show_doubts(case.doubts)

        def create() -> None:
            workshop.open_case(case)
            done(say("Created {label}. Check its assumptions on the Inputs page.", label=case.label), *_UPLOADS)

        if st.button(say("Create the city and solve"), type="primary", disabled=workshop.worker.is_busy):
            create()
            st.switch_page(ROOT / "pages" / "plan.py")
    with right:

        def clicked(id_: str) -> None:
            views[key] = [host for host in hosts if host != id_] if id_ in hosts else [*hosts, id_]

        show_map(
            base_scene(case, population, say("Population"), measure="population"),
            "city",
            580,
            300,
            on_click=clicked,
        )

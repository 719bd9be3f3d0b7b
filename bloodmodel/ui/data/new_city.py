"""The guided way to a case for another city."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from bloodmodel import files, wording
from bloodmodel.bundle import ROOT
from bloodmodel.case import defaults
from bloodmodel.case.catalogue import HOSPITALS
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Source
from bloodmodel.figures.scene import base_scene
from bloodmodel.files.cases.new_city import patients_of, read_injured
from bloodmodel.language import current, joined, say, say_count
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

T = TypeVar("T")
_UPLOADS = ("city-map", "city-population", "city-deaths", "city-hospitals")


@dataclass
class _Given:
    """What the steps so far have read."""

    layer: files.Layer
    outline: files.Outline
    population: dict[str, float] = field(default_factory=dict)
    deaths: dict[str, float] | None = None
    injured: float | None = None
    model: str = HOSPITALS.model
    hospitals: tuple[Row, ...] = ()
    assumed: list[Source] = field(default_factory=list)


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
    given = _Given(layer, outline, model=workshop.model)
    for step in (_population, _toll, _model_and_hospitals):
        with st.container(border=True):
            if not step(given):
                return
    with st.container(border=True):
        st.markdown(say("5\\. Blood centres: click their districts on the map, or pick them from the list"))
        _centres_and_create(workshop, given)


# Each of these steps adds to what is given, and returns whether the next may follow.


def _population(given: _Given) -> bool:
    name, upload = _table("city-population", say("2\\. Population table"), given)
    if upload is None:
        return False
    fields: dict[str, str] = {"id": say("District"), "population": say("Population")}
    population = _figures(name, upload, pick_columns(name, upload, "districts", fields), fields, given)
    given.population = population.by_district if population else {}
    return population is not None


def _toll(given: _Given) -> bool:
    name, upload = _table("city-deaths", say("3\\. Deaths in one earthquake, by district (optional)"), given)
    if upload is None:
        return not uploads.has_file(name)
    fields: dict[str, str] = {"district": say("District"), "deaths": say("Deaths")}
    selection = pick_columns(name, upload, "impacts", fields)
    if (deaths := _figures(name, upload, selection, fields, given)) is None:
        return False
    given.deaths = deaths.by_district
    headings = files.headings(upload.grid(selection.sheet), selection.header_row or 0, selection.header_rows)
    used = {heading for column in fields for heading in selection.headings(column)}
    if not (others := [heading for heading in headings if heading not in used]):
        return True
    chosen = st.multiselect(
        say("Columns with the injured, of every degree (optional)"),
        others,
        key=f"{uploads.scope(name)}-injured",
        placeholder=say("none: {ratio:g} for each death", ratio=defaults.SETTINGS["demand.injured_per_death"]),
        help=say("The need for blood follows from the injured. Studies differ severalfold, so use the city's own."),
        **KEPT,
    )
    if not chosen:
        return True
    injured = _read(name, read_injured, upload, selection, chosen, given.outline)
    show_reading(name, injured.beyond(deaths), injured.problems, say("These columns cannot be used."), fields)
    if injured.problems:
        return False
    given.injured = sum(injured.by_district.values())
    st.caption(say("✓ {total} in all", total=wording.whole(given.injured)))
    return True


def _model_and_hospitals(given: _Given) -> bool:
    names = {model: story.name for model, story in wording.STORIES.items()}
    given.model = choice(
        st.segmented_control, say("4\\. The model"), "city_model", names, given.model, required=True
    )
    if given.model != HOSPITALS.model:
        return True
    name = "city-hospitals"
    label = say("Hospitals (optional: with no list, each district gets one zone)")
    if (upload := uploads.read_file(name, label, files.open_table, say("CSV, Excel, or a map of points."))) is None:
        return not uploads.has_file(name)
    fields = {
        column: spec.label for column, spec in HOSPITALS.tables["hospitals"].fields.items() if not spec.optional
    }
    selection = pick_columns(name, upload, "hospitals", fields, HOSPITALS.model)
    found = _read(name, files.read_hospitals, upload, selection)
    show_reading(name, found, found.problems, say("This list cannot be used yet."), fields)
    if found.problems:
        return False
    st.caption(
        say_count(
            "✓ {count:,} hospital with {beds:,.0f} beds",
            "✓ {count:,} hospitals with {beds:,.0f} beds",
            len(found.rows),
            beds=sum(row["capacity"] for row in found.rows),
        )
    )
    given.hospitals = found.rows
    given.assumed += found.assumed
    return True


def _read(name: str, reader: Callable[..., T], *arguments: Any) -> T:
    """Every click draws all the steps again, so a file is read anew only when its choices have changed."""
    readings = uploads.state_of(name).setdefault("readings", {})
    asked = (current().code, *arguments)
    if reader.__name__ not in readings or readings[reader.__name__][0] != asked:
        # A selection holds the planner's answers, which later clicks change in place.
        kept = tuple(deepcopy(one) if isinstance(one, files.Selection) else one for one in asked)
        readings[reader.__name__] = kept, reader(*arguments)
    result: T = readings[reader.__name__][1]
    return result


def _table(name: str, label: str, given: _Given) -> tuple[str, files.Upload | None]:
    """A file, or the map's own table, and the name under which the choices for it are kept."""
    from_map = f"{uploads.scope('city-map')}-{name}"
    upload: files.Upload | None
    if is_in_map := st.session_state.get(from_map):
        st.markdown(label)
        upload = files.table_of(given.layer)
    else:
        help_ = say("CSV, a workbook or a .dbf file.")
        upload = uploads.read_file(
            name, label, files.open_table, help_, known_names=list(given.outline.names.values())
        )
    if not uploads.has_file(name):
        st.checkbox(say("The figures are in the map's own table"), key=from_map, **KEPT)
    return from_map if is_in_map else name, upload


def _figures(
    name: str, upload: files.Upload, selection: files.Selection, fields: dict[str, str], given: _Given
) -> files.Figures | None:
    """One figure for each district. None while the table cannot be used."""
    figures = _read(name, files.read_figures, upload, selection, given.outline)
    match_names(name, figures.unmatched, lambda _: given.outline.names)
    show_reading(name, figures, figures.problems, say("This table cannot be used yet."), fields)
    if figures.problems:
        return None
    if figures.missing:
        names = joined(given.outline.names[id_] for id_ in figures.missing)
        st.error(
            say(
                "It has no figure for {names}. Add them to the file, or leave those districts out in step 1.",
                names=md(names),
            )
        )
        return None
    st.caption(say("✓ {total} in all", total=wording.whole(sum(figures.by_district.values()))))
    given.assumed += figures.assumed
    return figures


def _centres_and_create(workshop: Workshop, given: _Given) -> None:
    outline = given.outline
    population = given.population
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
        with st.container(horizontal=True):
            name = st.text_input(say("The city's name"), say("New city"), key=f"{key}-city", **KEPT)
            earthquake = None
            if given.deaths is not None:
                label = say("The earthquake's name")
                earthquake = st.text_input(label, key=f"{key}-quake", placeholder=say("optional"), **KEPT).strip()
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
                given.deaths,
                injured=given.injured,
                scenario_name=earthquake,
                currency=currency,
                per_dollar=rate,
                model=given.model,
                hospitals=given.hospitals,
                assumed=given.assumed,
            )
        except CaseError as error:
            show_problems(error.problems[:5], say("The city cannot be created yet."), HOSPITALS)
            return

        st.caption(patients_of(case))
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

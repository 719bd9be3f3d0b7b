"""Adding an earthquake as a scenario."""

from dataclasses import dataclass, replace

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.case.faults import fault_label
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case, Scenario
from bloodmodel.figures.scene import Marker, base_scene
from bloodmodel.files.maps.shakemap import ShakeMap, read_shakemap
from bloodmodel.hazard import earthquake
from bloodmodel.hazard.earthquake import Earthquake
from bloodmodel.language import mark, reason, say, say_count, together, without_marks
from bloodmodel.plan.options import OptionError
from bloodmodel.ui.data import uploads
from bloodmodel.ui.data.buildings import vulnerability_choice
from bloodmodel.ui.parts.entries import Form, figure, text_field
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.widgets import KEPT, choice, md, views
from bloodmodel.workspace.workshop import Workshop

_EPICENTRE = mark("An epicentre")
_SHAKEMAP = mark("A ShakeMap file")
_SHADINGS = {
    "intensity": mark("Intensity (MMI)"),
    "deaths": mark("Deaths"),
    "donors_available": mark("Donors available (0 to 1)"),
    "site_available": mark("Facility available (0 to 1)"),
}
_USUAL_PERCENT = 10.0

# Keys of what this tab remembers.
_NAME = "quake-name"
_CLEARED = (_NAME, "quake-total", "quake-chance")
_IS_PRESSED = "quake-is-pressed"
_LAST_ADDED = "quake-last-added"


@dataclass(frozen=True)
class _Entry:
    """All that the form holds."""

    quake: Earthquake
    name: str  # empty for the usual one
    percent: float

    def cleared(self) -> "_Entry":
        return _Entry(replace(self.quake, total_deaths=None), "", _USUAL_PERCENT)


def new_earthquake(workshop: Workshop, case: Case) -> None:
    """The form, beside a map of the harm that its earthquake would do."""
    form = Form("quake")
    left, right = st.columns([2, 3], gap="medium")
    with left:
        quake = _earthquake(case, form)
        if quake is None:
            return
        entry = _entry(case, quake, form)
        if views().get(_IS_PRESSED) and form.is_valid:
            _add(workshop, case, entry)
        views().pop(_IS_PRESSED, None)
        if added := _already_added(case, entry):
            st.success(md(say("Added {name}. Change the form to add another.", name=added.label)))
        try:
            rows = pd.DataFrame(earthquake.impacts(case, quake)).set_index("district")
        except OptionError as error:
            if not added:
                st.error(md(reason(error)))
            return
        if not added:
            st.markdown(
                say(
                    "**{deaths} deaths**, at intensity {least:.1f} to {most:.1f}.",
                    deaths=wording.whole(rows["deaths"].sum()),
                    least=rows["intensity"].min(),
                    most=rows["intensity"].max(),
                )
            )
        # The press is acted on when the page is next drawn, so that it takes in what was typed just before.
        st.button(
            say("Add this scenario"),
            key="quake-add",
            type="primary",
            on_click=views().update,
            args=({_IS_PRESSED: True},),
            disabled=not form.is_valid,
        )
        st.caption(_method(case, quake))
    with right:
        _map(case, quake, rows)


def _source(case: Case, form: Form) -> Earthquake | None:
    """An earthquake of which only the source is filled in, or None until its file is given."""
    names: dict[str, str] = {name: fault_label(case, name) for name in earthquake.faults_of(case)}
    names |= {name: name for name in (_EPICENTRE, _SHAKEMAP)}
    source = choice(st.selectbox, say("Source"), "quake_source", names)
    if source == _SHAKEMAP:
        return _shakemap(case)
    if source == _EPICENTRE:
        return _epicentre(case, form)
    return Earthquake(str(source))


def _epicentre(case: Case, form: Form) -> Earthquake:
    lat, lon = earthquake.middle_of(case)
    with st.container(horizontal=True):
        point = (
            form.number(say("Latitude"), f"lat-{lat}", lat, figure(-90, 90, "degrees north")),  # not shown
            form.number(say("Longitude"), f"lon-{lon}", lon, figure(-180, 180, "degrees east")),  # not shown
        )
        depth = form.number(say("Depth (km)"), "depth", earthquake.DEPTH_KM, figure(*earthquake.DEPTHS_KM, "km"))
    return Earthquake(point, depth_km=depth)


def _shakemap(case: Case) -> Earthquake | None:
    help_ = say("The grid.xml of a scenario or a real event, plain or zipped.")
    grid = uploads.read_file("shakemap", say("ShakeMap grid"), read_shakemap, help_)
    if grid is None:
        return None
    outside = len(earthquake.outside_of(case, grid))
    if not 0 < outside < len(case.districts):
        return Earthquake(grid)
    label = say_count(
        "Take {count} district outside it as unharmed", "Take {count} districts outside it as unharmed", outside
    )
    return Earthquake(grid, unharmed_outside=st.checkbox(label, key=f"{uploads.scope('shakemap')}-outside", **KEPT))


def _earthquake(case: Case, form: Form) -> Earthquake | None:
    quake = _source(case, form)
    if quake is None:
        return None
    with st.container(horizontal=True):
        if not isinstance(quake.source, ShakeMap):
            magnitude = form.number(say("Magnitude"), "magnitude", 7.0, figure(*earthquake.MAGNITUDES))
            quake = replace(quake, magnitude=magnitude)
        times = {"night": say("Night"), "day": say("Day")}
        time = choice(st.segmented_control, say("Time"), "quake_time", times, required=True)
    with st.container(horizontal=True):
        vulnerability = vulnerability_choice(case, form)
        total = form.number(
            say("Total deaths"),
            "total",
            None,
            figure(unit="people", optional=True),
            placeholder=say("as modelled"),
            help=say(
                "The equations are good for the pattern across districts, not for the total. Give it if you can."
            ),
        )
    return replace(quake, at_night=time == "night", vulnerability=vulnerability, total_deaths=total)


def _entry(case: Case, quake: Earthquake, form: Form) -> _Entry:
    name = views().get(_NAME, "")
    with st.container(horizontal=True):
        placeholder = earthquake.free_name(case, _usual_name(case, quake))
        text_field(say("Name"), _NAME, name, lambda text: views().update({_NAME: text}), placeholder=placeholder)
        help_ = say("The other scenarios share the rest, in their present proportions.")
        percent = form.number(
            say("Probability (%)"), "chance", _USUAL_PERCENT, figure(0, 100, "%"), help=help_, width=140
        )
    return _Entry(quake, name.strip(), percent)


def _usual_name(case: Case, quake: Earthquake) -> str:
    if isinstance(quake.source, ShakeMap):
        title = quake.source.title
    else:
        origin = fault_label(case, quake.source) if isinstance(quake.source, str) else say("Epicentre")
        title = say("{source} M{magnitude:.1f}", source=origin, magnitude=quake.magnitude)
    return without_marks(
        say("{title} (night)", title=title) if quake.at_night else say("{title} (day)", title=title)
    )


def _already_added(case: Case, entry: _Entry) -> Scenario | None:
    """The scenario that this very form added, unless it has been undone.

    The second half of a double click may come before or after the browser has cleared the form.
    """
    if _LAST_ADDED not in views():
        return None
    last, scenario = views()[_LAST_ADDED]
    is_the_same = entry in (last, last.cleared())
    return scenario if is_the_same and scenario in case.scenarios else None


def _add(workshop: Workshop, case: Case, entry: _Entry) -> None:
    """Add the scenario unless it is there already, and draw the page anew with a cleared form."""
    if not _already_added(case, entry):
        name = entry.name or _usual_name(case, entry.quake)
        try:
            larger = earthquake.add_earthquake(workshop.setup.edited_case(), entry.quake, name, entry.percent / 100)
        except (CaseError, OptionError) as error:
            st.error(md(reason(error)))
            return
        views()[_LAST_ADDED] = (entry, larger.scenarios[-1])
        workshop.use(larger)
    for key in (*_CLEARED, _IS_PRESSED):
        views().pop(key, None)
    st.rerun()


def _method(case: Case, quake: Earthquake) -> str:
    """Where the figures come from."""
    if isinstance(quake.source, ShakeMap):
        sentences = [say("Intensity is from the grid, at each district's point.")]
    else:
        sentences = [say("Intensity is after Allen, Wald and Worden 2012.")]
    if quake.total_deaths is None:
        sentences.append(say("Deaths are after USGS PAGER, and a quarter of that by day."))
        sentences.append(say("Real tolls are often several times higher or lower."))
    elif quake.vulnerability is None:
        sentences.append(
            say("With no country chosen, your total is shared out by the general curve of USGS PAGER.")
        )
    else:
        sentences.append(say("Your total is shared out by the curve of USGS PAGER."))
    sentences.append(say("Availability is an assumption."))
    if case.rows("hospitals"):
        sentences.append(say("So is the damage to hospitals, centres and roads, which is filled in from it."))
    return together(*sentences)


def _map(case: Case, quake: Earthquake, rows: pd.DataFrame) -> None:
    source = quake.source
    outside = earthquake.outside_of(case, source) if isinstance(source, ShakeMap) else []
    measure = choice(st.selectbox, say("Shade by"), "quake_shading", _SHADINGS)
    details = {
        id_: "\n".join(f"{label}: {wording.entry(row[key])}" for key, label in _SHADINGS.items())
        for id_, row in rows.iterrows()
    }
    scene = base_scene(
        case,
        {row.id: rows.loc[row.id, measure] for row in case.districts if row.id not in outside},
        _SHADINGS[measure],
        details,
        measure == "deaths",
        [source] if isinstance(source, str) else [],
        measure,
    )
    epicentre = source.epicentre if isinstance(source, ShakeMap) else source
    if isinstance(epicentre, tuple):
        lon, lat = scene.placed(epicentre[::-1])
        west, south, east, north = scene.bounds
        if west < lon < east and south < lat < north:
            scene.markers.append(Marker("epicentre", (lon, lat), tooltip=say("Epicentre")))
    show_map(scene, "quake", 604, 300)

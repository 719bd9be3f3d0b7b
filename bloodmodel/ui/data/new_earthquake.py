"""Adding an earthquake as a scenario."""

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.case.faults import fault_label
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.figures.scene import Marker, base_scene
from bloodmodel.files.maps.shakemap import ShakeMap, read_shakemap
from bloodmodel.hazard import earthquake
from bloodmodel.hazard.shaking import VULNERABILITY, Vulnerability
from bloodmodel.language import mark, reason, say, say_count, say_in, together, without_marks
from bloodmodel.plan.options import OptionError
from bloodmodel.ui.data import uploads
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.widgets import KEPT, choice, md, tell
from bloodmodel.workspace.workshop import Workshop

_EPICENTRE, _SHAKEMAP = mark("An epicentre"), mark("A ShakeMap file")
_SHADINGS = {
    "intensity": mark("Intensity (MMI)"),
    "deaths": mark("Deaths"),
    "donors_available": mark("Donors available (0 to 1)"),
    "site_available": mark("Facility available (0 to 1)"),
}


def vulnerability_choice(case: Case, form: Form) -> Vulnerability:
    """It starts on the city's own country, if that is known."""
    names = {
        mark("Iran"): say("Like Iran's"),
        mark("Turkey"): say("Like Turkey's"),
        "": say_in("buildings", "Other"),
    }  # not shown
    country = earthquake.country_of(case)
    help_ = say("Picks the USGS PAGER curve of deaths against shaking. For another country, enter its two figures.")
    if name := choice(
        st.selectbox, say("Buildings"), f"buildings-{country}", names, country or "", help=help_, width=170
    ):
        return VULNERABILITY[name]
    theta = form.number(say("PAGER theta"), "theta", 11.0, figure(5, 100), width=120)
    return Vulnerability(theta, form.number(say("PAGER beta"), "beta", 0.12, figure(0.05, 2), width=120))


def _source(case: Case, form: Form) -> str | tuple[float, float] | ShakeMap | None:
    names: dict[str, str] = {name: fault_label(case, name) for name in earthquake.faults_of(case)}
    names |= {name: name for name in (_EPICENTRE, _SHAKEMAP)}
    if (source := choice(st.selectbox, say("Source"), "quake_source", names)) == _SHAKEMAP:
        help_ = say("The grid.xml of a scenario or a real event, plain or zipped.")
        return uploads.read_file("shakemap", say("ShakeMap grid"), read_shakemap, help_)
    if source != _EPICENTRE:
        return str(source)
    lat, lon = earthquake.middle_of(case)
    with st.container(horizontal=True):
        return (
            form.number(say("Latitude"), f"lat-{lat}", lat, figure(-90, 90, "degrees north")),  # not shown
            form.number(say("Longitude"), f"lon-{lon}", lon, figure(-180, 180, "degrees east")),  # not shown
        )


def new_earthquake(workshop: Workshop, case: Case) -> None:
    left, right = st.columns([2, 3], gap="medium")
    with left:
        if (source := _source(case, form := Form("quake"))) is None:
            return
        grid = source if isinstance(source, ShakeMap) else None
        outside = earthquake.outside_of(case, grid) if grid else []
        label = say_count(
            "Take {count} district outside it as unharmed",
            "Take {count} districts outside it as unharmed",
            len(outside),
        )
        unharmed = 0 < len(outside) < len(case.districts) and st.checkbox(
            label, key=f"{uploads.scope('shakemap')}-outside", **KEPT
        )
        with st.container(horizontal=True):
            magnitude = (
                0 if grid else form.number(say("Magnitude"), "magnitude", 7.0, figure(*earthquake.MAGNITUDES))
            )
            time = choice(
                st.segmented_control,
                say("Time"),
                "quake_time",
                {"night": say("Night"), "day": say("Day")},
                required=True,
            )
        with st.container(horizontal=True):
            vulnerability = vulnerability_choice(case, form)
            help_ = say(
                "The equations are good for the pattern across districts, not for the total. Give it if you can."
            )
            total = form.number(
                say("Total deaths"),
                "total",
                None,
                figure(unit="people", optional=True),
                placeholder=say("as modelled"),
                help=help_,
            )
        quake = earthquake.Earthquake(
            source, magnitude, time == "night", vulnerability, total, unharmed_outside=unharmed
        )
        origin = fault_label(case, source) if isinstance(source, str) else say("Epicentre")
        title = grid.title if grid else say("{source} M{magnitude:.1f}", source=origin, magnitude=magnitude)
        usual_name = without_marks(
            say("{title} (night)", title=title) if time == "night" else say("{title} (day)", title=title)
        )
        with st.container(horizontal=True):
            name = (
                st.text_input(say("Name"), placeholder=usual_name, key="quake-name", **KEPT).strip() or usual_name
            )
            help_ = say("The other scenarios share the rest, in their present proportions.")
            chance = form.number(say("Probability (%)"), "chance", 10.0, figure(0, 100, "%"), help=help_, width=140)
        try:
            rows = pd.DataFrame(earthquake.impacts(case, quake)).set_index("district")
        except OptionError as error:
            st.error(md(reason(error)))
            return

        def add() -> None:
            try:
                workshop.use(earthquake.add_earthquake(workshop.setup.edited_case(), quake, name, chance / 100))
                tell(say("Added {name}.", name=name))
            except (CaseError, OptionError) as error:
                tell(reason(error))

        st.markdown(
            say(
                "**{deaths} deaths**, at intensity {least:.1f} to {most:.1f}.",
                deaths=wording.whole(rows["deaths"].sum()),
                least=rows["intensity"].min(),
                most=rows["intensity"].max(),
            )
        )
        st.button(say("Add this scenario"), type="primary", on_click=add, disabled=not form.is_valid)
        st.caption(
            together(
                say("Intensity is from the grid, at each district's point.")
                if grid
                else say("Intensity is after Allen, Wald and Worden 2012."),
                say("Deaths are after USGS PAGER, and a quarter of that by day. Availability is an assumption."),
                say("So is the damage to hospitals, centres and roads, which is filled in from it.")
                * bool(case.rows("hospitals")),
            )
        )
    with right:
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
        if isinstance(epicentre := grid.epicentre if grid else source, tuple):
            (lon, lat), (west, south, east, north) = scene.placed(epicentre[::-1]), scene.bounds
            if west < lon < east and south < lat < north:
                scene.markers.append(Marker("epicentre", (lon, lat), tooltip=say("Epicentre")))
        show_map(scene, "quake", 604, 300)

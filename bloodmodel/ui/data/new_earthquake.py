"""Adding an earthquake as a scenario."""

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.figures.scene import Marker, base_scene
from bloodmodel.hazard import earthquake
from bloodmodel.hazard.shaking import VULNERABILITY, Vulnerability
from bloodmodel.plan.options import OptionError
from bloodmodel.ui.parts.widgets import KEPT, choice, md, show_map
from bloodmodel.workspace.workshop import Workshop

_EPICENTRE = "An epicentre"
_SHADINGS = {
    "intensity": "Intensity (MMI)",
    "deaths": "Deaths",
    "donors_available": "Donors available (0 to 1)",
    "site_available": "Facility available (0 to 1)",
}


def vulnerability_choice() -> Vulnerability:
    names = {name: f"Like {name}'s" for name in VULNERABILITY} | {"": "Other"}
    help_ = "Picks the USGS PAGER curve of deaths against shaking."
    if name := choice(st.selectbox, "Buildings", "vulnerability", names, help=help_):
        return VULNERABILITY[name]
    theta = st.number_input("PAGER theta", 5.0, 100.0, 11.0, key="theta", **KEPT)
    return Vulnerability(theta, st.number_input("PAGER beta", 0.05, 2.0, 0.12, key="beta", **KEPT))


def _source(case: Case) -> str | tuple[float, float]:
    names = {name: name for name in [*earthquake.faults_of(case), _EPICENTRE]}
    if (source := choice(st.selectbox, "Source", "quake_source", names)) != _EPICENTRE:
        return str(source)
    lat, lon = (round(float(value), 2) for value in case.table("districts")[["lat", "lon"]].mean())
    with st.container(horizontal=True):
        return (
            st.number_input("Latitude", -90.0, 90.0, lat, 0.02, "%.3f", key=f"quake-lat-{lat}", **KEPT),
            st.number_input("Longitude", -180.0, 180.0, lon, 0.02, "%.3f", key=f"quake-lon-{lon}", **KEPT),
        )


def new_earthquake(workshop: Workshop, case: Case) -> None:
    left, right = st.columns([2, 3], gap="medium")
    with left:
        source = _source(case)
        with st.container(horizontal=True):
            magnitude = st.number_input(
                "Magnitude", *earthquake.MAGNITUDES, 7.0, 0.1, "%.1f", key="magnitude", **KEPT
            )
            time = choice(
                st.segmented_control, "Time", "quake_time", {"night": "Night", "day": "Day"}, required=True
            )
        with st.container(horizontal=True):
            vulnerability = vulnerability_choice()
            help_ = (
                "The equations are good for the pattern across districts, not for the total. Give it if you can."
            )
            total = st.number_input(
                "Total deaths",
                0,
                None,
                None,
                1000,
                placeholder="as modelled",
                help=help_,
                key="quake-total",
                **KEPT,
            )
        quake = earthquake.Earthquake(source, magnitude, time == "night", vulnerability, total)
        usual_name = f"{source if isinstance(source, str) else 'Epicentre'} M{magnitude:.1f} ({time})"
        with st.container(horizontal=True):
            name = st.text_input("Name", placeholder=usual_name, key="quake-name", **KEPT).strip() or usual_name
            help_ = "The other scenarios share the rest, in their present proportions."
            chance = st.number_input(
                "Probability (%)", 0.0, 100.0, 10.0, 1.0, "%g", help=help_, key="quake-chance", width=140, **KEPT
            )
        try:
            rows = pd.DataFrame(earthquake.impacts(case, quake)).set_index("district")
        except OptionError as error:
            st.error(md(error))
            return

        def add() -> None:
            try:
                workshop.use(earthquake.add_earthquake(workshop.setup.edited_case(), quake, name, chance / 100))
                st.session_state["message"] = f"Added {name}. Press Solve to plan for it."
            except (CaseError, OptionError) as error:
                st.session_state["message"] = str(error)

        st.markdown(
            f"**{wording.whole(rows['deaths'].sum())} deaths**, at intensity "
            f"{rows['intensity'].min():.1f} to {rows['intensity'].max():.1f}."
        )
        st.button("Add this scenario", type="primary", on_click=add)
        st.caption(
            "Intensity after Allen, Wald and Worden 2012; deaths after USGS PAGER, and a quarter of that "
            "by day. Availability is an assumption."
            + " So is the damage to hospitals, centres and roads, which is filled in from it."
            * bool(case.rows("hospitals"))
        )
    with right:
        measure = choice(st.selectbox, "Shade by", "quake_shading", _SHADINGS)
        details = {
            id_: "\n".join(f"{label}: {wording.entry(row[key])}" for key, label in _SHADINGS.items())
            for id_, row in rows.iterrows()
        }
        scene = base_scene(
            case, rows[measure].to_dict(), _SHADINGS[measure], details, measure == "deaths", faults=True
        )
        if not isinstance(source, str):
            scene.markers.append(Marker("epicentre", source[::-1], tooltip="Epicentre"))
        show_map(scene, "quake", width=580, height=400)

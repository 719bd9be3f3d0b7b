"""Adding an earthquake as a scenario."""

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.figures.scene import Marker, base_scene
from bloodmodel.hazard import earthquake
from bloodmodel.hazard.shaking import VULNERABILITY, Vulnerability, country_at
from bloodmodel.plan.options import OptionError
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.widgets import KEPT, choice, md, tell
from bloodmodel.workspace.workshop import Workshop

_EPICENTRE = "An epicentre"
_SHADINGS = {
    "intensity": "Intensity (MMI)",
    "deaths": "Deaths",
    "donors_available": "Donors available (0 to 1)",
    "site_available": "Facility available (0 to 1)",
}


def _middle(case: Case) -> tuple[float, float]:
    lat, lon = (round(float(value), 2) for value in case.table("districts")[["lat", "lon"]].mean())
    return lat, lon


def vulnerability_choice(case: Case, form: Form) -> Vulnerability:
    """It starts on the city's own country, if that is known."""
    names, country = {name: f"Like {name}'s" for name in VULNERABILITY} | {"": "Other"}, country_at(*_middle(case))
    help_ = "Picks the USGS PAGER curve of deaths against shaking. For another country, enter its two figures."
    if name := choice(
        st.selectbox, "Buildings", f"buildings-{country}", names, country or "", help=help_, width=170
    ):
        return VULNERABILITY[name]
    theta = form.number("PAGER theta", "theta", 11.0, figure(5, 100), width=120)
    return Vulnerability(theta, form.number("PAGER beta", "beta", 0.12, figure(0.05, 2), width=120))


def _source(case: Case, form: Form) -> str | tuple[float, float]:
    names = {name: name for name in [*earthquake.faults_of(case), _EPICENTRE]}
    if (source := choice(st.selectbox, "Source", "quake_source", names)) != _EPICENTRE:
        return str(source)
    lat, lon = _middle(case)
    with st.container(horizontal=True):
        return form.number("Latitude", f"lat-{lat}", lat, figure(-90, 90)), form.number(
            "Longitude", f"lon-{lon}", lon, figure(-180, 180)
        )


def new_earthquake(workshop: Workshop, case: Case) -> None:
    left, right = st.columns([2, 3], gap="medium")
    with left:
        source = _source(case, form := Form("quake"))
        with st.container(horizontal=True):
            magnitude = form.number("Magnitude", "magnitude", 7.0, figure(*earthquake.MAGNITUDES))
            time = choice(
                st.segmented_control, "Time", "quake_time", {"night": "Night", "day": "Day"}, required=True
            )
        with st.container(horizontal=True):
            vulnerability = vulnerability_choice(case, form)
            help_ = (
                "The equations are good for the pattern across districts, not for the total. Give it if you can."
            )
            total = form.number(
                "Total deaths",
                "total",
                None,
                figure(unit="people", optional=True),
                placeholder="as modelled",
                help=help_,
            )
        quake = earthquake.Earthquake(source, magnitude, time == "night", vulnerability, total)
        usual_name = f"{source if isinstance(source, str) else 'Epicentre'} M{magnitude:.1f} ({time})"
        with st.container(horizontal=True):
            name = st.text_input("Name", placeholder=usual_name, key="quake-name", **KEPT).strip() or usual_name
            help_ = "The other scenarios share the rest, in their present proportions."
            chance = form.number("Probability (%)", "chance", 10.0, figure(0, 100, "%"), help=help_, width=140)
        try:
            rows = pd.DataFrame(earthquake.impacts(case, quake)).set_index("district")
        except OptionError as error:
            st.error(md(error))
            return

        def add() -> None:
            try:
                workshop.use(earthquake.add_earthquake(workshop.setup.edited_case(), quake, name, chance / 100))
                tell(f"Added {name}.")
            except (CaseError, OptionError) as error:
                tell(str(error))

        st.markdown(
            f"**{wording.whole(rows['deaths'].sum())} deaths**, at intensity "
            f"{rows['intensity'].min():.1f} to {rows['intensity'].max():.1f}."
        )
        st.button("Add this scenario", type="primary", on_click=add, disabled=not form.is_valid)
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
            case,
            rows[measure].to_dict(),
            _SHADINGS[measure],
            details,
            measure == "deaths",
            [source] if isinstance(source, str) else [],
            measure,
        )
        if not isinstance(source, str):
            scene.markers.append(Marker("epicentre", source[::-1], tooltip="Epicentre"))
        show_map(scene, "quake", 604, 300)

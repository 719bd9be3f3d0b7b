"""Adding an earthquake, and stress-testing a plan on many."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bloodmodel import wording
from bloodmodel.case.problems import CaseError
from bloodmodel.case.schema import Case
from bloodmodel.figures import analysis_charts, style
from bloodmodel.figures.scene import Marker, base_scene
from bloodmodel.hazard import earthquake, sampling
from bloodmodel.hazard.shaking import VULNERABILITY, Vulnerability
from bloodmodel.hazard.stress import stress_test
from bloodmodel.model.inputs import prepare
from bloodmodel.plan.options import OptionError
from bloodmodel.ui.questions import ask
from bloodmodel.ui.widgets import KEPT, chart, choice, md, show_map, table
from bloodmodel.ui.workshop import Workshop

_EPICENTRE = "An epicentre"
_SHADINGS = {
    "intensity": "Intensity (MMI)",
    "deaths": "Deaths",
    "donors_available": "Donors available (0 to 1)",
    "site_available": "Facility available (0 to 1)",
}


def _vulnerability() -> Vulnerability:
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
            vulnerability = _vulnerability()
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
                workshop.use(earthquake.add_earthquake(case, quake, name, chance / 100))
                st.session_state["message"] = f"Added {name}. Press Solve to plan for it."
            except CaseError as error:
                st.session_state["message"] = str(error)

        st.markdown(
            f"**{wording.whole(rows['deaths'].sum())} deaths**, at intensity "
            f"{rows['intensity'].min():.1f} to {rows['intensity'].max():.1f}."
        )
        st.button("Add this scenario", type="primary", on_click=add)
        st.caption(
            "Intensity after Allen, Wald and Worden 2012; deaths after USGS PAGER, and a quarter of that "
            "by day. Availability is an assumption."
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


def stress(workshop: Workshop, case: Case) -> None:
    st.markdown(
        "How does the plan fare in earthquakes that it was not built for? They are drawn at random, "
        "under assumptions."
    )
    inputs = prepare(case)
    usual_deaths = round(float(inputs.probability @ inputs.deaths.sum(axis=1)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input("Earthquakes", 20, 2000, 200, 50, key="stress-count", **KEPT)
        seed = st.number_input(
            "Seed", 0, 10**6, 1, key="stress-seed", help="The same seed gives the same earthquakes.", **KEPT
        )
        help_ = (
            "It starts as the mean of this case's scenarios. Blank takes the equations' own, which is "
            "far less sure."
        )
        mean = st.number_input(
            "Mean deaths",
            0,
            None,
            None,
            1000,
            key=_preset(f"stress-mean-{usual_deaths}", usual_deaths),
            help=help_,
            **KEPT,
        )
        vulnerability = _vulnerability()
        magnitudes = st.slider(
            "Magnitudes", *earthquake.MAGNITUDES, (6.0, 7.5), 0.1, "%.1f", key="stress-magnitudes", **KEPT
        )
    every = sampling.sources_of(case)
    sources = st.multiselect(
        "Sources, each as likely",
        every,
        every,
        key=f"stress-sources-{hash(tuple(every))}",
        placeholder="All",
        **KEPT,
    )
    how = sampling.Sampling(count, seed, tuple(sources), magnitudes, vulnerability, mean)

    def optimise() -> None:
        try:
            workshop.use(sampling.sampled_case(workshop.edited or case, replace(how, seed=seed + 1)))
            workshop.solve()
            st.session_state["message"] = (
                "The sample now stands in for the scenarios. Restore a run, or Reset all, to go back."
            )
        except (OptionError, CaseError) as error:
            st.session_state["message"] = str(error)

    help_ = (
        "Replaces the scenarios with a sample like this, and solves. It takes the next seed, so that "
        "a stress test stays a fair one."
    )
    beside = partial(
        st.button, "Plan for such a sample", on_click=optimise, help=help_, disabled=bool(workshop.worker.job)
    )
    solver = workshop.setup.solver
    outcome = ask(
        *(workshop, "stress", "Stress-test the plan", stress_test, workshop.current_plan, how),
        needs_plan=True,
        details=how,
        beside=beside,
        time_limit=solver["time_limit"],
    )
    if not outcome:
        return
    test, scenarios = outcome.result, outcome.result.tested.table("scenarios")
    if outcome.details != how:
        st.caption("These results are for the earlier settings of the sample.")
    titles = {"cost": f"Cost ({case.currency})", "waiting": "Units waiting", "outside": "Units from outside"}
    cells = test.summary.assign(
        text=[
            f"{wording.short(r.value)}  ({wording.short(r.low)} to {wording.short(r.high)})"
            for r in test.summary.itertuples()
        ]
    )
    wide = cells.pivot(index="statistic", columns="figure", values="text")[list(titles)].rename(
        columns=titles, index=str.capitalize
    )
    table(wide.rename_axis(f"Of {len(scenarios):,} earthquakes (95% confidence)").reset_index(), row_height=30)
    for column, (figure, title), colour in zip(
        st.columns(3), titles.items(), (style.NEUTRAL, style.WAITING, style.OUTSIDE), strict=True
    ):
        with column:
            chart(analysis_charts.spread_of(scenarios[figure], title, colour), f"spread-{figure}")
    st.caption(
        f"The responses are proven to within {wording.gap_percent(test.tested.gap)}. The intervals "
        "cover the luck of "
        "the draw, not the assumptions. Targets, stock losses and outside limits are left out."
    )


def _preset(key: str, value: int) -> str:
    """Gives a field that may be left blank a first value."""
    st.session_state.setdefault(key, value)
    return key

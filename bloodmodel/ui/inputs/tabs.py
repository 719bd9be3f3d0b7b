"""The Inputs page's tabs. Between them they cover every field of the catalogue."""

from collections.abc import Callable, Sequence

import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis.differences import Difference
from bloodmodel.case.catalogue import Catalogue
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.language import joined, mark, named, say, say_count
from bloodmodel.report.assumptions import assumptions
from bloodmodel.ui.grid.inbox import after_entries
from bloodmodel.ui.inputs.fields import editing, setting_field
from bloodmodel.ui.inputs.grids import table_editor
from bloodmodel.ui.inputs.row_tools import row_tools
from bloodmodel.ui.parts.widgets import choice, heading, md, table
from bloodmodel.workspace import edits, probabilities
from bloodmodel.workspace.workshop import Workshop

_MOST_LISTED = 30
_PRODUCTS = {"blood": mark("Blood"), "plasma": mark("Plasma"), "platelets": mark("Platelets")}
_OF_BLOOD = ("demand.", "prestock.")


def changes(workshop: Workshop) -> None:
    """The list of what differs from the case as loaded, with a way back."""
    drawn = workshop.setup
    loaded = Draft.of(drawn.baseline)
    every = edits.own_differences(loaded, drawn.draft)
    # Probabilities move together, so they are one change.
    shares = [one for one in every if one.field == "probability"]
    found = [one for one in every if one.field != "probability"] + shares[:1]

    def reset(difference: Difference) -> None:
        with editing(workshop, drawn) as setup:
            for one in shares if difference in shares else [difference]:
                edits.undo(setup.draft, one)
            if difference in shares:
                setup.typed = []
                if len(setup.draft.tables["scenarios"]) != len(setup.baseline.scenarios):
                    probabilities.normalise(setup.draft)

    def reset_all() -> None:
        with workshop.editing() as setup:
            if setup.scope == drawn.scope:
                setup.draft = Draft.of(setup.baseline)
                setup.what_ifs = {}
                setup.typed = []

    with st.popover(say_count("{count:,} change", "{count:,} changes", len(found)), disabled=not found):
        for n, one in enumerate(found[:_MOST_LISTED]):
            with st.container(horizontal=True, vertical_alignment="center", width=520):
                what = say("{field} ({where})", field=one.label, where=one.where) if one.where else one.label
                told = say(
                    "{what}: {before} → {after}",
                    what=what,
                    before=wording.entry(one.before),
                    after=wording.entry(one.after),
                )
                st.markdown(say("The scenarios' probabilities") if one in shares else md(told), width="stretch")
                if one.field:
                    st.button(say("Reset"), key=f"reset-{n}", on_click=after_entries(reset), args=(one,))
        if len(found) > _MOST_LISTED:
            st.caption(say("And {count:,} more.", count=len(found) - _MOST_LISTED))
    is_as_loaded = drawn.draft == loaded and not drawn.what_ifs
    # A new key closes it once it has been used.
    with st.popover(
        say("Reset all"), icon=":material/restart_alt:", disabled=is_as_loaded, key=f"ask-reset-{is_as_loaded}"
    ):
        st.markdown(
            say("Go back to the case as loaded, with no what-ifs? Your runs stay, and Undo brings the edits back.")
        )
        st.button(say("Yes, reset all"), key="reset_all", type="primary", on_click=after_entries(reset_all))


def what_if_note(workshop: Workshop) -> None:
    with st.container(key="what_if_note"):
        if names := workshop.setup.what_if_names():
            st.info(
                say("On top of these figures, from the sidebar: {names}.", names=md(joined(names))),
                icon=":material/layers:",
            )


def _fields(workshop: Workshop, paths: Sequence[str]) -> None:
    """Those that the case has."""
    paths = [path for path in paths if path in workshop.setup.draft.settings]
    for start in range(0, len(paths), 3):
        for column, path in zip(st.columns(3, vertical_alignment="bottom"), paths[start : start + 3], strict=False):
            with column:
                setting_field(workshop, path, "input")


def _product_fields(workshop: Workshop, is_money: bool) -> None:
    for column, product in zip(st.columns(3), PRODUCTS, strict=True):
        with column.container(border=True):
            heading(_PRODUCTS[product])
            for path, spec in workshop.setup.draft.catalogue.settings.items():
                if path.startswith(f"products.{product}.") and ("money" in spec.unit) == is_money:
                    setting_field(workshop, path, "input")


def _settings(workshop: Workshop, is_money: bool) -> list[str]:
    """Other than the products'."""
    specs = workshop.setup.draft.catalogue.settings
    return [
        path
        for path, spec in specs.items()
        if ("money" in spec.unit) == is_money and not path.startswith("products.")
    ]


def _has(workshop: Workshop, table: str, *columns: str) -> list[str]:
    return [column for column in columns if column in workshop.setup.draft.catalogue.tables[table].fields]


def _optional_table(workshop: Workshop, table: str, title: str) -> None:
    if table in workshop.setup.draft.tables:
        heading(title)
        table_editor(workshop, table, new_row={})


def donors(workshop: Workshop) -> None:
    table_editor(workshop, "districts", ["name", "local_name", "donation_capacity", "population"], view="donors")


def scenarios(workshop: Workshop) -> None:
    st.caption(say("Type a probability as a percentage. It is used as typed, and the others share the rest."))
    table_editor(workshop, "scenarios")
    row_tools(workshop, "scenarios", say("Add a scenario"), say("Remove a scenario"))


def costs(workshop: Workshop) -> None:
    _fields(workshop, _settings(workshop, is_money=True))
    _product_fields(workshop, is_money=True)
    st.caption(say("Each district's facility cost is under Facilities."))


def facilities(workshop: Workshop) -> None:
    columns = _has(workshop, "districts", "name", "site", "site_cost", "site_capacity", "centre")
    table_editor(workshop, "districts", columns, view="sites")


def centres(workshop: Workshop) -> None:
    table_editor(
        workshop,
        "centres",
        _has(workshop, "centres", "name", "site", "site_cost", "processing_capacity", "mobile_units"),
    )
    storage = ["name", *(f"{product}_storage" for product in PRODUCTS), "storage_cost_factor"]
    table_editor(workshop, "centres", storage, view="storage")
    row_tools(workshop, "centres", say("Add a centre"), say("Remove a centre"))
    _optional_table(workshop, "centre_demand", say("Demand given directly, in place of deaths"))


def hospitals(workshop: Workshop) -> None:
    table_editor(workshop, "hospitals")
    row_tools(workshop, "hospitals", say("Add a hospital"), say("Remove a hospital"))


def shelves(workshop: Workshop) -> None:
    st.caption(say("What each centre and hospital holds and uses on a normal day. One with no row holds nothing."))
    table_editor(workshop, "shelves", new_row={})


def suppliers(workshop: Workshop) -> None:
    st.caption(say("Nothing else comes from outside the city. Each scenario's delay is under Scenarios."))
    table_editor(workshop, "suppliers", new_row={})


def impacts(workshop: Workshop) -> None:
    draft = workshop.setup.draft
    with st.container(horizontal=True):
        names = {row["id"]: named(str(row["name"]), row.get("local_name")) for row in draft.tables["scenarios"]}
        scenario = choice(
            st.selectbox, say("Scenario"), "impact_scenario", names, label_visibility="collapsed", width=360
        )
        tables = {name: spec.label for name, spec in draft.catalogue.tables.items() if name.endswith("impacts")}
        name = choice(
            st.segmented_control, "On", "impact_table", tables, required=True, label_visibility="collapsed"
        )
    spec = draft.catalogue.tables[name]
    columns, new_row = (
        [c for c in spec.fields if c != "scenario"],
        {"scenario": scenario} if spec.optional else None,
    )
    table_editor(workshop, name, columns, lambda row: row["scenario"] == scenario, scenario, new_row)


def blood(workshop: Workshop) -> None:
    _fields(workshop, [path for path in _settings(workshop, is_money=False) if path.startswith(_OF_BLOOD)])
    _product_fields(workshop, is_money=False)
    left, right = st.columns(2)
    with left:
        heading(say("Blood groups"))
        table_editor(workshop, "blood_groups")
        row_tools(workshop, "blood_groups", say("Add a group"), say("Remove a group"))
    with right:
        heading(say("Who may receive what"))
        product = choice(
            st.segmented_control,
            say("Product"),
            "product",
            _PRODUCTS,
            required=True,
            label_visibility="collapsed",
        )
        table_editor(
            workshop,
            "compatibility",
            ["donor", "recipient"],
            lambda row: row["product"] == product,
            product,
            {"product": product},
        )


def operations(workshop: Workshop) -> None:
    specs = workshop.setup.draft.catalogue.settings
    paths = [path for path in _settings(workshop, is_money=False) if not path.startswith(_OF_BLOOD)]
    _fields(workshop, sorted(paths, key=lambda path: specs[path].kind == "text"))


def places(workshop: Workshop) -> None:
    left, right = st.columns(2)
    with left:
        heading(say("Districts"))
        table_editor(workshop, "districts", ["id", "name", "lat", "lon"], view="places")
        row_tools(workshop, "districts", say("Add a district"), say("Remove a district"))
    with right:
        heading(say("Blood centres"))
        table_editor(
            workshop, "centres", _has(workshop, "centres", "id", "name", "local_name", "lat", "lon"), view="places"
        )
        _optional_table(workshop, "road_distances", say("Road distances, in place of the straight-line estimate"))


def sources(workshop: Workshop) -> None:
    table(
        assumptions(workshop.edited or workshop.setup.baseline),
        row_height=30,
        height=440,
        column_config={say("Basis"): st.column_config.TextColumn(width=1400)},
    )
    with st.expander(say("Edit the sources")):
        st.caption(say("The first row that matches a field counts. A figure that you change is marked as edited."))
        table_editor(workshop, "sources", new_row={})


def tabs_for(catalogue: Catalogue) -> dict[str, Callable[[Workshop], None]]:
    """Each is shown if the case has the table beside it."""
    every = {
        mark("Donors"): (donors, "districts"),
        mark("Scenarios"): (scenarios, "scenarios"),
        mark("Costs"): (costs, "districts"),
        mark("Facilities"): (facilities, "districts"),
        mark("Centres"): (centres, "centres"),
        mark("Hospitals"): (hospitals, "hospitals"),
        mark("Everyday stock"): (shelves, "shelves"),
        mark("Suppliers"): (suppliers, "suppliers"),
        mark("Impacts"): (impacts, "impacts"),
        mark("Blood"): (blood, "blood_groups"),
        mark("Operations"): (operations, "districts"),
        mark("Places"): (places, "districts"),
        mark("Sources"): (sources, "sources"),
    }
    return {title: draw for title, (draw, table) in every.items() if table in catalogue.tables}

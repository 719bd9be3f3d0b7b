"""The Inputs page's tabs. Between them they cover every field of the catalogue."""

from collections.abc import Sequence

import streamlit as st

from bloodmodel import wording
from bloodmodel.analysis.differences import Difference, differences
from bloodmodel.case.catalogue import SETTINGS, TABLES
from bloodmodel.case.draft import Draft
from bloodmodel.case.schema import PRODUCTS
from bloodmodel.report.assumptions import assumptions
from bloodmodel.ui.editors import row_tools, setting_field, table_editor
from bloodmodel.ui.widgets import choice, heading, md, table
from bloodmodel.ui.workshop import Workshop
from bloodmodel.workspace import edits

_COSTS = [path for path, spec in SETTINGS.items() if "money" in spec.unit and not path.startswith("products.")]
_MOST_LISTED = 30


def changes(workshop: Workshop) -> None:
    """The list of what differs from the case as loaded, with a way back."""
    setup = workshop.setup
    loaded = Draft.of(setup.baseline)
    found = differences(loaded, setup.draft)

    def reset(difference: Difference | None) -> None:
        with workshop.editing() as setup:
            if difference:
                edits.undo(setup.draft, difference)
            else:
                setup.draft, setup.what_ifs = Draft.of(setup.baseline), {}

    with st.popover(wording.counted(len(found), "change"), disabled=not found):
        for n, one in enumerate(found[:_MOST_LISTED]):
            with st.container(horizontal=True, vertical_alignment="center", width=520):
                where = f" ({one.where})" if one.where else ""
                st.markdown(
                    md(f"{one.label}{where}: {wording.entry(one.before)} → {wording.entry(one.after)}"),
                    width="stretch",
                )
                if one.field:
                    st.button("Reset", key=f"reset-{n}", on_click=reset, args=(one,))
        if len(found) > _MOST_LISTED:
            st.caption(f"And {len(found) - _MOST_LISTED:,} more.")
    is_as_loaded = setup.draft == loaded and not setup.what_ifs
    help_ = "Back to the case as loaded, with no what-ifs. Your runs stay."
    st.button(
        "Reset all",
        key="reset_all",
        icon=":material/undo:",
        on_click=reset,
        args=(None,),
        disabled=is_as_loaded,
        help=help_,
    )


def what_if_note(workshop: Workshop) -> None:
    with st.container(key="what_if_note"):
        if names := workshop.setup.what_if_names():
            st.info(
                f"On top of these figures, from the sidebar: {md(wording.joined(names))}.", icon=":material/layers:"
            )


def _fields(workshop: Workshop, paths: Sequence[str]) -> None:
    for start in range(0, len(paths), 3):
        for column, path in zip(st.columns(3, vertical_alignment="bottom"), paths[start : start + 3], strict=False):
            with column:
                setting_field(workshop, path, "input")


def _product_fields(workshop: Workshop, names: Sequence[str]) -> None:
    for column, product in zip(st.columns(3), PRODUCTS, strict=True):
        with column.container(border=True):
            heading(product.title())
            for name in names:
                setting_field(workshop, f"products.{product}.{name}", "input")


def donors(workshop: Workshop) -> None:
    st.caption("Double-click a cell to edit it, or paste a column from a spreadsheet. Point at a heading for help.")
    table_editor(workshop, "districts", ["name", "local_name", "donation_capacity", "population"], view="donors")


def scenarios(workshop: Workshop) -> None:
    table_editor(workshop, "scenarios")
    row_tools(workshop, "scenarios", "scenario")


def costs(workshop: Workshop) -> None:
    _fields(workshop, _COSTS)
    _product_fields(workshop, ["outside_cost", "delay_cost", "holding_cost"])
    st.caption("Each district's facility cost is under Facilities.")


def facilities(workshop: Workshop) -> None:
    table_editor(workshop, "districts", ["name", "site", "site_cost", "site_capacity", "centre"], view="sites")


def centres(workshop: Workshop) -> None:
    table_editor(workshop, "centres", ["name", "processing_capacity", "mobile_units", "storage_cost_factor"])
    table_editor(workshop, "centres", ["name", *(f"{product}_storage" for product in PRODUCTS)], view="storage")
    row_tools(workshop, "centres", "centre")
    left, right = st.columns(2)
    with left:
        heading("Stock that survives, where not all does")
        table_editor(workshop, "centre_impacts", new_row={})
    with right:
        heading("Demand given directly, in place of deaths")
        table_editor(workshop, "centre_demand", new_row={})


def impacts(workshop: Workshop) -> None:
    names = {row["id"]: str(row["name"]) for row in workshop.setup.draft.tables["scenarios"]}
    scenario = choice(st.selectbox, "Scenario", "impact_scenario", names, label_visibility="collapsed", width=360)
    columns = [column for column in TABLES["impacts"].fields if column != "scenario"]
    table_editor(workshop, "impacts", columns, lambda row: row["scenario"] == scenario, scenario)


def blood(workshop: Workshop) -> None:
    _fields(workshop, ["demand.injured_per_death", "demand.transfused_share", "prestock.separable_share"])
    _product_fields(workshop, ["units_per_patient", "separation_yield", "outside_limit"])
    left, right = st.columns(2)
    with left:
        heading("Blood groups")
        table_editor(workshop, "blood_groups")
        row_tools(workshop, "blood_groups", "group")
    with right:
        heading("Who may receive what")
        product = choice(
            st.segmented_control,
            "Product",
            "product",
            {p: p.title() for p in PRODUCTS},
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
    elsewhere = ("products.", "demand.", "prestock.")
    paths = [path for path in SETTINGS if path not in _COSTS and not path.startswith(elsewhere)]
    _fields(workshop, sorted(paths, key=lambda path: SETTINGS[path].kind == "text"))


def places(workshop: Workshop) -> None:
    left, right = st.columns(2)
    with left:
        heading("Districts")
        table_editor(workshop, "districts", ["id", "name", "lat", "lon"], view="places")
        row_tools(workshop, "districts", "district")
    with right:
        heading("Blood centres")
        table_editor(workshop, "centres", ["id", "name", "lat", "lon"], view="places")
        heading("Road distances, in place of the straight-line estimate")
        table_editor(workshop, "road_distances", new_row={})


def sources(workshop: Workshop) -> None:
    table(
        assumptions(workshop.edited or workshop.setup.baseline),
        row_height=30,
        height=440,
        column_config={"Basis": st.column_config.TextColumn(width=1400)},
    )
    with st.expander("Edit the sources"):
        st.caption("The first row that matches a field counts. A figure that you change is marked as edited.")
        table_editor(workshop, "sources", new_row={})

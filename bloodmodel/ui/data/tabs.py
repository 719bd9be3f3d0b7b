"""The Data page's tabs for whole cases, workspaces, single tables and boundaries."""

from dataclasses import replace
from functools import partial

import streamlit as st

from bloodmodel import files
from bloodmodel.bundle import shipped_cases
from bloodmodel.case.catalogue import catalogue_of
from bloodmodel.case.draft import Draft
from bloodmodel.case.following import change_in_beds
from bloodmodel.case.problems import CaseError
from bloodmodel.case.scenarios import scenario_beside
from bloodmodel.case.schema import Case
from bloodmodel.case.size import size_of
from bloodmodel.figures.scene import base_scene
from bloodmodel.files.cases.loading import load
from bloodmodel.language import mark, named, reason, say, say_count, spoken
from bloodmodel.ui.data import uploads
from bloodmodel.ui.data.changes import show_changes
from bloodmodel.ui.data.columns import pick_columns
from bloodmodel.ui.data.outline import pick_outline
from bloodmodel.ui.data.questions import match_names, resolutions, show_reading
from bloodmodel.ui.parts.entries import Form, figure
from bloodmodel.ui.parts.maps import show_map
from bloodmodel.ui.parts.notices import show_doubts, show_notices
from bloodmodel.ui.parts.widgets import KEPT, choice, heading, md, show_problems, tell
from bloodmodel.ui.shell.sharing import XLSX, download, file_stem
from bloodmodel.workspace import probabilities
from bloodmodel.workspace.errors import WorkspaceError
from bloodmodel.workspace.workshop import Workshop

_MODES = {
    "update": mark("Update rows"),
    "add": mark("Update, and add new ids"),
    "replace": mark("Replace the table"),
}


def done(message: str, *used_uploads: str) -> None:
    tell(message)
    for name in used_uploads:
        uploads.forget(name)


def open_and_save(workshop: Workshop) -> None:
    is_busy = workshop.worker.is_busy
    left, right = st.columns(2, gap="medium")
    with left, st.container(border=True):
        heading(say("Save this case"))
        st.caption(
            say(
                "The workbook has units and help, and is fit to fill in. Your edits are in it; the what-ifs are "
                "not."
            )
        )
        if case := workshop.edited:
            with st.container(horizontal=True):
                download(
                    say("Excel workbook"), partial(files.case_as_xlsx, case), f"{file_stem(case.name)}.xlsx", XLSX
                )
                download(
                    say("Zip of CSV files"),
                    partial(files.case_as_zip, case),
                    f"{file_stem(case.name)}.zip",
                    "application/zip",
                )
    with left, st.container(border=True):
        heading(say("Open a case"))
        st.caption(say("Your edits and runs are kept. The sidebar leads back to them."))

        def open_(opened: Case, origin: str = "") -> None:
            workshop.open_case(opened, origin=origin)
            done(say("Opened {label}.", label=opened.label), "case")

        if opened := uploads.read_file("case", say("Workbook or zip"), files.read_case):
            st.markdown(md(f"{opened.label}: {size_of(opened)}."))
            show_notices((*opened.reading_notices, *opened.adjustments))
            show_doubts([*_change_in_beds(workshop.edited, opened), *opened.doubts])
            origin = uploads.state_of("case")["file"][0]
            st.button(say("Open it"), type="primary", on_click=open_, args=(opened, origin), disabled=is_busy)
        for name in shipped_cases():
            st.button(
                say("Open {name} as shipped", name=name),
                on_click=partial(lambda name: open_(load(name)), name),
                disabled=is_busy,
            )
    if case := workshop.edited:
        with right, st.container(border=True):
            _conversion(workshop, case)
    with right, st.container(border=True):
        heading(say("The whole workspace"))
        st.caption(
            say(
                "Inputs and runs are saved on this computer as they change. To move them to another, download "
                "them here and open them there."
            )
        )
        download(say("Download the workspace"), workshop.download, "workshop.bloodmodel", "application/gzip")
        if file := uploads.take_file("workspace", say("Workspace file")):
            st.caption(
                say("Its cities and runs are added to yours. Edits of yours that it replaces are set aside.")
            )
            if st.button(say("Open the workspace"), type="primary", disabled=is_busy):
                try:
                    workshop.take_in(file[1])
                except WorkspaceError as error:
                    st.error(say("{reason} Nothing has changed.", reason=md(reason(error))))
                else:
                    done(say("Opened the workspace."), "workspace")
                    st.rerun()


def _change_in_beds(now: Case | None, opened: Case) -> list[str]:
    """Unless the file's own notices have told it."""
    if now is None or not now.is_same_city(opened):
        return []
    warnings = change_in_beds(Draft.of(now), Draft.of(opened))
    return [warning for warning in warnings if warning not in opened.reading_notices]


def _conversion(workshop: Workshop, case: Case) -> None:
    other = catalogue_of(case).other
    heading(say("Convert to {title}", title=other.title))
    st.caption(
        say(
            "A copy of this case, with your edits, takes the place of that model's inputs. Figures that it needs "
            "and this case lacks are marked as assumptions, and those that it has no use for are left out. Edits "
            "that it replaces are set aside."
        )
    )

    def go() -> None:
        try:
            workshop.convert_to(other.model)
            done(say("Converted. Check the assumptions under Inputs > Sources."))
        except CaseError as error:
            done(reason(error))

    st.button(say("Convert this case"), on_click=go, disabled=workshop.worker.is_busy)


def names_in(case: Case, target: str) -> dict[str, str]:
    return {id_: named(*(names or (id_,))) for id_, names in files.names_in(case, target).names.items()}


def one_table(workshop: Workshop, case: Case) -> None:
    specs = catalogue_of(case).tables
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = choice(
            st.selectbox, say("Table"), "upload_table", {n: spec.label for n, spec in specs.items()}, width=240
        )
        mode = choice(st.selectbox, say("What to do"), "upload_mode", _MODES, width=240)
        download(say("The table as it is"), partial(files.table_as_csv, case, name), f"{name}.csv", "text/csv")
    upload = uploads.read_file(
        "table", say("A CSV file, a workbook, or a map"), files.open_table, known_names=files.known_names(case)
    )
    if upload is None:
        return
    spec = specs[name]
    labels = {field: f.label for field, f in spec.fields.items()}
    selection = pick_columns("table", upload, name, labels, case.model)
    fixed = dict(selection.fixed)
    new_scenario = None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for field in [field for field in spec.key if field not in selection.columns and len(spec.key) > 1]:
            target = spec.references.get(field)
            options = (
                names_in(case, target)
                if target
                else {c: spoken(spec.fields[field].choice_label(c)) for c in spec.fields[field].choices}
            )
            options |= {"": say("A new scenario")} if name == "impacts" and field == "scenario" else {}
            label, key = (
                say("{label}, for all rows", label=spec.fields[field].label),
                f"{uploads.scope('table')}-{name}-all-{field}",
            )
            value = st.selectbox(label, list(options), None, options.__getitem__, key=key, width=240, **KEPT)
            if value == "":
                title = st.text_input(
                    say("Its name"), say("Uploaded earthquake"), key=f"{key}-name", width=240, **KEPT
                )
                chance = Form(key).number(say("Its probability (%)"), "chance", 10.0, figure(0, 99, "%"), width=160)
                new_scenario = scenario_beside(case, title, chance / 100)
                value = new_scenario["id"]
            fixed |= {field: value} if value else {}
    preview = files.preview_import(case, upload, replace(selection, fixed=fixed), mode, new_scenario)
    match_names("table", preview.unmatched, partial(names_in, case))
    show_reading(
        "table", preview.read, preview.problems, say("This cannot be applied yet. Nothing has changed."), labels
    )
    if preview.case is None:
        return
    warnings = preview.followed.warnings
    show_doubts([*warnings, *(doubt for doubt in preview.case.doubts if doubt not in case.doubts)])
    show_notices(note for note in preview.notes if note not in warnings)

    def apply(changed: Case) -> None:
        if workshop.edited != case:
            done(say("The inputs changed meanwhile. Check the new preview, and apply it again."))
            return
        with workshop.editing() as setup:
            setup.draft = Draft.of(changed)
            if new_scenario:
                probabilities.normalise(setup.draft)
        done(
            say_count("Applied {count:,} change.", "Applied {count:,} changes.", len(preview.differences)), "table"
        )

    label = say_count("Apply {count:,} change", "Apply {count:,} changes", len(preview.differences))
    st.button(label, type="primary", on_click=apply, args=(preview.case,), disabled=not preview.differences)
    show_changes(preview, case)


def boundaries(workshop: Workshop, case: Case) -> None:
    st.caption(
        say(
            "GeoJSON, TopoJSON, a zipped shapefile, a GeoPackage or KML. Boundaries change the map only: "
            "distances are between the districts' points."
        )
    )
    layer = uploads.read_file("boundaries", say("Boundary file"), files.open_boundaries)
    if layer is None or (outline := pick_outline("boundaries", layer, case)) is None:
        return
    answers = resolutions("boundaries")
    match_names("boundaries", files.match_boundaries(case, outline, answers).unmatched, partial(names_in, case))
    try:
        drawn = files.with_boundaries(case, outline, answers)
    except CaseError as error:
        show_problems(error.problems, say("These boundaries cannot be used yet. Nothing has changed."))
        return

    def apply() -> None:
        with workshop.editing() as setup:
            setup.draft.boundaries = drawn.boundaries
        done(say("The map now shows these boundaries."), "boundaries")

    show_doubts(doubt for doubt in drawn.doubts if doubt not in case.doubts)
    st.button(say("Use these boundaries"), type="primary", on_click=apply)
    show_map(base_scene(drawn), "boundaries", 1028, 420)

"""Reading and writing the files that planners have."""

from bloodmodel.files.cases.new_city import Figures, new_city, read_figures, read_hospitals
from bloodmodel.files.cases.reader import read_case
from bloodmodel.files.cases.workbook import case_as_xlsx
from bloodmodel.files.cases.writer import case_as_zip, export, table_as_csv
from bloodmodel.files.code_pages import CODE_PAGES
from bloodmodel.files.maps.as_table import open_table, table_of
from bloodmodel.files.maps.boundaries import (
    BoundaryMatch,
    Outline,
    match_boundaries,
    open_boundaries,
    outline_of,
    suggest_id_column,
    with_boundaries,
)
from bloodmodel.files.maps.layer import Layer
from bloodmodel.files.tables.extract import Extract
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.matching import Unmatched, names_in
from bloodmodel.files.tables.overlay import Difference, Preview, apply_import, known_names, preview_import
from bloodmodel.files.tables.sheet_writer import workbook_of
from bloodmodel.files.tables.upload import (
    Filter,
    Selection,
    Upload,
    headings,
    open_upload,
    suggest_header,
    suggest_selection,
)

__all__ = [
    "CODE_PAGES",
    "BoundaryMatch",
    "Difference",
    "Extract",
    "Figures",
    "Filter",
    "Grid",
    "Layer",
    "Outline",
    "Preview",
    "Selection",
    "Unmatched",
    "Upload",
    "apply_import",
    "case_as_xlsx",
    "case_as_zip",
    "export",
    "headings",
    "known_names",
    "match_boundaries",
    "names_in",
    "new_city",
    "open_boundaries",
    "open_table",
    "open_upload",
    "outline_of",
    "preview_import",
    "read_case",
    "read_figures",
    "read_hospitals",
    "suggest_header",
    "suggest_id_column",
    "suggest_selection",
    "table_as_csv",
    "table_of",
    "with_boundaries",
    "workbook_of",
]

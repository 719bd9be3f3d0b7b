"""Reading and writing the files that planners have."""

from bloodmodel.files.sheet_writer import workbook_of

__all__ = ["workbook_of"]

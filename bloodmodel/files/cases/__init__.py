"""A whole case, in a folder, a zip or a workbook."""

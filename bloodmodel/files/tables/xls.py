"""The old Excel format."""

import io
from collections.abc import Iterator
from typing import Any

from bloodmodel.files.tables.grid import Grid, sheet_of


def xls_sheets(file: str, content: bytes) -> Iterator[tuple[str, Grid]]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    # xlrd would follow a circular chain of short sectors until memory runs out.
    container = xlrd.compdoc.CompDoc(content, logfile=io.StringIO())
    chains, seen = container.SSAT, set()
    for stream in container.dirlist:
        short = stream.name.lower() in ("workbook", "book") and stream.tot_size < container.min_size_std_stream
        sector = stream.first_SID if short else -1
        while sector >= 0:
            if sector in seen:
                raise ValueError("A sector is used twice.")  # not shown
            seen.add(sector)
            sector = chains[sector]
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True, formatting_info=True
    )
    for name in book.sheet_names():
        sheet = book.sheet_by_name(name)
        grid = Grid.of(sheet_of(file, name), ([value(cell) for cell in row] for row in sheet.get_rows()))
        merged = ((top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells)
        yield name, grid.laid_out(merged, (at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden))
        book.unload_sheet(name)

"""A CSV file's bytes as rows of text."""

import codecs
import csv
import io
import re

from bloodmodel.case.catalogue import TableSpec
from bloodmodel.case.draft import Row
from bloodmodel.case.problems import CaseError, Problem, listed


def decode(content: bytes, file: str) -> str:
    """UTF-8, or what a byte-order mark declares. A code page cannot be told from its bytes."""
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    remedy = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'
    try:
        text = content.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise CaseError([Problem(file, line, None, "The text is not in UTF-8.", remedy)]) from None
    if "\0" in text:
        raise CaseError([Problem(file, None, None, "It is not a UTF-8 text file.", remedy)])
    return text


def read_rows(content: bytes, spec: TableSpec, problems: list[Problem]) -> tuple[list[Row], list[int]]:
    """The rows, and the number of each as a spreadsheet shows it."""
    text = decode(content, spec.file)
    first_line = next((line for line in text.splitlines() if line.strip()), "")
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=max(",;\t", key=first_line.count), skipinitialspace=True
    )
    try:
        lines = [(number, cells) for number, cells in enumerate(reader, 1) if any(map(str.strip, cells))]
    except csv.Error:
        remedy = "Look for a quotation mark that is not closed."
        raise CaseError([Problem(spec.file, reader.line_num, None, "It cannot be read.", remedy)]) from None
    if not lines:
        return [], []
    header = _header(*lines[0], spec)
    for number, cells in lines[1:]:
        if any(cell.strip() for at, cell in enumerate(cells) if at >= len(header) or not header[at]):
            remedy = "Use a point for decimals, and quotation marks around text that holds a comma."
            problems.append(Problem(spec.file, number, None, "It has a value under no heading.", remedy))
    rows = [
        {name: cells[at] if at < len(cells) else "" for at, name in enumerate(header) if name}
        for _, cells in lines[1:]
    ]
    return rows, [number for number, _ in lines[1:]]


def _header(number: int, cells: list[str], spec: TableSpec) -> list[str]:
    header = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
    if not spec.fields.keys() & set(header):
        remedy = f"Start the file with the headings: {listed(spec.fields)}."
        raise CaseError([Problem(spec.file, number, None, "This is not the row of headings.", remedy)])
    if twice := sorted({name for name in header if name and header.count(name) > 1}):
        raise CaseError(Problem(spec.file, number, n, "The heading stands twice.", "Keep one.") for n in twice)
    return header

"""A case's settings, in case.toml or on a sheet."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from bloodmodel.case.catalogue import SETTINGS, SETTINGS_FILE
from bloodmodel.case.cells import as_id, as_text
from bloodmodel.case.names import folded
from bloodmodel.case.problems import Problem, refusal, shown
from bloodmodel.case.schema import FORMAT
from bloodmodel.files.grid import Grid
from bloodmodel.files.layout import body
from bloodmodel.files.numbers import MARKS, Column, plain_numbers

_PATHS = {folded(path): path for path in ("format", *SETTINGS)}


def flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def toml_entries(text: str) -> list[tuple[str, Any]]:
    try:
        return list(flattened(tomllib.loads(text)))
    except (ValueError, RecursionError) as error:
        remedy = "Write each line as name = value, with a point for decimals and text in straight quotation marks."
        raise refusal(SETTINGS_FILE, f"It cannot be read: {error}.", remedy) from None


def sheet_entries(grid: Grid) -> list[tuple[str, Any]]:
    for number, cells in grid.head().items():
        headings = [folded(as_text(cell)) for cell in cells]
        if "setting" in headings and "value" in headings:
            name, value = headings.index("setting"), headings.index("value")
            rows = (row + [""] * len(cells) for row in body(grid, number, 2)[0].values())
            return [(as_text(row[name]), row[value]) for row in rows if row[name] != "" or row[value] != ""]
    raise refusal(grid.file, 'It has no columns headed "setting" and "value".', "Export a case to see the layout.")


def read_settings(entries: list[tuple[str, Any]], decimal: str | None, problems: list[Problem]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for name, value in entries:
        path = _PATHS.get(folded(name), name)
        if path in settings:
            problems.append(Problem(SETTINGS_FILE, None, path, "It is given twice.", "Keep one."))
        settings[path] = value
    problems += _check_format(settings.pop("format", None))
    figures = {
        path: _items(settings[path]) if spec.kind == "numbers" else [settings[path]]
        for path, spec in SETTINGS.items()
        if spec.kind != "text" and settings.get(path, "") != ""
    }
    columns = {path: Column(SETTINGS[path], (v for v in figures[path] if isinstance(v, str))) for path in figures}
    for path, plain, doubts in plain_numbers(columns, decimal, standard=True):
        for message, remedy, option in doubts.values():
            problems.append(Problem(SETTINGS_FILE, None, path, message, remedy, None, option, MARKS))
        values = [plain.get(value, value) if isinstance(value, str) else value for value in figures[path]]
        settings[path] = values if SETTINGS[path].kind == "numbers" else values[0]
    return settings


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return re.split("[;؛]|, ", value.strip("[] "))
    return value if isinstance(value, list) else [value]


def _check_format(version: Any) -> list[Problem]:
    text = as_id(version) if isinstance(version, str | float) or (type(version) is int and version < 1e9) else ""
    if text == str(FORMAT):
        return []
    if re.fullmatch(r"\d{1,9}(\.\d+)?", text) and float(text) > FORMAT:
        # Nothing else can be judged by this format's rules.
        message = f"The case is in format {text}; this release reads format {FORMAT}."
        raise refusal(SETTINGS_FILE, message, "Upgrade bloodmodel.")
    message = "It is missing." if version in (None, "") else f"{shown(version)} is not a format version."
    return [Problem(SETTINGS_FILE, None, "format", message, f"Start the settings with format = {FORMAT}.")]

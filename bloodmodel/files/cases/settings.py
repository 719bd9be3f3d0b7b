"""A case's settings, in case.toml or on a sheet."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from bloodmodel.case import limits
from bloodmodel.case.catalogue import CATALOGUES, HOSPITALS, PAPER, SETTINGS_FILE, Catalogue
from bloodmodel.case.cells import as_id, as_text
from bloodmodel.case.draft import Draft
from bloodmodel.case.names import folded
from bloodmodel.case.problems import Problem, nearest_hint, refusal, shown
from bloodmodel.files.tables.findings import Findings
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.numbers import MARKS, Column, is_dash, plain_numbers
from bloodmodel.files.tables.structure import body
from bloodmodel.language import number, say

_PATHS = {folded(path): path for path in ("format", "model", *PAPER.settings, *HOSPITALS.settings)}
_NEWEST = max(catalogue.version for catalogue in CATALOGUES.values())
# TOML's four kinds of string, closed or not, and its comments.
_TEXT_PATTERN = re.compile(
    "|".join(
        [
            r'"{3}(?:[^\\]|\\.?)*?(?:"{3,5}|\Z)',
            r"'{3}.*?(?:'{3,5}|\Z)",
            r'"(?:[^"\\\n]|\\[^\n])*"?',
            r"'[^'\n]*'?",
            r"#[^\n]*",
        ]
    ),
    re.DOTALL,
)


def flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _check_key_lengths(text: str) -> None:
    """The memory that tomllib takes for a key such as a.b.c grows with the square of the number of its parts."""
    bare = _TEXT_PATTERN.sub(lambda found: "\n" * found[0].count("\n"), text)
    for line_number, line in enumerate(bare.split("\n"), 1):
        if any(piece.count(".") >= limits.KEY_PARTS for piece in re.split("[=,]", line)):
            message = say(
                "Line {line} has a name of more than {most} parts.", line=line_number, most=limits.KEY_PARTS
            )
            raise refusal(SETTINGS_FILE, message, say("Export a case to see the layout."))


def toml_entries(text: str) -> list[tuple[str, Any]]:
    """Each setting's path and value."""
    _check_key_lengths(text)
    try:
        return list(flattened(tomllib.loads(text)))
    except (ValueError, RecursionError) as error:
        remedy = say(
            "Write each line as name = value, with a point for decimals and text in straight quotation marks."
        )
        raise refusal(SETTINGS_FILE, say("It cannot be read: {reason}.", reason=str(error)), remedy) from None


def sheet_entries(grid: Grid) -> list[tuple[str, Any]]:
    for header, cells in grid.head().items():
        headings = [folded(as_text(cell)) for cell in cells]
        if "setting" in headings and "value" in headings:
            name, value = headings.index("setting"), headings.index("value")
            rows = (row + [""] * len(cells) for row in body(grid, header, 2)[0].values())
            return [(as_text(row[name]), row[value]) for row in rows if row[name] != "" or row[value] != ""]
    raise refusal(
        grid.file, say('It has no columns headed "setting" and "value".'), say("Export a case to see the layout.")
    )


def read_settings(entries: list[tuple[str, Any]], decimal: str | None, findings: Findings) -> Draft:
    """A draft of the model that they name, with no tables yet."""
    settings: dict[str, Any] = {}
    problems = findings.problems
    for name, value in entries:
        path = _PATHS.get(folded(name), name)
        if path in settings:
            problems.append(Problem(SETTINGS_FILE, None, path, say("It is given twice."), say("Keep one.")))
        settings[path] = value
    version, model = _version(settings.pop("format", None), problems), settings.pop("model", None)
    catalogue = _catalogue(version, model, settings, problems)
    specs = catalogue.settings
    figures = {
        path: _items(settings[path]) if spec.kind == "numbers" else [settings[path]]
        for path, spec in specs.items()
        if spec.kind != "text" and settings.get(path, "") != ""
    }
    columns = {path: Column(specs[path], (v for v in figures[path] if isinstance(v, str))) for path in figures}
    for path, plain, doubts in plain_numbers(columns, decimal, standard=True):
        for message, remedy, option in doubts.values():
            problems.append(Problem(SETTINGS_FILE, None, path, message, remedy, None, option, MARKS))
        if any(map(is_dash, plain)):
            findings.notices.append(say("The settings have a dash for {path}. It was read as 0.", path=path))
        values = [plain.get(value, value) if isinstance(value, str) else value for value in figures[path]]
        settings[path] = values if specs[path].kind == "numbers" else values[0]
    return Draft(settings, {}, model=catalogue.model)


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return re.split("[;؛]|, ", value.strip("[] "))
    return value if isinstance(value, list) else [value]


def _version(given: Any, problems: list[Problem]) -> int | None:
    text = as_id(given) if isinstance(given, str | float) or (type(given) is int and given < 1e9) else ""
    if text in {str(catalogue.version) for catalogue in CATALOGUES.values()}:
        return int(text)
    if re.fullmatch(r"\d{1,9}(\.\d+)?", text) and float(text) > _NEWEST:
        # Nothing else can be judged by this format's rules.
        message = say(
            "The case is in format {text}; this release reads formats up to {newest}.",
            text=number(text),
            newest=_NEWEST,
        )
        raise refusal(SETTINGS_FILE, message, say("Upgrade bloodmodel."))
    message = (
        say("It is missing.")
        if given in (None, "")
        else say("{value} is not a format version.", value=shown(given))
    )
    remedy = say(
        'Start the settings with format = 1 for the paper\'s model, or with format = 2 and model = "hospitals".'
    )
    problems.append(Problem(SETTINGS_FILE, None, "format", message, remedy))
    return None


def _catalogue(version: int | None, model: Any, settings: dict[str, Any], problems: list[Problem]) -> Catalogue:
    """Where the model is in doubt, the rest is judged by the one that the settings fit best."""
    likeliest = max((PAPER, HOSPITALS), key=lambda catalogue: len(settings.keys() & catalogue.settings.keys()))
    if model in (None, ""):
        if version == PAPER.version:
            return PAPER
        if version:
            remedy = say('Add model = "{model}" under the format.', model=likeliest.model)
            problems.append(Problem(SETTINGS_FILE, None, "model", say("It is missing."), remedy))
        return likeliest
    if (catalogue := CATALOGUES.get(folded(as_text(model)))) is None:
        hint = nearest_hint(model, CATALOGUES)
        problems.append(
            Problem(SETTINGS_FILE, None, "model", say("{value} is not a model.", value=shown(model)), hint)
        )
    elif version and version < catalogue.version:
        message = say("Format {version} does not have {model}.", version=version, model=catalogue.title)
        problems.append(
            Problem(
                SETTINGS_FILE,
                None,
                "format",
                message,
                say("Write format = {version}.", version=str(catalogue.version)),
            )
        )
    return catalogue or likeliest

"""Brings the catalogues in step with the code: `python -m tests.catalogue`, or with a code, starts a new one."""

import ast
import json
import re
import sys
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_python
from babel.messages.pofile import read_po, write_po
from jinja2.ext import babel_extract

from bloodmodel import load
from bloodmodel.analysis.evaluate import ready_plans
from bloodmodel.bundle import shipped_cases
from bloodmodel.case.catalogue import CATALOGUES
from bloodmodel.language.catalogues import FOLDER, STORED
from bloodmodel.plan.decisions import DECLARATIONS as DECISIONS

ROOT = Path(__file__).resolve().parent.parent
CALLS = ("say", "say_in", "say_count", "mark", "mark_in", "stored")
DECLARATIONS = ("described", "amount", "fraction", "factor", "_hours")  # of fields, which are taken from the schema
# The commands speak English, and the app introduces a failure of the engine as its own words.
FOR_PROGRAMMERS = tuple(f"bloodmodel/{part}/" for part in ("cli", "lshaped", "language", "plan/ties"))
# The axes of decisions, and Plotly's and GeoJSON's own words.
KEYWORDS = {axis for model in DECISIONS.values() for one in model.decisions.values() for axis in one.axes}
KEYWORDS |= {"component", "top", "middle", "bottom", "center", "right", "Feature"}
NOTES = {
    ("digits", "0123456789"): "The language's own digits, from 0 to 9.",
    ("calendar", "gregorian"): 'Either "gregorian", or "solar hijri" to show that beside it.',
    (None, "{start} → {end}"): "Turn the arrow round in a language that runs right to left.",
    ("list", ", "): "Between the items of a list.",
}


def sources():
    return sorted(
        path
        for folder in ("bloodmodel", "pages")
        for kind in ("py", "html")
        for path in (ROOT / folder).rglob(f"*.{kind}")
    )


def _in_code():
    for path in sources():
        with path.open("rb") as file:
            extract = extract_python if path.suffix == ".py" else babel_extract
            for _, call, texts, _ in extract(file, dict.fromkeys(CALLS), (), {"silent": "false"}):
                texts = (texts,) if isinstance(texts, str) else texts
                context, *texts = (
                    texts if call.endswith("_in") else (STORED if call == "stored" else None, *(texts or ()))
                )
                if texts and texts[0]:
                    yield (
                        context,
                        tuple(texts[:2]) if call == "say_count" else texts[0],
                        path.relative_to(ROOT).as_posix(),
                    )


def _in_schema():
    for catalogue in CATALOGUES.values():
        tables = catalogue.tables.values()
        yield from ((None, str(table.label)) for table in tables)
        for field in (
            *catalogue.settings.values(),
            *(field for table in tables for field in table.fields.values()),
        ):
            yield from (
                (None, str(field.label)),
                (None, str(field.help)),
                ("unit", field.unit.replace("money", "{money}")),
            )
            yield from (("choice", choice) for choice in field.choices)


def _in_data():
    for name in shipped_cases():
        case = load(name)
        rows = (*case.districts, *case.stores, *case.scenarios, *case.rows("suppliers"))
        yield from (case.name, case.description, case.currency, *(source.basis for source in case.sources))
        yield from (row.name for row in rows if not getattr(row, "local_name", None))
        yield from (str(name) for name in ready_plans(case))
        for document in map(json.loads, filter(None, (case.boundaries, case.faults))):
            yield from (
                document.get("note"),
                *(feature["properties"].get("name") for feature in document["features"]),
            )


def template():
    found = Catalog(project="bloodmodel")
    entries = [
        ("digits", "0123456789", "bloodmodel/language/catalogues.py"),
        *_in_code(),
        *((context, text, "bloodmodel/case/schema.py") for context, text in _in_schema()),
        *((STORED, text, "data") for text in _in_data()),
    ]
    for context, text, place in entries:
        if text:
            notes = [NOTES[context, text]] if (context, text) in NOTES else ()
            found.add(text, locations=[(place, None)], context=context, auto_comments=notes).flags.clear()
    return found


def placeholders(text):
    return set(re.findall(r"{[^{}]*}", " ".join(text) if isinstance(text, tuple | list) else text))


def unmarked(path):
    """The lines with English that no catalogue can translate. One that ends in "# not shown" is passed over."""
    text = path.read_text("utf-8")
    lines, tree = text.splitlines(), ast.parse(text)

    def visit(node):
        name = getattr(getattr(node, "func", None), "id", None)
        if name in CALLS and not all(
            isinstance(one, ast.Constant) for one in node.args[: 1 + name.startswith(("say_", "mark_"))]
        ):
            yield from [node.lineno] * any(isinstance(one, ast.JoinedStr | ast.BinOp) for one in node.args[:1])
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            is_english = re.search(
                r"\b[A-Za-z]*[a-zA] [a-z]{2,}\b|^\W*[A-Z][a-z]{2,}\b", re.sub("<[^>]*>?", "", node.value)
            )
            is_english = is_english and not set(node.value.split()) <= KEYWORDS
            if is_english and not any(
                line.endswith("# not shown") for line in lines[node.lineno - 1 : node.end_lineno]
            ):
                yield node.lineno
        elif name in CALLS:
            for keyword in node.keywords:
                yield from visit(keyword)
        elif not (name in DECLARATIONS or _is_not_said(node)):
            annotations = (getattr(node, "annotation", None), getattr(node, "returns", None))
            for child in ast.iter_child_nodes(node):
                yield from () if child in annotations else visit(child)

    return sorted(set(visit(tree)))


def _is_not_said(node):
    if isinstance(node, ast.Expr | ast.AnnAssign | ast.Assign | ast.Call):
        if isinstance(node, ast.Expr):
            return isinstance(node.value, ast.Constant)
        if isinstance(node, ast.Call):
            return ast.unparse(node.func).startswith(("re.", "TypeVar")) or getattr(node.func, "attr", "") in (
                "query",
                "eval",
                "execute",
                "executescript",
            )
        return bool(
            re.fullmatch(
                r"__all__|_HOMES|\w*_(SQL|WORDS|PATTERNS?|CSS|JS)",
                ast.unparse(getattr(node, "target", None) or node.targets[0]),
            )
        )
    return (
        isinstance(node, ast.Assert)
        or ast.unparse(getattr(node, "exc", None) or ast.Pass()).startswith(("TypeError", "NotImplementedError"))
        or getattr(node, "name", "") == "__repr__"
    )


def read(code):
    with (FOLDER / f"{code}.po").open("rb") as file:
        return read_po(file, locale=code)


def write(code, catalogue):
    for entry in catalogue:
        entry.flags &= {"fuzzy"}
    with (FOLDER / f"{code}.po").open("wb") as file:
        write_po(file, catalogue, width=None, ignore_obsolete=True, include_lineno=False)


if __name__ == "__main__":
    for code in sys.argv[1:] or [path.stem for path in FOLDER.glob("*.po")]:
        catalogue = (
            read(code) if (FOLDER / f"{code}.po").exists() else Catalog(code, project="bloodmodel", fuzzy=False)
        )
        catalogue.update(template(), no_fuzzy_matching=True, update_creation_date=False)
        write(code, catalogue)
        missing = sum(
            not all(entry.string if entry.pluralizable else [entry.string]) for entry in catalogue if entry.id
        )
        print(f"{code}.po has {len(catalogue):,} entries, of which {missing:,} are still to translate.")

"""Uploading a table as the app does: with the suggested columns, and whatever else the planner chooses."""

from dataclasses import replace
from pathlib import Path

from bloodmodel import files
from tests.helpers import ROOT

AWKWARD = ROOT / "tests" / "awkward"


def upload_of(source):
    """`source` is a file's text, a path, or the name of one of the awkward inputs."""
    if isinstance(source, str) and "\n" in source:
        return files.open_table("mine", source.encode())
    path = source if isinstance(source, Path) else AWKWARD / source
    return files.open_table(path.name, path.read_bytes())


def preview(case, table, source, mode="update", **choices):
    upload = upload_of(source)
    selection = replace(files.suggest_selection(upload, table, model=case.model), **choices)
    return files.preview_import(case, upload, selection, mode)


def applied(case, table, source, mode="update", **choices):
    result = preview(case, table, source, mode, **choices)
    assert result.problems == ()
    return result.case


def answered(case, table, source, answer, mode="update", **choices):
    """For a file that must raise one question before it can be applied."""
    (problem,) = preview(case, table, source, mode, **choices).problems
    assert answer in problem.choices
    return applied(case, table, source, mode, answers={problem.key: answer}, **choices)


def beds(case):
    return {hospital.name: hospital.capacity for hospital in case.hospitals}

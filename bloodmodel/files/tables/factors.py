"""Bringing a column's figures into its field's own unit, with the planner's word where that is in doubt."""

import re
from collections.abc import Collection, Mapping

from bloodmodel.case.catalogue import FieldSpec
from bloodmodel.case.cells import as_text
from bloodmodel.case.problems import shown
from bloodmodel.files.tables.findings import Findings
from bloodmodel.files.tables.grid import Grid
from bloodmodel.files.tables.scales import millilitres_in, scale_in
from bloodmodel.files.tables.synonyms import words_of
from bloodmodel.language import listed, say, together

_SCALE_OF = "scale of "  # not shown
_UNIT_MILLILITRES = (50, 200, 250, 280, 300, 350, 450, 500)  # from one donation's platelets to its whole blood
_MEASURE_PATTERN = r"units?(?: of measure\w*)?|uom|measure|per|period|basis|frequency"
_OTHER_MEASURE_PATTERN = r"\b(?:ml|cc|l|lit(?:re|er)s?|wk|yr|annu\w+|(?:week|month|year)(?:ly)?)\b"


def factor_of(
    grid: Grid,
    lines: Collection[int],
    at: int,
    heading: str,
    titles: list[str],
    spec: FieldSpec,
    findings: Findings,
) -> float | None:
    """What the figures of a column must be multiplied by. None if they stand as they are."""
    scale = scale_in(heading, spec)
    cells = (grid.cell(number, at) for number in lines)
    if scale and scale.factor == 0.01 and all(isinstance(cell, float | int) and cell <= 1 for cell in cells):
        return None  # a spreadsheet keeps 80% as 0.8
    factor = _scale_factor(grid, heading, titles, spec, findings)
    if millilitres := millilitres_in(heading, spec):
        text = together(
            say("The file says {value}.", value=shown(heading)),
            say("The model counts units. How much is one unit?"),
        )
        choices = {str(size): say("{size} mL", size=size) for size in _UNIT_MILLILITRES}
        choices["plain"] = say("The figures are units already")
        answer = findings.ask(grid.file, f"volume of {spec.name}", text, choices)  # not shown
        if answer and answer != "plain":
            return (factor or 1) * millilitres / int(answer)
    return factor


def _scale_factor(
    grid: Grid, heading: str, titles: list[str], field: FieldSpec, findings: Findings
) -> float | None:
    """A heading's scale is taken. A title's is asked about, as it may be meant for other columns."""
    if field.kind not in ("number", "integer"):
        return None
    for text in (heading, *titles):
        if (scale := scale_in(text, field)) and (text is heading or (scale.is_sure and field.is_amount)):
            choices: dict[str, str] = {}
            if scale.factor:
                choices["scaled"] = (
                    say("Yes: multiply them by {factor:,.10g}", factor=scale.factor)
                    if scale.factor >= 1
                    else say("Yes: divide them by {divisor:,.4g}", divisor=1 / scale.factor)
                )
                doubt = say("Are the figures for {label} in {scale}?", label=field.noun, scale=scale.name)
            else:
                doubt = say(
                    "Are the figures for {label} {scale}, which cannot be used?", label=field.noun, scale=scale.name
                )
            choices["plain"] = say("No: take them as they stand")
            question = together(say("The file says {value}.", value=shown(text)), doubt)
            usual = "scaled" if text is heading and scale.is_sure else None
            return (
                scale.factor
                if findings.ask(grid.file, _SCALE_OF + field.name, question, choices, usual) == "scaled"
                else None
            )
    return None


def notice_measures(grid: Grid, lines: Collection[int], spare: Mapping[int, str], findings: Findings) -> None:
    """Only a heading's measure is converted, and not one that each row gives for itself."""
    for at, heading in spare.items():
        if re.fullmatch(_MEASURE_PATTERN, words_of(heading)):
            texts = dict.fromkeys(as_text(grid.cell(number, at)) for number in lines)
            if others := [text for text in texts if re.search(_OTHER_MEASURE_PATTERN, words_of(text))]:
                findings.notices.append(
                    say(
                        "{column} says {values}, but all figures were read as units, or units a day. To have them "
                        "converted, put the measure in their heading.",
                        column=shown(heading),
                        values=listed(map(shown, others), 4),
                    )
                )

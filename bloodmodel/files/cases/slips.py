"""What a whole case holds that an upload of one table would ask about. It is read as it stands, with a notice."""

from collections import defaultdict
from collections.abc import Iterator

from bloodmodel.case.cells import as_text
from bloodmodel.case.draft import Draft
from bloodmodel.case.names import folded
from bloodmodel.case.problems import shown
from bloodmodel.files.tables import sites
from bloodmodel.files.tables.findings import rows_named
from bloodmodel.files.tables.thousands import likely_thousands
from bloodmodel.files.tables.twins import twins_among
from bloodmodel.language import listed, say


def likely_slips(draft: Draft) -> Iterator[str]:
    for name, rows in draft.tables.items():
        spec = draft.catalogue.tables[name]
        numbered = {draft.row_number(name, position): row for position, row in enumerate(rows)}
        for field in spec.fields.values():
            if figures := likely_thousands(numbered, field):
                yield say(
                    "{file} has the {label} as {figure:.10g} in {rows}, among far larger whole figures. If its "
                    "point marks thousands, remove it.",
                    file=spec.file,
                    label=field.noun,
                    figure=next(iter(figures.values())),
                    rows=rows_named(list(figures)),
                )
        if name in sites.TABLES and (twins := twins_among(numbered)):
            yield say(
                "{file} seems to list a place more than once, in {rows}. Each row counts.",
                file=spec.file,
                rows=rows_named([number for numbers in twins for number in numbers]),
            )
    spellings = defaultdict(set)
    for row in draft.tables.get("suppliers", ()):
        spellings[folded(as_text(row.get("name", "")))].add(as_text(row.get("name", "")))
    for names in spellings.values():
        if len(names) > 1:
            yield say(
                "{names} seem to be one supplier. Each spelling counts as another.",
                names=listed(map(shown, sorted(names))),
            )

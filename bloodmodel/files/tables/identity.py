"""Which of the case's hospitals or centres each row of a list is. A row's position never decides that."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from bloodmodel.case.cells import as_id, is_blank
from bloodmodel.case.draft import Row
from bloodmodel.case.names import folded
from bloodmodel.case.problems import shown
from bloodmodel.files.tables.findings import Findings, rows_named
from bloodmodel.files.tables.selected import Selected
from bloodmodel.files.tables.sites import BUILDING_KM, CAMPUS_KM, Points, Site, core_of
from bloodmodel.language import listed, say, stored

_BY_NAMES = "names"
_BY_IDS = "ids"
_SAME = "same"
_OTHER = "other"
_MOVED_KM = 2  # two lists seldom place one hospital farther apart
_SAME_SPOT_KM = 0.03
_LONGEST_ID = 80


class Identifier:
    """Gives each row of a table its id: that of the case's row which it is, or else a new one."""

    def __init__(
        self, table: Selected, existing: Sequence[Row], other_ids: Iterable[str], new_ids: bool, findings: Findings
    ) -> None:
        """`existing` has the case's rows of this table, and `other_ids` the ids of its other places."""
        self.table = table
        self.new_ids = new_ids
        self.findings = findings
        self.sites = {number: Site.of(row) for number, row in table.rows.items()}
        self.old = {row["id"]: Site.of(row) for row in existing}
        self.points = Points(list(self.old.values()))
        self.other_ids = set(other_ids) - self.old.keys()
        self.by_id = {folded(id_): id_ for id_ in self.old}
        self.by_name: dict[str, list[str]] = defaultdict(list)
        self.by_core: dict[str, list[str]] = defaultdict(list)
        for row in existing:
            names = list(filter(None, (row["name"], row.get("local_name"))))
            for name in set(map(folded, names)):
                self.by_name[name].append(row["id"])
            for core in set(map(core_of, names)):
                self.by_core[core].append(row["id"])
        self.taken = {*self.by_id, *self.by_name, *map(folded, self.other_ids)}

    def assign(self, first_of: Mapping[int, int], resolutions: Mapping[str, str | None]) -> None:
        """`first_of` gives, for rows that are one site, the one that stands for them."""
        rows = self.table.rows
        given = {number: as_id(row["id"]) for number, row in rows.items() if not is_blank(row.get("id"))}
        are_ids_used = self._are_ids_used(given)
        settled = given if are_ids_used else {}
        rest = [number for number in rows if number not in settled and first_of.get(number, number) == number]
        matched = self._matches(rest, {self.by_id.get(folded(id_), id_) for id_ in settled.values()})
        uses = Counter(map(folded, given.values()))
        unplaced: dict[str, str] = {}  # with no place to tell them apart, rows of one name are one site
        self.taken |= set(map(folded, settled.values()))
        for number in rest:
            site, own = self.sites[number], given.get(number, "")
            if number in matched:
                id_ = matched[number]
            elif site.name and site.point is None:
                id_ = unplaced.setdefault(folded(site.name), site.name)
            else:
                is_free = self.new_ids and own and uses[folded(own)] == 1 and folded(own) not in self.taken
                id_ = self._new_id(own if is_free else site.name or _unnamed(site))
            rows[number]["id"] = id_
            if "name" in rows[number] and (old := self.old.get(resolutions.get(id_, id_) or "")):
                rows[number]["name"] = old.name  # another spelling is no reason to rename it
        for number, first in first_of.items():
            rows[number] |= {
                name: rows[first][name] for name in ("id", "name", "lat", "lon") if name in rows[first]
            }

    def _new_id(self, text: str) -> str:
        stem = as_id(text[:_LONGEST_ID])
        ids = (stem if copy == 1 else f"{stem} ({copy})" for copy in count(1))
        id_ = next(id_ for id_ in ids if folded(id_) not in self.taken)
        self.taken.add(folded(id_))
        return id_

    def _are_ids_used(self, given: Mapping[int, str]) -> bool:
        """A list's ids are often only its row numbers, which another list gives to other hospitals."""
        claimed = {self.by_id.get(folded(id_)) for id_ in given.values()}
        first_core: dict[str, str] = {}
        misfits = []
        doubts = []
        for number, id_ in given.items():
            site = self.sites[number]
            if not site.name:
                continue
            own = self.by_id.get(folded(id_))
            namesakes = self.by_core.get(site.core, [])
            if id_ in self.other_ids or first_core.setdefault(id_, site.core) != site.core:
                misfits.append(number)
            elif own is None:
                misfits += [number] if set(namesakes) - claimed else []
            elif own not in namesakes and folded(site.name) != folded(own):
                distance = site.km_to(self.old[own])
                if namesakes or (distance or 0) > CAMPUS_KM:
                    misfits.append(number)
                elif distance is None and id_.isdigit():
                    doubts.append(number)  # it may only have been renamed
        if not misfits and not doubts:
            return True
        first = (misfits or doubts)[0]
        text = say(
            "Ids and names do not go together as in the case, or in the file's other rows: see {rows}, where {id} "
            "is {name}. Which tell what a row is?",
            rows=rows_named(misfits + doubts),
            id=shown(given[first]),
            name=shown(self.sites[first].name),
        )
        choices = {_BY_NAMES: say("The names and places"), _BY_IDS: say("The ids")}
        usual = _BY_NAMES if misfits else None
        return self.findings.ask(self.table.grid.file, "identity", text, choices, usual) != _BY_NAMES

    def _candidates(self, site: Site) -> list[str]:
        if not site.name:
            return [list(self.old)[at] for at in self.points.within(site, BUILDING_KM)]
        key = folded(site.name)
        return (
            self.by_name.get(key) or self.by_core.get(site.core) or ([self.by_id[key]] if key in self.by_id else [])
        )

    def _matches(self, numbers: list[int], claimed: set[str]) -> dict[int, str]:
        """By name. Of namesakes, the nearest are paired first."""
        matched = {}
        pairs = []
        for number in numbers:
            site = self.sites[number]
            candidates = [id_ for id_ in self._candidates(site) if id_ not in claimed]
            if site.point:
                pairs += [(site.km_to(self.old[id_]) or 0, number, id_) for id_ in candidates]
            elif len(candidates) == 1:
                matched[number] = candidates[0]
        moved = {}
        for distance, number, id_ in sorted(pairs):
            if number not in matched and id_ not in claimed:
                matched[number] = id_
                claimed.add(id_)
                if distance > _MOVED_KM and self.new_ids:
                    moved[number] = distance
        if moved and not self._are_moved(moved):
            matched = {number: id_ for number, id_ in matched.items() if number not in moved}
        return matched | self._renamed([number for number in numbers if number not in matched], claimed)

    def _are_moved(self, moved: Mapping[int, float]) -> bool:
        text = say(
            "The case has {names} too, but {km:,.0f} km or more from where the file has it, in {rows}. "
            "Is it the same?",
            names=listed((shown(self.sites[number].name) for number in moved), 4),
            km=min(moved.values()),
            rows=rows_named(sorted(moved)),
        )
        choices = {_SAME: say("Yes: move it"), _OTHER: say("No: it only has the same name")}
        return self.findings.ask(self.table.grid.file, "moved", text, choices) != _OTHER

    def _renamed(self, numbers: list[int], claimed: set[str]) -> dict[int, str]:
        """Rows on the very spot of one of the case's, as when two lists are in two languages."""
        ids = list(self.old)
        found = {}
        for number in numbers if ids else ():
            near = (ids[at] for at in self.points.within(self.sites[number], _SAME_SPOT_KM))
            if id_ := next((id_ for id_ in near if id_ not in claimed), None):
                found[number] = id_
                claimed.add(id_)
        if not found:
            return {}
        first = next(iter(found))
        text = say(
            "The case has another name on the same spot as {rows}, such as {old} for {new}. Is it the same?",
            rows=rows_named(list(found)),
            old=shown(self.old[found[first]].name),
            new=shown(self.sites[first].name),
        )
        choices = {_SAME: say("Yes: it has two names"), _OTHER: say("No: they are neighbours")}
        return found if self.findings.ask(self.table.grid.file, "renamed", text, choices) == _SAME else {}


def _unnamed(site: Site) -> str:
    if site.point is None:
        return stored("Unnamed")
    return stored("Unnamed at {lat:.4f}, {lon:.4f}", lat=site.point[0], lon=site.point[1])

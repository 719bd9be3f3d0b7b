"""ShakeMap's grid.xml. It is read in pieces, and only the intensities are kept."""

import io
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NoReturn
from xml.parsers import expat

import numpy as np

from bloodmodel.case import limits
from bloodmodel.case.problems import CaseError, one_line, refusal
from bloodmodel.files.archive import DAMAGE, is_zip, opened
from bloodmodel.language import mark, say, say_count

_PIECE = 1 << 18
_AGAIN = mark("Download the event's grid.xml or grid.xml.zip again.")


@dataclass(frozen=True, eq=False)
class ShakeMap:
    title: str
    epicentre: tuple[float, float] | None  # latitude and longitude
    south: float
    north: float
    west: float
    width: float  # in degrees; the grid may cross longitude 180
    mmi: Any  # by row from the south, and column from the west

    def intensity(self, lat: Any, lon: Any) -> Any:
        """Interpolated bilinearly; NaN outside the grid."""
        rows, columns = self.mmi.shape
        y = (np.asarray(lat) - self.south) / (self.north - self.south) * (rows - 1)
        x = _east_of(self.west, self.width, np.asarray(lon)) / self.width * (columns - 1)
        row, column = np.clip(y.astype(int), 0, rows - 2), np.clip(x.astype(int), 0, columns - 2)
        up, across = y - row, x - column
        below, above = (
            self.mmi[r, column] * (1 - across) + self.mmi[r, column + 1] * across for r in (row, row + 1)
        )
        is_inside = np.maximum(abs(up - 0.5), abs(across - 0.5)) <= 0.5 + 1e-6
        return np.where(is_inside, below * (1 - up) + above * up, np.nan)


def _east_of(west: float, width: float, lon: Any) -> Any:
    return (lon - west - width / 2 + 180) % 360 - 180 + width / 2


def load_shakemap(path: str | os.PathLike[str]) -> ShakeMap:
    try:
        with Path(path).open("rb") as file:
            return _read(Path(path).name, file)
    except OSError as error:
        raise refusal(
            str(path), say("It cannot be opened ({reason}).", reason=error.strerror), say("Check the path.")
        ) from None


def read_shakemap(name: str, content: bytes) -> ShakeMap:
    return _read(name, io.BytesIO(content))


def _read(name: str, file: IO[bytes]) -> ShakeMap:
    is_zipped = is_zip(file.read(4))
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    if not is_zipped:
        _check_size(name, size)
        return _Parser(name).read(file)
    limits.check_bytes(name, size)
    try:
        with opened(name, file.read()) as archive:
            grid = archive.getinfo(_grid_in(name, archive))
            _check_size(name, grid.file_size)  # zipfile reads no more than this, even if it is a lie
            with archive.open(grid) as member:
                return _Parser(name).read(member)
    except CaseError:
        raise
    except DAMAGE:
        raise refusal(name, say("It is damaged or cut short."), _AGAIN) from None


def _check_size(name: str, size: int) -> None:
    limits.check_bytes(name, size, limits.GRID_BYTES)


def _grid_in(name: str, archive: zipfile.ZipFile) -> str:
    documents = [one for one in archive.namelist() if one.lower().endswith(".xml") and "/._" not in f"/{one}"]
    if len(grids := [one for one in documents if one.lower().endswith("grid.xml")] or documents) != 1:
        raise refusal(
            name,
            say_count(
                "It holds {count} file that could be the grid.",
                "It holds {count} files that could be the grid.",
                len(grids),
            ),
            say("Give one grid.xml, plain or zipped."),
        )
    return grids[0]


class _Parser:
    def __init__(self, file: str) -> None:
        self.file, self.rest, self.is_in_data, self.unheard = file, "", False, 0
        self.attributes: dict[str, dict[str, str]] = {}
        self.fields: dict[str, int] = {}
        self.numbers = np.empty(0)  # of a row that a piece has cut
        self.grid: ShakeMap | None = None
        self.is_given = np.empty((0, 0), bool)

    def _refuse(self, message: str, remedy: str = _AGAIN) -> NoReturn:
        raise refusal(self.file, message, remedy) from None

    def read(self, file: IO[bytes]) -> ShakeMap:
        parser = expat.ParserCreate()
        parser.buffer_text, parser.buffer_size = True, _PIECE
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse(
            say("It declares XML entities, which are not read.")
        )
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        size = 0
        try:
            while piece := file.read(_PIECE):
                size += len(piece)
                _check_size(self.file, size)  # again, as a file may grow while it is read
                self.unheard += len(piece)
                if self.unheard > 4 * _PIECE:  # the parser would keep all of an endless tag or comment
                    self._refuse(say("It has too much that is not the grid."))
                parser.Parse(piece)
            parser.Parse(b"", True)
        except CaseError:
            raise
        except (expat.ExpatError, ValueError, LookupError, ArithmeticError):
            self._refuse(
                say("It is damaged or cut short.") if self.attributes else say("It is not a ShakeMap grid.")
            )
        if self.grid is None or len(self.numbers) or not self.is_given.all():
            self._refuse(say("Its grid is incomplete."))
        return self.grid

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self.attributes and tag != "shakemap_grid":
            self._refuse(say("It is XML, but not a ShakeMap grid."))
        if tag == "grid_field":
            self.fields[attributes["name"].upper()] = int(attributes["index"]) - 1
        elif tag == "grid_data" and self.grid is None:
            self.is_in_data, self.grid = True, self._empty_grid()
        elif tag in ("shakemap_grid", "event", "grid_specification"):
            self.attributes[tag] = attributes

    def _end(self, _: str) -> None:
        self._text(" ")
        self.is_in_data = False

    def _empty_grid(self) -> ShakeMap:
        if not {"LON", "LAT", "MMI"} <= self.fields.keys():
            self._refuse(
                say("It has no intensities (the field MMI)."), say("Give grid.xml, and not uncertainty.xml.")
            )
        given, event = self.attributes["grid_specification"], self.attributes.get("event", {})
        south, north, west, east = (float(given[name]) for name in ("lat_min", "lat_max", "lon_min", "lon_max"))
        shape, width = (int(given["nlat"]), int(given["nlon"])), (east - west) % 360
        if not (
            min(shape) > 1
            and -90 <= south < north <= 90
            and width > 0
            and sorted(self.fields.values()) == [*range(len(self.fields))]
        ):
            raise ValueError
        if shape[0] * shape[1] > limits.GRID_POINTS:
            self._refuse(
                say("Its grid has over {most:,} points.", most=limits.GRID_POINTS), say("Give a coarser one.")
            )
        self.is_given = np.zeros(shape, bool)
        magnitude = f"M{event['magnitude']}" if event.get("magnitude") else ""
        place = event.get("event_description", "").strip() or self.attributes["shakemap_grid"].get("event_id", "")
        title = (
            " ".join(one_line(place if magnitude in place else f"{place} {magnitude}").split())[:80] or "ShakeMap"
        )
        epicentre = (float(event["lat"]), float(event["lon"])) if event.get("lat") and event.get("lon") else None
        return ShakeMap(title, epicentre, south, north, west, width, np.empty(shape, np.float32))

    def _text(self, text: str) -> None:
        if not (self.is_in_data and self.grid):
            return
        words = (self.rest + text).split()
        self.rest = "" if text[-1].isspace() else words.pop()
        self.unheard *= len(self.rest) > 100
        numbers = np.concatenate([self.numbers, np.array(words, float)])
        whole = len(numbers) - len(numbers) % len(self.fields)
        self.numbers = numbers[whole:]
        self._place(
            self.grid, *(numbers[self.fields[name] : whole : len(self.fields)] for name in ("LAT", "LON", "MMI"))
        )

    def _place(self, grid: ShakeMap, lat: Any, lon: Any, mmi: Any) -> None:
        """By their own coordinates, so that the order of the lines does not matter."""
        last = np.array(grid.mmi.shape)[:, None] - 1
        with np.errstate(invalid="ignore"):
            at = (
                np.array(
                    [
                        (lat - grid.south) / (grid.north - grid.south),
                        _east_of(grid.west, grid.width, lon) / grid.width,
                    ]
                )
                * last
            )
        if not ((at > -0.5) & (at < last + 0.5)).all() or ((mmi < 0) | (mmi > 12)).any():
            self._refuse(say("It has a point outside its own grid, or an intensity that is not from 0 to 12."))
        rows, columns = at.round().astype(int)
        grid.mmi[rows, columns], self.is_given[rows, columns] = mmi, True

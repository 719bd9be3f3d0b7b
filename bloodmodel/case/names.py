"""Telling when two spellings are the same name."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping

from bloodmodel.language import available, speaking, spoken

_PLAIN = str.maketrans(
    {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0) for digit in range(10)}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\u207b", "-")
    | {"\u207a": "+"}
    | dict.fromkeys("\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u202d\u202e\u2060\ufeff\u00ad", "")
    | {"ي": "ی", "ى": "ی", "ك": "ک"}
)
# Letters that Unicode does not take apart into a base and a mark.
_BASE = str.maketrans({"ı": "i", "ø": "o", "ł": "l", "đ": "d", "ة": "ه", "ە": "ه", "ـ": ""})


def plain(text: str) -> str:
    """With ASCII digits and signs, Persian for Arabic letter forms, and no invisible marks."""
    return text if text.isascii() else text.translate(_PLAIN)


def with_ascii_digits(text: str) -> str:
    """Those of every script. `plain` knows fewer, and must not learn more: it spells the ids of saved cases."""
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def unaccented(text: str) -> str:
    if text.isascii():
        return text.lower().strip()
    letters = with_ascii_digits(plain(unicodedata.normalize("NFKD", text).casefold())).translate(_BASE)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


def folded(text: str) -> str:
    """What is left without case, accents, spaces, punctuation and leading zeros. O+ and O- stay apart."""
    text = re.sub(r"(?<![\d.])0+(?=\d)", "", unaccented(text))
    text = re.sub(r"(?<=\d)[\W_]+(?=\d)", "\0", text)  # 1-2 is not 12
    return re.sub(r"[^\w+\0]|_", "", text) + ("-" if text.endswith("-") else "")


def translations(text: str) -> set[str]:
    """A message, folded, in every language: a file may have been written in any."""
    found = set()
    for code in available():
        with speaking(code):
            found.add(folded(spoken(text)))
    return found


def _as_a_number(text: str) -> str:
    """As a spreadsheet would have it: 0101.00 is 101, and 0101.10 is 101.1."""
    decimal = re.fullmatch(r"(\d+)[.,](\d{1,2})", unaccented(text))
    return folded(f"{decimal[1]}.{decimal[2].rstrip('0')}" if decimal else text)


class Names:
    """The ids of one table, and the other names that each goes by."""

    def __init__(self, names: Mapping[str, Iterable[str | None]]) -> None:
        self.names = {id_: tuple(name for name in others if name) for id_, others in names.items()}
        self._ids: dict[str, list[str]] = defaultdict(list)
        self._as_numbers: dict[str, set[str]] = defaultdict(set)
        self._namesakes: dict[str, set[str]] = defaultdict(set)
        for id_, others in self.names.items():
            for key in {folded(name) for name in (id_, *others)} - {""}:
                self._ids[key].append(id_)
            for name in (id_, *others):
                self._as_numbers[_as_a_number(name)].add(id_)
                self._namesakes[folded(name.partition(" (")[0])].add(id_)

    def match(self, text: str) -> str | None:
        """The id that `text` stands for, unless that is in doubt."""
        if text in self.names:
            return text
        ids = self._ids.get(key := folded(text)) or [*self._as_numbers.get(_as_a_number(text), ())]
        return ids[0] if key and len(ids) == 1 else None

    def is_shared(self, text: str) -> bool:
        """Whether several go by this name, as "Alder (North)" and "Alder (South)" do."""
        return self.match(text) is None and len(self._namesakes.get(folded(text), ())) > 1

    def suggest(self, text: str) -> tuple[str, ...]:
        key = folded(text)
        within = [k for k in self._ids if k == key or (min(len(k), len(key)) > 2 and (key in k or k in key))]
        keys = within + difflib.get_close_matches(key, self._ids, cutoff=0.65)
        return tuple(dict.fromkeys(id_ for k in keys for id_ in self._ids[k]))[:5]

    def spellings(self) -> list[str]:
        return [name for id_, others in self.names.items() for name in (id_, *others)]

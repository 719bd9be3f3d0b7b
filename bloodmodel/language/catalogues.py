"""The languages, one gettext catalogue each, and which of them is being spoken."""

import gettext
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

FOLDER = Path(__file__).parent
STORED = "stored"  # the context of texts that are kept in English, and recognised again


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    name: str  # in itself
    is_rtl: bool = False
    texts: dict[tuple[str | None, str], tuple[str, ...]] = field(default_factory=dict)  # by context and English
    plural: Callable[[int], int] = lambda count: int(count != 1)
    symbols: dict[str, str] = field(default_factory=dict)  # in place of , . and %

    def text(self, context: str | None, english: str) -> str:
        return self.texts.get((context, english), (english,))[0]

    @cached_property
    def numerals(self) -> dict[int, str]:
        digits = self.text("digits", "0123456789")
        return str.maketrans(dict(zip("0123456789", digits, strict=True)) | self.symbols)

    @cached_property
    def patterns(self) -> list[tuple[re.Pattern[str], str]]:
        """The stored texts that have placeholders, the longest wording first."""
        texts = [text for context, text in self.texts if context == STORED and "{" in text]
        texts.sort(key=lambda text: -len(re.sub("{.*?}", "", text)))
        return [(re.compile(re.sub(r"\\{(\w+)(.*?)\\}", _group, re.escape(text))), text) for text in texts]

    def writes(self, text: str) -> bool:
        """Whether the text is in this language's script."""
        scripts = (
            {unicodedata.name(c, "").partition(" ")[0] for c in one if c.isalpha()} for one in (text, self.name)
        )
        return bool(set.intersection(*scripts))


def _group(placeholder: re.Match[str]) -> str:
    """One that stands for a number takes nothing else, so a user's own "Fault zone" is not "Fault {number}"."""
    name, spec = placeholder.groups()
    return f"(?P<{name}>{'[-+e.,%0-9]+' if spec or name in ('number', 'count') else '.+?'})"


ENGLISH = Language("en", "English")
_spoken: ContextVar[Language | None] = ContextVar("language", default=None)
_ask: Callable[[], str] = str


@cache
def available() -> tuple[str, ...]:
    return (ENGLISH.code, *sorted(path.stem for path in FOLDER.glob("*.po")))


@cache
def load(code: str) -> Language:
    if code == ENGLISH.code:
        return ENGLISH
    if code not in available():
        raise ValueError(f'There is no language "{code}". Use one of: {", ".join(available())}.')
    from babel import Locale, numbers
    from babel.messages.pofile import read_po

    with (FOLDER / f"{code}.po").open("rb") as file:
        catalogue, locale = read_po(file, locale=code), Locale.parse(code)
    texts = {}
    for entry in catalogue:
        forms = (entry.string,) if isinstance(entry.string, str) else tuple(entry.string or ())
        if entry.id and forms and all(forms) and not entry.fuzzy:
            texts[entry.context, entry.id if isinstance(entry.id, str) else entry.id[0]] = forms
    system = "latn" if texts.get(("digits", "0123456789"), "0")[0].isascii() else "default"
    symbols = {
        ",": numbers.get_group_symbol(locale, numbering_system=system),
        ".": numbers.get_decimal_symbol(locale, numbering_system=system),
        "%": locale.number_symbols[locale.default_numbering_system if system == "default" else system][
            "percentSign"
        ],
    }
    name, plural = locale.display_name or code, gettext.c2py(catalogue.plural_expr)
    return Language(code, name, locale.text_direction == "rtl", texts, plural, symbols)


def best_for(wishes: Iterable[str | None]) -> str:
    """The first that there is, of tags such as fa-IR."""
    tags = (wish.replace("-", "_") for wish in wishes if wish)
    codes = (code for tag in tags for code in (tag, tag.partition("_")[0].lower()))
    return next((code for code in codes if code in available()), ENGLISH.code)


def current() -> Language:
    return _spoken.get() or load(_ask() or ENGLISH.code)


def ask_by(function: Callable[[], str]) -> None:
    """How to learn the language outside `speaking`: the app's threads each serve a browser of their own."""
    global _ask
    _ask = function


@contextmanager
def speaking(language: str | Language) -> Iterator[Language]:
    chosen = load(language) if isinstance(language, str) else language
    before = _spoken.set(chosen)
    try:
        yield chosen
    finally:
        _spoken.reset(before)

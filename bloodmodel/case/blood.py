"""Blood groups and components, as people write them. Every reader of either goes through this module."""

import re
from collections.abc import Iterable
from functools import lru_cache

from bloodmodel.case.names import Names, unaccented

# By ABO group: its Latin, Cyrillic and Persian spellings. The Roman numerals are Janský's.
_ABO_WORDS = {
    "O": "o 0 о ο او i",
    "A": "a а α ا ای ii",
    "B": "b в β ب بی iii",
    "AB": "ab ав αβ اب ابی ایبی iv",
}
_ABO = {word: group for group, words in _ABO_WORDS.items() for word in words.split()}
_RHD_PATTERNS = {
    "+": r"po[sz](?:it[a-z]*)?|plus|dodatni|пол\w*|مثبت|موجب|[阳陽]性?",
    "-": r"neg(?:at[a-z]*)?|minus|ujemny|отр\w*|منفی|سالب|[阴陰]性?",
}
_RHD_NAME_PATTERN = r"(?:rhesus|резус|rh)(?:\W*d(?!o))?|\(d\)|(?<=\s)d(?![a-z])"
_FILLER_PATTERN = r"blood|group[e]?|grupo?|type|группа|گروه|خونی|خون|型|(?<=[+-]) ?ve\b"

_COMPONENT_PATTERNS = {
    "blood": r"p?rbcs?|p?rccs?|prcs?|ldprc|cgr|ek|wb|(?:packed |red )+(?:blood )?(?:cell|corpuscle)s?|erythro\w*"
    r"|eritro\w*|hematies|globul\w+ (?:rouges|rojos|rossi)|(?:whole )?blood|tam kan|эритро\w*"
    r"|گلبول\W?(?:های)?\W?قرمز|پک\W?سل|خون کامل|کریات\W.*حمر\w*|红细胞|赤血球",
    "plasma": r"ffps?|pfc|tdp|gfp|[fp]{2}24|pla[sz]ma\w*|плазм\w*|сзп|پلاسما\w*|بلازما|血浆|血漿",
    "platelets": r"plts?|sdps?|rdps?|platelets?|th?rombo[czs]\w*|plaquet\w*|piastrine|тромбо\w*|پلاکت\w*"
    r"|صفائح|صفایح|血小板",
}
_COMPONENTS = {name: re.compile(rf"(?<!\w)(?:{pattern})(?!\w)") for name, pattern in _COMPONENT_PATTERNS.items()}
_UNMODELLED_PATTERN = (
    r"\bcryo(?![ -]?(?:poor|reduced|depleted|supernatant|precipitate[ -](?:reduced|depleted)))|\bkriyo|\bcrio"
    r"|крио|کرایو|granul|albumin|\bfactor|stem cell|\bcord\b|\bwhite\b|globulin"
)
_APHERESIS_PATTERN = r"\bsdps?\b|a?pheresis|afere|single[ -]donor|pool|\b(?:atd|doses?)\b|افرز"


@lru_cache(maxsize=1024)
def blood_group(text: str) -> str | None:
    """The usual spelling, such as "O+" for "0 Rh(D) pos", or "A" where no RhD is given. None for any other text."""
    if len(text) > 60:
        return None
    rest = re.sub(_FILLER_PATTERN, " ", re.sub(_RHD_NAME_PATTERN, " ", unaccented(text)))
    signs = {sign for sign, pattern in _RHD_PATTERNS.items() if re.search(pattern, rest)}
    if signs:
        # Beside a word, a dash only separates, as in "O-positive".
        signs |= {"+"} & set(rest)
        rest = re.sub("|".join(_RHD_PATTERNS.values()), " ", rest)
    else:
        signs = set(_RHD_PATTERNS) & set(rest)
    # The group may be given twice, as in "A (II)".
    groups = {_ABO.get(re.sub(r"[\s\u200c]", "", part)) for part in _parts(rest)}
    if len(groups) != 1 or len(signs) > 1 or (group := groups.pop()) is None:
        return None
    return group + "".join(signs)


def _parts(text: str) -> list[str]:
    return [part for part in re.split(r"[()\[\]+_.:,/-]", text) if part.strip()]


def group_among(text: str, groups: Iterable[str]) -> str | None:
    """The one of a case's `groups` that `text` stands for, however either is spelt."""
    groups = list(groups)
    if text in groups:
        return text
    meant = blood_group(text)
    found = [group for group in groups if meant and blood_group(group) == meant]
    return found[0] if len(found) == 1 else None


class GroupNames(Names):
    """A case's blood groups, which go by all of their spellings."""

    def match(self, text: str) -> str | None:
        return group_among(text, self.names) if blood_group(text) else super().match(text)


@lru_cache(maxsize=1024)
def component(text: str) -> str | None:
    """The product that `text` names: "blood" for red cells or whole blood, "plasma" or "platelets"."""
    words = _words(text)
    if is_unmodelled(text):
        return None
    found = [name for name, pattern in _COMPONENTS.items() if pattern.search(words)]
    if len(found) == 2 and re.search(r"\bblood[ -](?:plasma|platelet|derived)|platelet[ -]rich", words):
        return found[-1]
    is_other_matter = re.search(r"\bblood (?:group|type|bank|cent|product|component)", words)
    return found[0] if len(found) == 1 and not is_other_matter else None


def is_unmodelled(text: str) -> bool:
    """Whether it names a product that neither model has, such as cryoprecipitate."""
    return bool(re.search(_UNMODELLED_PATTERN, _words(text)))


def is_platelet_dose(text: str) -> bool:
    """Whether one unit of it holds the platelets of several donations."""
    return component(text) == "platelets" and bool(re.search(_APHERESIS_PATTERN, _words(text)))


def group_in_heading(heading: str) -> str | None:
    """The group of a column such as "O+", "RBC O neg" or "Units (A+)"."""
    rest = re.sub(r"\b(?:units?|stock|bags?|qty)\b", " ", _words(heading))
    for pattern in _COMPONENTS.values():
        rest = pattern.sub(" ", rest)
    return blood_group(rest)


def _words(text: str) -> str:
    return unaccented(text[:200]).replace("_", " ").replace(".", "")

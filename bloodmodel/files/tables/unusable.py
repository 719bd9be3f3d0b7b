"""Rows that should not count: hospitals that are closed, and units that are expired or in quarantine."""

import datetime
import re
from collections import Counter

from bloodmodel.case.cells import as_text
from bloodmodel.case.problems import shown
from bloodmodel.files.tables import dates
from bloodmodel.files.tables.findings import LEAVE_OUT, Findings, rows_named
from bloodmodel.files.tables.selected import Selected
from bloodmodel.files.tables.synonyms import words_of
from bloodmodel.language import listed, say

_NOT_PATTERN = "(?:not|non|un|in|out of|no longer) ?(?:yet )?(?:in )?"
_WORKING_PATTERN = (
    r"open|active|operat(?:ional|ing|ive|ion)|function(?:al|ing)|service|use|usable|available|released|tested|valid"
    "|aktif|faal|activo|فعال"
)
_CLOSED_PATTERN = (
    r"closed|shut|defunct|disused|abandoned|demolished|destroyed|decommissioned|suspended|planned|proposed"
    r"|(?:under|in) construction|^construction$|cerrad[oa]|fechad[oa]|inactiv[oa]|fermee?"
    r"|geschlossen|chius[oa]|kapali|kapandi|pasif|закрыт\w*|تعطیل\w*|غیر ?فعال|در (?:حال|دست) ساخت|مغلق"
)
_SPOILT_PATTERN = (
    r"expired|outdated|out of date|quarantin\w*|discard\w*|wasted?|recalled|rejected|destroyed|damaged|(?:on )?hold"
    r"|reactive|pending|awaiting|h[ae]+molys\w+|vencid[oa]s?|caducad[oa]s?|cuarentena|perimee?s?|quarantaine"
    r"|abgelaufen|karantina\w*|imha|карантин\w*|просроч\w*|منقضی|قرنطینه|تاریخ گذشته|ضایعات"
)
# No longer stock that any patient can be given, but a part of daily use.
_GONE_PATTERN = "issued|transfused|used|cross ?matched|allocated|assigned|reserved"
_WANTED_PATTERN = (  # a figure beside the stock, and no part of it
    r"(?:target|ideal|optim(?:al|um)|min(?:imum)?|max(?:imum)?|reorder|par|ordered|on order|requested|required"
    r"|هدف|حداقل|حداکثر)(?: (?:stock|level|point))*"
)
_STATUS_PATTERN = (
    r"\b(?:status|state|condition|disposition|functionality|operational|estado|estatus|situacao|statut|etat|stato"
    r"|durumu?|статус|وضعیت|الحاله)\b"
)
_YES_WORDS = ("yes", "y", "true", "1", "x", "evet", "si", "oui", "ja", "да", "بله")
_NO_WORDS = ("no", "n", "false", "0", "hayir", "non", "nein", "нет", "خیر")
_EXPIRY_PATTERN = r"\b(?:exp|expir\w+|use by|best before|outdate|caducidad|peremption|son kullanma|skt|انقضا\w*)\b"
_STOCKTAKING_PATTERN = "(?:(?:report|stock|count) )?date|as (?:of|at)|updated(?: at| on)?"
_TABLES = ("hospitals", "centres", "shelves", "suppliers")
_COUNT = "count"
_FIRST_YEAR = 1900  # under "Closed", a larger figure is a year and no count


def is_expiry(heading: str) -> bool:
    return bool(re.search(_EXPIRY_PATTERN, words_of(heading)))


def unusable_rows(table: Selected, table_name: str, findings: Findings) -> set[int]:
    """Those that are to be left out. Each column that tells of some raises a question."""
    if table_name not in _TABLES:
        return set()
    words = [_NOT_PATTERN + f"(?:{_WORKING_PATTERN})"]
    words += [_CLOSED_PATTERN] if table_name != "shelves" else []
    words += [_SPOILT_PATTERN] if table_name in ("shelves", "suppliers") else []
    words += [_GONE_PATTERN] if "on_hand" in table.columns and "daily_use" not in table.columns else []
    unusable = re.compile(rf"\b(?<!not )(?<!non )(?:{'|'.join(words)})\b")
    left_out: set[int] = set()
    for at, heading in table.spare.items():
        texts = {number: as_text(table.grid.cell(number, at)) for number in table.rows}
        if is_expiry(heading) and table_name == "shelves" and dates.readings(set(texts.values()) - {""}):
            left_out |= _expired(table, heading, texts, findings)
        elif "on_hand" in table.columns and _has_targets(texts):
            flagged = {n: text for n, text in texts.items() if _is_target(text) or unusable.search(words_of(text))}
            left_out |= _ask(table, heading, flagged, None, findings)
        else:
            left_out |= _by_status(table, heading, texts, unusable, findings)
    if "name" in table.columns:
        names = {number: as_text(row["name"]) for number, row in table.rows.items()}
        remarks = {number: "".join(re.findall(r"[(\[].*|\s[-–] .*", name[:200])) for number, name in names.items()}
        if flagged := {n: names[n] for n, remark in remarks.items() if unusable.search(words_of(remark))}:
            left_out |= _ask(table, table.headings[table.columns["name"]], flagged, LEAVE_OUT, findings)
    return left_out


def _is_target(text: str) -> bool:
    return bool(re.fullmatch(_WANTED_PATTERN, words_of(text)))


def _has_targets(texts: dict[int, str]) -> bool:
    return any(map(_is_target, set(texts.values())))


def _by_status(
    table: Selected, heading: str, texts: dict[int, str], unusable: re.Pattern[str], findings: Findings
) -> set[int]:
    title = re.sub("^is ", "", words_of(heading))
    values = {text: words_of(text) for text in set(texts.values())}
    is_status = bool(re.search(_STATUS_PATTERN, title))
    if unusable.search(title):
        # Such as "Closed" or "Date closed". A column of counts, such as "Expired", does not condemn its row.
        is_stock = "on_hand" in table.columns or "units" in table.columns
        counts = [int(value[:9]) for value in values.values() if value.isdecimal()]
        if any(count > 1 and (is_stock or count < _FIRST_YEAR) for count in counts):
            findings.notices.append(
                say("The column {column} was not taken off the figures that were read.", column=shown(heading))
            )
            return set()
        bad = {text for text, value in values.items() if value and value not in _NO_WORDS}
        is_status = set(values.values()) <= {"", *_YES_WORDS, *_NO_WORDS} and len(title.split()) == 1
        is_status = is_status and not (is_stock and counts)  # a 1 may be one unit
    elif re.fullmatch(_WORKING_PATTERN + "|in (?:use|service|operation)", title):
        bad = {text for text, value in values.items() if value in _NO_WORDS or unusable.search(value)}
        is_status = True
    else:
        # Under any other heading, only a short entry is likely to be a status.
        bad = {
            text
            for text, value in values.items()
            if (is_status or len(value.split()) <= 3) and unusable.search(value)
        }
    if flagged := {number: text for number, text in texts.items() if text in bad}:
        return _ask(table, heading, flagged, LEAVE_OUT if is_status else None, findings)
    if re.search(r"\b(?:status|statut|durumu?|وضعیت)\b", title) and 1 < len(values) <= 12:
        findings.notices.append(
            say(
                "Rows count whatever their {column} is ({names}). Add a filter if some should not.",
                column=shown(heading),
                names=listed(text for text, _ in Counter(texts.values()).most_common() if text),
            )
        )
    return set()


def _ask(table: Selected, heading: str, flagged: dict[int, str], usual: str | None, findings: Findings) -> set[int]:
    text = say(
        "{column} says {values} in {rows}. Should such rows count?",
        column=shown(heading),
        values=listed(map(shown, dict.fromkeys(flagged.values())), 4),
        rows=rows_named(list(flagged)),
    )
    return set(flagged) if _is_left_out(table, heading, text, usual, findings) else set()


def _is_left_out(table: Selected, heading: str, text: str, usual: str | None, findings: Findings) -> bool:
    choices = {LEAVE_OUT: say("No: leave them out"), _COUNT: say("Yes: count them")}
    return findings.ask(table.grid.file, heading, text, choices, usual) != _COUNT


def _expired(table: Selected, heading: str, texts: dict[int, str], findings: Findings) -> set[int]:
    """Units that were past their date when the stock was counted or, if the file does not say when, today."""
    counted_at = next(
        (at for at, name in table.spare.items() if re.fullmatch(_STOCKTAKING_PATTERN, words_of(name))), None
    )
    counted = {n: "" if counted_at is None else as_text(table.grid.cell(n, counted_at)) for n in texts}
    expiries = set(texts.values()) - {""}
    both = dates.readings(expiries | set(counted.values()) - {""})
    today = datetime.datetime.now()
    by_reading = [
        {n for n, text in texts.items() if text and reading[text].date() < reading.get(counted[n], today).date()}
        for reading in both or dates.readings(expiries)
    ]
    expired = set().union(*by_reading)
    if not expired:
        return set()
    text = say(
        "By {column}, the units in {rows} have expired. Should such rows count?",
        column=shown(heading),
        rows=rows_named(sorted(expired)),
    )
    is_sure = bool(both) and all(counted[number] for number in expired) and by_reading[0] == by_reading[-1]
    return expired if _is_left_out(table, heading, text, LEAVE_OUT if is_sure else None, findings) else set()

"""What one cell says of a case's urgency: a number, a word, or a time within which to operate."""

from __future__ import annotations

import re
from datetime import time, timedelta
from typing import NamedTuple

from orsched.formats.readers import languages
from orsched.formats.readers.cells import UNITS, as_minutes, as_number, as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.languages import unaccented
from orsched.formats.readers.planner.names import key
from orsched.formats.readers.planner.table import as_yes
from orsched.messages import Option, refusal
from orsched.model import DAY

TWO_WEEKS = 14 * DAY

LEVELS = ("emergency", "urgent", "soon", "routine", "low")
_LEVELS = {
    key(word): level for level, name in enumerate(LEVELS, 1) for word in languages.listed(name)
} | {"mosturgent": 1, "top": 1, "leasturgent": 5}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5}
_CODE = re.compile(
    r"(?:(?P<prefix>p|prio|priority|cat|category|class|level|grade|[nu])[ .:-]*)?"
    r"(?P<number>\d{1,6}|i{1,3}|iv|v)(?: ?(?P<grade>[a-c]))?"
    r"(?: ?(?P<mark>[-\u2013:(=. ]) ?(?P<label>\D.*|(?<=[ (]).*))?"
)
_CANCER = re.compile(
    r"\b(2 ?ww|tww|(2|two)[ -]?w(ee)?k?s?[ -]?(wait|rule)|usc|(suspected )?cancer)\b"
)
_LONG_UNITS = {
    **dict.fromkeys(("w", "semana", "semaine", "woche", "settimane", "weken"), 7 * DAY),
    **dict.fromkeys(("month", "mth", "mo", "mes", "mese", "moi", "monat", "maand"), 30 * DAY),
    **dict.fromkeys(("year", "yr", "ano", "an", "jahr", "anno", "jaar"), 365 * DAY),
    **{"mesi": 30 * DAY, "maanden": 30 * DAY, "/7": DAY, "/52": 7 * DAY, "/12": 30 * DAY},
}
_TIME = re.compile(
    r"(?:(?P<over>>=?|\u2265|over|more than|after)|<=?|\u2264|"
    r"within|in|under|up to|less than|max)? ?"
    r"(?:\d+ ?(?:-|\u2013|to) ?)?(?P<amount>\d{1,4}(?:[.,]\d)?)(?P<plus>\+)?[ -]?"
    r"(?P<unit>[a-z]+|/7|/52|/12)\.?(?P<more> ?\+)?"
)
_SOON = {"same day": DAY / 2, "today": DAY / 2, "this week": 5 * DAY, "next week": 10 * DAY}
_SPELLED = {"one": 1, "two": 2, "three": 3, "four": 4, "six": 6, "twelve": 12}


class Urgency(NamedTuple):
    number: int | None = None
    grade: int = 0
    """0 for P1a, and 1 for P1b."""
    coded: bool = False
    """Whether the number is one of a scale such as P1 to P4, and so no score."""
    level: int | None = None
    """That of its word, in `LEVELS`, from 1."""
    minutes: float | None = None
    """Half a minute more for "over 3 months" than for "3 months"."""


def as_urgency(value: Value, unit: float | None = None) -> Urgency:
    """A bare number is a time if its header states a `unit`."""
    if isinstance(value, time | timedelta):
        return Urgency(minutes=round(as_minutes(value)))
    text, number = unaccented(as_text(value)[:100]).lower(), as_number(value)
    if number is not None and number == int(number) and 0 <= number < 1e6:
        return Urgency(minutes=number * unit) if unit else Urgency(int(number))
    if found := _described(text):
        return found
    if code := _CODE.fullmatch(text):
        label = _described((code["label"] or "").strip(" )"))
        # In "2 - Cancer" the 2 is a code, but not in "2 stars" or "6-monthly".
        set_off = code["mark"] not in (" ", "-") or " -" in text or "- " in text
        if (
            not code["label"]
            or label
            or ((code["prefix"] or set_off) and code["label"][0].isalpha())
        ):
            return Urgency(
                _ROMAN.get(code["number"]) or int(code["number"]),
                "abc".index(code["grade"] or "a"),
                coded=bool(code["prefix"] or code["grade"] or label or code["number"] in _ROMAN),
                level=label and (label.level or (1 if "ww" in text else None)),
            )
    if (ticked := as_yes(value)) is not None:
        return Urgency(level=2 if ticked else 4)
    raise refusal(
        f"{quoted(value)} is not a priority",
        "use a whole number (1 is the most urgent), a time such as 6 weeks, or one of "
        f"{', '.join(LEVELS)}; or list your own with ",
        Option("priority_order"),
    )


def stated_time(text: str) -> float | None:
    """The minutes of `4 weeks`, also in `Urgent (within 4 weeks)`. None for `over 3 months`."""
    parts = re.split(r"[():=]| [-\u2013] ", unaccented(text[:100]).lower())
    times = {minutes for part in parts if (minutes := _minutes(part.strip())) is not None}
    return min(times) if len(times) == 1 and min(times) % 1 == 0 else None


def legend(text: str) -> list[tuple[int, int]]:
    """The numbers and the levels of their words in `1 = routine, 5 = most urgent`."""
    pairs = re.findall(
        r"(\d{1,4}) ?(?:=|is|:|-|\()? ?((?:most |least |very |not )?[a-z]{3,})", text
    )
    return [(int(number), _LEVELS[key(word)]) for number, word in pairs if key(word) in _LEVELS]


def _described(text: str) -> Urgency | None:
    """A word or a time, perhaps with a remark: `Urgent (4 weeks)`."""
    first = re.split(r" ?[(:/,] ?(?=\D)| \(| [-\u2013] ", text)[0]
    if _CANCER.match(text) or (_CANCER.search(text) and _LEVELS.get(key(first.split()[0])) == 2):
        return Urgency(minutes=TWO_WEEKS)
    if (minutes := _minutes(first)) is not None:
        return Urgency(minutes=minutes)
    word = key(first).removesuffix("priority").removeprefix("priority")
    level = _LEVELS.get(word) or _LEVELS.get(re.sub("^(cat(egory)?|class)(?=[a-e]$)", "", word))
    # "Urgent / Routine" says nothing.
    other = _LEVELS.get(key(text[len(first) :].strip(" (/,-:)")), level) if len(word) > 1 else level
    return Urgency(level=level) if level and other == level else None


def _minutes(text: str) -> float | None:
    if text in _SOON:
        return _SOON[text]
    found = _TIME.fullmatch(re.sub("|".join(_SPELLED), lambda m: str(_SPELLED[m[0]]), text))
    if found is None or found["unit"] == "m":  # Minutes or months.
        return None
    units = UNITS | _LONG_UNITS
    forms = (re.sub(f"{ending}$", "", found["unit"]) for ending in ("", "s", "es", "e", "n"))
    if (unit := next((units[form] for form in forms if form in units), None)) is None:
        return None
    over = any(found.group("over", "plus", "more"))
    return round(float(found["amount"].replace(",", ".")) * unit) + over / 2

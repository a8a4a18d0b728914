"""Sessions that are not weekly: `Week A`, `weeks 1 and 3`, `first Monday`, `fortnightly`."""

from __future__ import annotations

import re
from datetime import date, timedelta
from typing import NamedTuple

from orsched.formats.readers import languages
from orsched.formats.readers.planner.week import as_weekdays

LAST = -1
MAX_CYCLE_WEEKS = 26
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "last": LAST}
_LETTERS = "abcdefgh"
_EVERY_FEW = re.compile(r"(?:every|1 in) (\d\d?) ?(?:weeks?|wks?)|(\d\d?)[ -]?weekly")


class Weeks(NamedTuple):
    """The weeks in which something is held. Without any numbers, it is all of them."""

    of_month: frozenset[int] = frozenset()
    """The third week has the month's third Monday, its third Tuesday and so on."""
    of_cycle: frozenset[int] = frozenset()
    """Counted from 1."""
    cycle_length: int = 0
    """In weeks. It is 0 until all the rota is known, unless the cell says it."""
    first_week: date | None = None
    """The Monday of a week 1."""
    may_be_of_month: bool = False

    def include(self, day: date) -> bool:
        if self.of_month:
            is_last = (day + timedelta(days=7)).month != day.month
            return (day.day + 6) // 7 in self.of_month or (is_last and LAST in self.of_month)
        if self.first_week is None:
            return True
        return (day - self.first_week).days // 7 % self.cycle_length + 1 in self.of_cycle

    def from_week_of(self, day: date) -> Weeks:
        return self._replace(first_week=day - timedelta(days=day.weekday()))

    @property
    def longest_gap(self) -> int:
        """In days. A fifth Monday can be four months away."""
        return 7 * self.cycle_length or (126 if 5 in self.of_month else 35 if self.of_month else 0)


EVERY_WEEK = Weeks()


def as_weeks(text: str, *, of_month: bool = False) -> Weeks | None:
    """None if `text` says something else. `of_month` is what a header says of bare numbers."""
    text = " ".join(languages.unaccented(text[:100]).lower().strip(" ().").split())
    if languages.means(text, "every week"):
        return EVERY_WEEK
    few = _EVERY_FEW.fullmatch(text)
    if length := 2 if languages.means(text, "every other week") else few and int(few[1] or few[2]):
        return Weeks(of_cycle=frozenset({1}), cycle_length=length) if length > 1 else EVERY_WEEK
    text = re.sub(r"\b(\d) ?(?:-|\u2013|to) ?(\d)\b", _spelled_out, text)
    found: dict[str, set[int]] = {}
    for word in re.findall(r"\d+(?:st|nd|rd|th)?|[^\W\d_]+", text):
        if word.isdecimal() and 0 < int(word) <= MAX_CYCLE_WEEKS:
            found.setdefault("numbers", set()).add(int(word))
        elif ordinals := {n for name, n in _ORDINALS.items() if languages.means(word, name)}:
            found.setdefault("ordinals", set()).update(ordinals)
        elif languages.means(word, "odd", "even"):
            found.setdefault("parity", set()).add(1 if languages.means(word, "odd") else 2)
        elif languages.means(word, "month"):
            of_month = True
        elif languages.means(word, "week", "fillers"):
            continue
        elif len(word) == 1 and word in _LETTERS:
            found.setdefault("letters", set()).add(_LETTERS.index(word) + 1)
        else:
            return None
    numbers = frozenset(n for own in found.values() for n in own)
    if of_month or "ordinals" in found:
        is_sound = numbers and found.keys() <= {"numbers", "ordinals"} and max(numbers) <= 5
        return Weeks(of_month=numbers) if is_sound else None
    if len(found) != 1:
        return None
    may_be_of_month = "numbers" in found and max(numbers) <= 5
    return Weeks(frozenset(), numbers, 2 * ("parity" in found), None, may_be_of_month)


def as_weekdays_in_weeks(text: str) -> tuple[frozenset[int], Weeks] | None:
    """Both parts of `1st and 3rd Tuesday of the month`, or of `Mon-Wed (week A)`."""
    parts = re.sub(r"[(),:]", " ", text[:100]).split()
    for size in range(len(parts) - 1, 0, -1):
        for at in range(len(parts) - size + 1):
            rest = " ".join([*parts[:at], *parts[at + size :]])
            weekdays, weeks = as_weekdays(" ".join(parts[at : at + size])), as_weeks(rest)
            # "Mon 4", "4 Mon" and "Monday 4th" are days of a month.
            is_a_day = rest.isdecimal() or (not at and re.fullmatch(r"\d+\w\w", rest))
            if weekdays and weeks and not is_a_day:
                return weekdays, weeks
    return None


def split_off_weeks(text: str) -> tuple[str, str | None]:
    """The owner and the weeks in `Urology (weeks 1 and 3)`, or in `Week A: Urology`."""
    text = text[:200]
    edges = [gap.start() for gap in re.finditer(r"[ (:]", text)]
    halves = [(text[:at], text[at:]) for at in edges]
    for owner, weeks in (*halves, ("", text), *(pair[::-1] for pair in reversed(halves))):
        if names_weeks(weeks := weeks.strip(" ():-,")):
            return owner.strip(" ():-,"), weeks
    return text, None


def names_weeks(text: str) -> bool:
    """Out of its column, a bare `A` or `2` is no week."""
    said = ("week", "month", "every other week", "odd", "even", *_ORDINALS)
    is_marked = languages.mentions(re.sub(r"(?<=[kK])(?=\d)", " ", text), *said)
    return (is_marked or "weekly" in text.lower()) and as_weeks(text) is not None


def _spelled_out(span: re.Match[str]) -> str:
    return " ".join(map(str, range(int(span[1]), int(span[2]) + 1))) or "?backwards"

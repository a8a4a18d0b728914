"""The table of beds by night: a calendar for each ward."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from orsched.formats.writers.page.markup import Markup, Section, tag
from orsched.model import Problem, Schedule
from orsched.report.wards import WardFigures, WardNight
from orsched.wording import WEEKDAYS, counted, day_name, series

_MOST_NAMED = 30
_NOTE = (
    "Patients and beds on the night that follows each day. Those who were in before the plan count "
    "too. After the last operating day, only those who are still in remain."
)


def beds_section(schedule: Schedule) -> Section:
    wards = WardFigures(schedule).nights
    calendars = [_calendar(schedule.problem, ward, nights) for ward, nights in wards.items()]
    over = sum(night.too_many > 0 for nights in wards.values() for night in nights)
    alert = f"{counted(over, 'night')} with too few beds" if over else None
    return Section("wards", "Beds by night", tag("div", tag("small", _NOTE), *calendars), alert)


def _calendar(problem: Problem, ward: str, nights: Sequence[WardNight]) -> Markup:
    rows = []
    for monday, week in groupby(nights, lambda n: n.night - problem.weekday_of(n.night)):
        cells = {night.night: _cell(night) for night in week}
        name = day_name(problem, monday).removeprefix("Mon ")
        days = (cells.get(monday + day, tag("td")) for day in range(7))
        rows.append(tag("tr", tag("th", name, scope="row"), *days))
    head = tag("tr", *(tag("th", name, scope="col") for name in ("Week of", *WEEKDAYS)))
    return tag("table", tag("caption", ward), tag("thead", head), tag("tbody", *rows))


def _cell(night: WardNight) -> Markup:
    share = min(night.patients / max(night.beds, 1), 1)
    bar = tag("svg", tag("rect", width=f"{share:.0%}", height="100%"), aria_hidden="true")
    already_in = [f"{night.already_in:,} already in"] if night.already_in else []
    who = series([*already_in, *night.surgeries], _MOST_NAMED)
    state = "over" if night.too_many else "full" if night.is_full else "free"
    return tag("td", night.use, " ", tag("b", night.mark), bar, class_=state, title=who)

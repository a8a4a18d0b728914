"""The tables of bays by night and of their nurses by shift: one for each ward and week."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from orsched.formats.writers.page.markup import Markup, Section, tag
from orsched.model import Problem, Schedule, Ward
from orsched.report.bays import BayFigures, BayNight
from orsched.report.nursing import NursingFigures
from orsched.wording import counted, day_name

_Week = Sequence[Sequence[BayNight]]
"""The bays of one ward on each of up to seven nights."""

_BAYS = (
    "The patients and beds of each bay on the night that follows each day, their sex, and who they "
    "are. Those who come in on that day are in bold."
)
_NURSES = (
    "The nurse of each occupied bay. An overloaded nurse has more work in all their bays of that "
    "shift than they should. One who is short of skill is so many levels below a patient's need."
)


def bay_sections(schedule: Schedule) -> Iterator[Section]:
    problem, bays, nursing = schedule.problem, BayFigures.of(schedule), NursingFigures.of(schedule)
    if bays.wards:
        tables = [
            _table(problem, ward, ["Bay"], week, map(_bay_row, zip(*week, strict=True)))
            for ward, nights in bays.nights.items()
            for week in _weeks(problem, nights)
        ]
        wrong = sum(night.is_wrong for night in bays.occupied)
        alert = f"{counted(wrong, 'bay night')} over-full or mixed" if wrong else None
        yield Section("bays", "Bays by night", tag("div", tag("small", _BAYS), *tables), alert)
    if nursing.allocations:
        tables = [
            _table(problem, ward.id, ["Bay", "Shift"], week, _nurse_rows(nursing, ward, week))
            for ward in nursing.wards
            for week in _weeks(problem, [bays.on(ward.id, day) for day in range(ward.roster_days)])
        ]
        yield Section("nurses", "Nurses by shift", tag("div", tag("small", _NURSES), *tables))


def _weeks(problem: Problem, nights: _Week) -> Iterator[_Week]:
    """Only those in which somebody is in."""
    for _, group in groupby(nights, lambda bays: bays[0].night - problem.weekday_of(bays[0].night)):
        week = list(group)
        if any(bay.patients for bays in week for bay in bays):
            yield week


def _table(
    problem: Problem, ward: str, corner: Sequence[str], week: _Week, groups: Iterable[Markup]
) -> Markup:
    days = [day_name(problem, bays[0].night) for bays in week]
    head = tag("tr", *(tag("th", name, scope="col") for name in (*corner, *days)))
    caption = tag("caption", f"{ward}, from {days[0]}")
    return tag("table", caption, tag("thead", head), *groups, class_="by-bay")


def _bay_row(nights: Sequence[BayNight]) -> Markup:
    name = tag("th", nights[0].bay.id, scope="row")
    return tag("tbody", tag("tr", name, *map(_bay_cell, nights)))


def _bay_cell(night: BayNight) -> Markup:
    if not night.patients:
        return tag("td", night.use, class_="empty")
    who = [
        tag("li", tag("b", own.surgery) if own.nights.start == night.night else own.surgery)
        for own in night.patients
        if own.surgery is not None
    ]
    before = [tag("li", f"{night.already_in:,} already in")] if night.already_in else []
    use = tag("small", " \u00b7 ".join(filter(None, (night.use, night.sex, night.mark))))
    return tag("td", use, tag("ul", *before, *who), class_="over" if night.is_wrong else "used")


def _nurse_rows(nursing: NursingFigures, ward: Ward, week: _Week) -> Iterator[Markup]:
    """Each bay's rows are a group, which paper keeps together."""
    for nights in zip(*week, strict=True):
        if not any(night.patients for night in nights):
            continue
        rows: list[Markup] = []
        for number, shift in enumerate(ward.shifts):
            cells = [tag("th", shift, scope="row")]
            cells += (_nurse_cell(nursing, night, number) for night in nights)
            if not rows:
                span = str(len(ward.shifts))
                cells.insert(0, tag("th", nights[0].bay.id, scope="rowgroup", rowspan=span))
            rows.append(tag("tr", *cells))
        yield tag("tbody", *rows)


def _nurse_cell(nursing: NursingFigures, night: BayNight, shift: int) -> Markup:
    if not night.patients:
        return tag("td")
    own, bay = nursing.of_bay(night)[shift]
    if mark := own.mark(bay):
        return tag("td", own.name, tag("small", mark), class_="over")
    return tag("td", own.name) if own.nurse else tag("td", own.name, class_="over")

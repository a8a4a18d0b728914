"""The chart's rows: by room, by surgeon and by unit of equipment."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from orsched.formats.writers.page.days import clipped, uncovered
from orsched.formats.writers.page.names import people_by_role, rooms_by_kind
from orsched.formats.writers.page.surgeries import bar_kind, numbered
from orsched.model import ALWAYS, OPERATING_ROOM, Equipment, Schedule, Window
from orsched.report import BookedActivity, printable
from orsched.report.changes import ends
from orsched.report.risk import USUAL, excess, uncertain_lists
from orsched.report.session_kinds import kind_text
from orsched.wording import percent

Data = dict[str, object]


class Bar(NamedTuple):
    start: int
    end: int
    kind: str
    surgery: int


class Views:
    """Rows that are open alike share a calendar, which keeps the page small."""

    def __init__(
        self, schedule: Schedule, booked: Iterable[BookedActivity], start: int, end: int
    ) -> None:
        self._problem = problem = schedule.problem
        self._span = start, end
        self._calendars: dict[Sequence[Window], int] = {}
        self._bars: defaultdict[tuple[str, str], list[Bar]] = defaultdict(list)
        self._former: defaultdict[str, list[Bar]] = defaultdict(list)
        self._lists: defaultdict[str, list[Data]] = defaultdict(list)
        index = numbered(schedule)
        for own in uncertain_lists(schedule):
            self._lists[own.room].append(
                {
                    "start": own.start,
                    "closes": own.end,
                    "finish": [own.finish(chance) for chance in (USUAL[0], 0.5, USUAL[1])],
                    "chance": percent(own.overrun_chance),
                    "mark": printable(excess(problem, own) or ""),
                }
            )
        for group, resource, id_, step, activity, since, until in booked:
            kind = bar_kind(problem, id_, step) if activity == "step" else activity
            self._bars[group, resource].append(Bar(since, until, kind, index[id_]))
        for change in schedule.changes or ():
            if change.kind != "reassigned" and (was := ends(problem, change)[0]):
                kind = "moved" if change.kind == "moved" else "dropped"
                self._former[was.room].append(Bar(was.start, was.end, kind, index[change.surgery]))

    def as_data(self) -> Data:
        views: list[Data] = [{"name": "Rooms", "noun": "Room", "groups": [*self._rooms()]}]
        if people := [*self._people()]:
            views.append({"name": "Surgeons", "noun": "Who", "groups": people})
        if units := [row for kind in self._problem.equipment for row in self._units(kind)]:
            groups = [_group("Equipment", units)]
            views.append({"name": "Equipment", "noun": "Unit", "groups": groups})
        return {"views": views, "calendars": [*map(self._calendar, self._calendars)]}

    def _rooms(self) -> Iterator[Data]:
        for title, rooms in rooms_by_kind(self._problem):
            bars = (bar for room in rooms for bar in self._bars["room", room.id])
            main = rooms[0].kind == OPERATING_ROOM or any(bar.kind == "operation" for bar in bars)
            yield _group(title, [self._room(room.id, room.windows) for room in rooms], main=main)
        named = dict.fromkeys(
            [*(id_ for group, id_ in self._bars if group == "room"), *self._former]
        )
        if gone := [id_ for id_ in named if id_ not in self._problem.room_by_id]:
            yield _group("Rooms no longer listed", [self._room(id_, ALWAYS) for id_ in gone])

    def _room(self, id_: str, windows: Sequence[Window]) -> Data:
        row = self._row(id_, windows, self._bars["room", id_], self._former.get(id_, ()))
        return row | ({"lists": self._lists[id_]} if id_ in self._lists else {})

    def _people(self) -> Iterator[Data]:
        people = self._problem.person_by_id
        for title, ids in people_by_role(self._problem):
            rows = [self._row(id_, people[id_].windows, self._bars["person", id_]) for id_ in ids]
            yield _group(title, rows)

    def _units(self, equipment: Equipment) -> Iterator[Data]:
        """Each booking takes the first free unit, so there are as many rows as are ever needed."""
        lanes: list[list[Bar]] = [[]]
        for bar in sorted(b for b in self._bars["equipment", equipment.id] if b.kind != "cleaning"):
            if lanes[-1]:
                lanes.append([])
            lane = next(lane for lane in lanes if not lane or lane[-1].end <= bar.start)
            lane.append(bar)
            if equipment.turnaround:  # It stays with the unit that was used.
                lane.append(Bar(bar.end, bar.end + equipment.turnaround, "cleaning", bar.surgery))
        for number, lane in enumerate([lane for lane in lanes if lane] or lanes, 1):
            unit = f" ({number} of {equipment.units})" if equipment.units > 1 else ""
            yield self._row(equipment.id + unit, equipment.windows if equipment.units else (), lane)

    def _row(
        self, name: str, windows: Sequence[Window], bars: list[Bar], former: Iterable[Bar] = ()
    ) -> Data:
        return {
            "name": printable(name),
            "calendar": self._calendars.setdefault(windows, len(self._calendars)),
            "bars": sorted(bars),
            "former": sorted(former),
        }

    def _calendar(self, windows: Sequence[Window]) -> Data:
        shown = [*clipped(windows, *self._span)]
        return {
            "closed": [*uncovered(((start, end) for start, end, _ in shown), *self._span)],
            "blocks": [
                (start, end, *_block_texts(window))
                for start, end, window in shown
                if window.reserved or window.has_kind
            ],
        }


def _block_texts(window: Window) -> tuple[str, str]:
    """The label on the chart, and what is said under the pointer."""
    owner, kind = ", ".join(filter(None, (window.specialty, window.surgeon))), kind_text(window)
    label = " \u00b7 ".join(filter(None, (kind, owner)))
    tip = ". ".join(filter(None, (kind, owner and f"Reserved for {owner}")))
    return printable(label), printable(tip)


def _group(title: str, rows: list[Data], *, main: bool = True) -> Data:
    """The rows of a `main` group are tall on screen, and the only ones on paper."""
    return {"title": title, "main": main, "rows": rows}

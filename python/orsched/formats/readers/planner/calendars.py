"""Turns rows of hours into each resource's windows, in minutes from the start of the plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

from orsched.errors import InputError
from orsched.formats.readers.planner.hours import Hours
from orsched.formats.readers.planner.periods import Period
from orsched.formats.readers.planner.roster import FOR_ALL, NO_ROOM, Reservation, Who
from orsched.formats.readers.planner.spans import Span, merge, subtract
from orsched.messages import Option, refusal
from orsched.model import ALWAYS, DAY, MAX_MINUTE, OPERATING_ROOM, Clock, Room, Window

MAX_WINDOWS = 1_000_000

Block = tuple[Span, Hours]


class Calendars:
    """Operating time covers `days`. All else goes on for `stay_days` more, to see patients out."""

    def __init__(self, hours: Iterable[Hours], clock: Clock, days: int, stay_days: int) -> None:
        self._clock, self._days, self._all_days = clock, days, days + stay_days
        self._rows: defaultdict[Who, list[Hours]] = defaultdict(list)
        for row in hours:
            self._rows[row.who].append(row)
        self._spans: dict[tuple[Period, int, bool], list[Span]] = {}
        self._windows: dict[object, tuple[Window, ...]] = {}
        self._count = 0
        self.replacing: dict[Hours, None] = {}
        """The rows that took the place of usual hours."""

    def windows(self, who: Who, roles: Iterable[str] = ()) -> tuple[Window, ...]:
        """Of a person, a patient or equipment, who are free at all times unless hours say less."""
        rows = self._rows_of(who, [Who("role", role) for role in roles])
        return self._build(rows, [], operating=False)

    def rooms(self, rooms: Sequence[Room]) -> list[Room]:
        given = self._allot([room for room in rooms if room.kind == OPERATING_ROOM])
        # All windows first: a refusal for size should come before rooms validate them.
        windows = [
            self._build(
                self._rows_of(Who("room", room.id), [Who("kind", room.kind)]),
                given.get(room.id, []),
                operating=room.id in given,
            )
            for room in rooms
        ]
        return [replace(room, windows=own) for room, own in zip(rooms, windows, strict=True)]

    def rooms_needed(self) -> int:
        """The most blocks without a room that run at one time."""
        edges = sorted(
            edge for (start, end), _ in self._roomless() for edge in ((start, 1), (end, -1))
        )
        running = most = 0
        for _, change in edges:
            running += change
            most = max(most, running)
        return most

    def _rows_of(self, who: Who, groups: Sequence[Who]) -> list[Hours]:
        """Usual hours of one's own replace those of one's kind or roles, weekday by weekday."""
        own = self._rows.get(who, [])
        covered = {day for row in own if is_general(row) for day in row.period.weekdays}
        shared = [
            replace(row, period=replace(row.period, weekdays=row.period.weekdays - covered))
            if covered and is_general(row)
            else row
            for group in groups
            for row in self._rows.get(group, ())
        ]
        return [*own, *shared]

    def _expand(self, period: Period, days: int, is_session: bool = False) -> list[Span]:
        """A session belongs to the day on which it begins, so the night before has none."""
        is_session = is_session and period.end - period.start <= DAY < period.end
        if (key := (period, days, is_session)) not in self._spans:
            first, minute = self._clock.start.date(), self._clock.to_minute
            last = first + timedelta(days=days - 1)
            # A night shift that begins on the last day runs to its end, but nothing runs longer.
            limit = self._clock.start + timedelta(days=days + 1)
            spans = ((minute(a), minute(min(b, limit))) for a, b in period.spans(first, last))
            own = ((a, b) for a, b in spans if a >= 0 or not is_session)
            self._spans[key] = [(max(a, 0), b) for a, b in own if b > max(a, 0)]
            self._spend(len(self._spans[key]))
        return self._spans[key]

    def _union(self, rows: Iterable[Hours], days: int) -> list[Span]:
        return merge(span for row in rows for span in self._expand(row.period, days))

    def _blocks(self, rows: Iterable[Hours]) -> list[Block]:
        blocks = [
            (span, row) for row in rows for span in self._expand(row.period, self._days, True)
        ]
        return sorted(blocks, key=lambda block: block[0])

    def _roomless(self) -> list[Block]:
        return self._blocks(row for row in self._rows.get(NO_ROOM, ()) if not row.closed)

    def _allot(self, rooms: Sequence[Room]) -> dict[str, list[Block]]:
        """Gives each block without a room the first room that is free and suits it."""
        given: dict[str, list[Block]] = {room.id: [] for room in rooms}
        if not (blocks := self._roomless()):
            return given
        cancelled = [row for row in self._rows[NO_ROOM] if row.closed]
        taken = {
            room.id: self._union(
                (
                    row
                    for row in self._rows.get(Who("room", room.id), ())
                    if row.closed or row.reserved != FOR_ALL
                ),
                self._days,
            )
            for room in rooms
        }
        latest: dict[str, tuple[int, Reservation]] = dict.fromkeys(given, (0, FOR_ALL))
        faults: dict[str, str] = {}
        for span, row in blocks:
            free = [r for r in rooms if latest[r.id][0] <= span[0] and _suits(r, row.reserved)]
            if not free:
                faults.setdefault(
                    row.place,
                    f"{row.place}: no suitable operating room is free for this block at "
                    f"{self._clock.format(span[0])}: add a room, or name the block's room",
                )
                continue
            room = min(
                free,
                key=lambda room: (
                    subtract([span], taken[room.id]) != [span],
                    latest[room.id] != (span[0], row.reserved),  # A morning's list runs on.
                    room.specialties is None,
                ),
            )
            latest[room.id] = span[1], row.reserved
            own = (other for other in cancelled if other.reserved == row.reserved.owners)
            off = self._union(own, self._days + 1)
            given[room.id] += [(piece, row) for piece in subtract([span], off)]
        if faults:
            raise InputError(*faults.values())
        return given

    def _build(
        self, rows: Sequence[Hours], given: Sequence[Block], *, operating: bool
    ) -> tuple[Window, ...]:
        if not rows and not operating:
            return ALWAYS
        key = (*((row.period, row.reserved, row.closed) for row in rows), *given, operating)
        if key not in self._windows:
            days = self._days if operating else self._all_days
            opened = [row for row in rows if not row.closed]
            closed = self._union((row for row in rows if row.closed), days + 1)
            blocks = [(s, row) for row in opened for s in self._expand(row.period, days, operating)]
            blocks = self._without_replaced([*blocks, *given])
            general = merge(span for span, row in blocks if row.reserved == FOR_ALL)
            if not operating and all(row.reserved != FOR_ALL for row in opened):
                general = [(0, MAX_MINUTE)]
            layers = self._reserve([b for b in blocks if b[1].reserved != FOR_ALL], closed)
            reserved = [span for spans in layers.values() for span in spans]
            layers[FOR_ALL] = subtract(general, merge([*closed, *reserved]))
            self._windows[key] = tuple(
                Window(start, None if end == MAX_MINUTE else end, **owner._asdict())
                for owner, spans in layers.items()
                for start, end in spans
            )
        self._spend(len(self._windows[key]))
        return self._windows[key]

    def _without_replaced(self, blocks: list[Block]) -> list[Block]:
        """Dated hours that overlap more usual ones are those of their day. Others add to them."""
        if len({row.period.precedence for _, row in blocks}) < 2:
            return blocks
        by_day: defaultdict[date, list[Block]] = defaultdict(list)
        for block in blocks:
            by_day[self._clock.to_datetime(block[0][0]).date()].append(block)
        return [kept for day in by_day.values() for block in day for kept in self._left(block, day)]

    def _left(self, block: Block, day: Sequence[Block]) -> list[Block]:
        span, row = block
        later = [own for own in day if own[1].period.precedence > row.period.precedence]
        # A day's opening hours may come in several rows, but each block stands by itself.
        usual = [own for own in day if own[1].period.precedence == row.period.precedence]
        usual = [own for own in usual if own[1].reserved == row.reserved == FOR_ALL] or [block]
        for (start, end), other in later:
            shortens = other.reserved == FOR_ALL != row.reserved and not other.period.weekly
            overlaps = any(start < b and a < end for (a, b), _ in usual)
            if overlaps and (shortens or other.reserved == row.reserved):
                self.replacing[other] = None
                outside = subtract([span], merge(own for own, _ in later)) if shortens else [span]
                return [(piece, row) for piece in subtract([span], outside)]
        return [block]

    def _reserve(
        self, blocks: Sequence[Block], closed: list[Span]
    ) -> dict[Reservation, list[Span]]:
        """Each owner's time. A block for one date or a monthly one goes before a weekly one."""
        dated = merge([*closed, *(span for span, row in blocks if not row.period.weekly)])
        monthly = merge([*dated, *(span for span, row in blocks if row.period.weeks.of_month)])

        def taken(period: Period) -> list[Span]:
            return closed if not period.weekly else dated if period.weeks.of_month else monthly

        pieces = [(p, row) for span, row in blocks for p in subtract([span], taken(row.period))]
        pieces.sort(key=lambda block: block[0])
        owned: defaultdict[Reservation, list[Span]] = defaultdict(list)
        faults: dict[tuple[str, str], str] = {}
        latest: Block | None = None
        for span, row in pieces:
            if latest and span[0] < latest[0][1] and row.reserved != latest[1].reserved:
                faults.setdefault(
                    (row.place, latest[1].place),
                    f"{row.place}: this block and that of {latest[1].place} both have the room at "
                    f"{self._clock.format(span[0])}: change a time or a room, or say in a column "
                    '"Week" in which weeks each is held',
                )
            latest = (span, row) if latest is None or span[1] > latest[0][1] else latest
            owned[row.reserved].append(span)
        if faults:
            raise InputError(*faults.values())
        return {owner: merge(spans) for owner, spans in owned.items()}

    def _spend(self, windows: int) -> None:
        self._count += windows
        if self._count > MAX_WINDOWS:
            raise refusal(
                f"{self._days} days of these hours make more than {MAX_WINDOWS:,} openings, "
                "the limit",
                *("plan a shorter time with ", Option("days")),
            )


def is_general(row: Hours) -> bool:
    """Whether a row gives the usual hours of every week, open to all."""
    return not row.closed and row.reserved == FOR_ALL and row.period.last is None


def _suits(room: Room, reserved: Reservation) -> bool:
    return room.specialties is None or reserved.specialty in (None, *room.specialties)

"""The free windows of each pool of resources, once the fixed surgeries are taken out."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

from orsched._core import FOREVER
from orsched.engine.records import WindowRecord
from orsched.model import ALWAYS, OPERATING_ROOM, Room, Surgery, Window

Span = tuple[int, int]


def free_windows(windows: Sequence[Window], busy: Sequence[Span]) -> Iterator[tuple[Span, Window]]:
    """What is left of each window without the `busy` spans, which may overlap."""
    merged = _merged(busy)
    for window in windows:
        opens, closes = window.start, FOREVER if window.end is None else window.end
        index = bisect_right(merged, opens, key=lambda span: span[1]) if merged else 0
        while index < len(merged) and merged[index][0] < closes:
            if merged[index][0] > opens:
                yield (opens, merged[index][0]), window
            opens, index = merged[index][1], index + 1
        if opens < closes:
            yield (opens, closes), window


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def all_closed(rooms: Iterable[Room]) -> list[Span]:
    """The spans in which none of `rooms` is open."""
    is_open = [(w.start, w.end or FOREVER) for room in rooms for w in room.windows]
    return [span for span, _ in free_windows(ALWAYS, is_open)]


def unit_windows(
    windows: Sequence[Window], units: int, busy: Sequence[Span], useless: Sequence[Span] = ()
) -> list[WindowRecord]:
    """The windows of interchangeable units, with `busy` packed onto as few as it needs."""
    taken: list[list[Span]] = [[] for _ in range(units)]
    for span in sorted(busy) if units else ():
        ends = [spans[-1][1] if spans else -FOREVER for spans in taken]
        free = [end for end in ends if end <= span[0]]
        taken[ends.index(max(free) if free else min(ends))].append(span)
    return [
        WindowRecord(*span, unit, 0)
        for unit, spans in enumerate(taken)
        for span, _ in free_windows(windows, [*spans, *useless])
    ]


class RoomPool:
    """The rooms of one kind. Windows that admit the same surgeries form a class."""

    def __init__(self, rooms: Sequence[Room]) -> None:
        self.rooms = rooms
        self._blocks = {window.terms: window for room in rooms for window in room.windows}
        self._kind = rooms[0].kind if rooms else OPERATING_ROOM
        self._numbers: dict[object, int] = {}
        self._of_owner: dict[object, int] = {}
        self._groups: list[tuple[set[str], set[object]]] = []
        self._seen: dict[int, tuple[Room, ...]] = {}

    def group(self, surgery: Surgery, suitable: tuple[Room, ...], chosen: str | None) -> int:
        """A number that needs share if the same windows admit them, with any `chosen` surgeon."""
        # The problem keeps one tuple per choice of rooms, and hashing rooms is slow.
        owner = (id(suitable), surgery.terms, chosen)
        if owner not in self._of_owner:
            blocks = [
                block
                for block, window in self._blocks.items()
                if surgery.may_use(window, self._kind)
                and (not chosen or window.surgeon in (None, chosen))
            ]
            key = (id(suitable), *blocks)
            if key not in self._numbers:
                self._seen[id(suitable)] = suitable  # Kept alive, so that its id stays its own.
                self._numbers[key] = len(self._groups)
                self._groups.append(({room.id for room in suitable}, set(blocks)))
            self._of_owner[owner] = self._numbers[key]
        return self._of_owner[owner]

    def encode(self, busy: dict[str, list[Span]]) -> tuple[list[WindowRecord], list[list[int]]]:
        """The windows, and for each group its classes in words of 32 bits."""
        classes: dict[frozenset[int], int] = {}
        rows = []
        for unit, room in enumerate(self.rooms):
            known: dict[object, int] = {}
            for span, window in free_windows(room.windows, busy.get(room.id, ())):
                block = window.terms
                if block not in known:
                    known[block] = classes.setdefault(self._admitted(room, window), len(classes))
                rows.append(WindowRecord(*span, unit, known[block]))
        words = [[0] * (len(classes) // 32 + 1) for _ in self._groups]
        for groups, number in classes.items():
            for group in groups:
                words[group][number // 32] |= 1 << number % 32
        # Ties go to the window listed first: keep the versatile ones for those who need them.
        versatility = [len(groups) for groups in classes]
        return sorted(rows, key=lambda row: versatility[row.class_]), words

    def _admitted(self, room: Room, window: Window) -> frozenset[int]:
        return frozenset(
            group
            for group, (suitable, blocks) in enumerate(self._groups)
            if room.id in suitable and window.terms in blocks
        )

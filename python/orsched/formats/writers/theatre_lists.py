"""The lists that a theatre works from: a page to print for each theatre and day."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from string import Template
from typing import NamedTuple

from orsched.checker.windows import window_around
from orsched.formats.writers.dates import long_date, short_date
from orsched.formats.writers.html import assets, source_hash
from orsched.formats.writers.lists import (
    TIME,
    ListEntry,
    TimeCells,
    by_day_and_room,
    day_heading,
)
from orsched.formats.writers.page.markup import Markup, markup, tag
from orsched.formats.writers.page.names import capitalised
from orsched.formats.writers.page.patients import PatientCells
from orsched.formats.writers.personal import office_notes
from orsched.formats.writers.print_record import Issue, PrintRecord
from orsched.formats.writers.sheets import Time, Value
from orsched.model import DAY, OPERATING_ROOM, Schedule, Window
from orsched.model.booking import CONFIRMED, DONE, OFFERED
from orsched.model.booking_log import PROPOSED
from orsched.report.broken_rules import broken_rules_notice
from orsched.report.day import operation_of, surgeon_away
from orsched.report.people import staff_with_roles, surgeon_text
from orsched.report.session_kinds import kind_text
from orsched.report.told import other_booked_day, planned_day, untold_changes
from orsched.wording import counted, lasting

_Cells = dict[str, str]
"""A row's markup by column."""
# A list that was printed may lie after the last session that is left.
_DAYS_AFTER, _MOST_DAYS = 91, 4_000
_UNCONFIRMED = {PROPOSED: "Only proposed", OFFERED: "Offered, no reply yet"}


class Wanted(NamedTuple):
    """Only the pages of this day, this theatre and this surgeon. None is any."""

    day: int | None = None
    theatre: str | None = None
    surgeon: str | None = None


def render(schedule: Schedule, previous: bytes | None = None) -> bytes:
    """The file keeps what it shows, so that the next one can mark what has changed."""
    clock, record = schedule.problem.clock, PrintRecord.in_page(previous)
    now = datetime.now(clock.zone if clock and clock.timezone else None).replace(tzinfo=None)
    return render_lists(schedule, record, Wanted(), (), now, keeps_record=True)


def render_lists(
    schedule: Schedule,
    record: PrintRecord,
    wanted: Wanted,
    closed: Sequence[tuple[str, int, int]],
    now: datetime,
    *,
    keeps_record: bool = False,
) -> bytes:
    """What it prints is added to the `record`. `closed` are the theatres' called-off times."""
    name, style = schedule.problem.name, assets(["theatre_lists.css"])
    pages = "\n".join(_Pages(schedule, record, wanted, closed, now))
    page = Template(assets(["theatre_lists.html"])).substitute(
        policy=f"default-src 'none'; style-src {source_hash(style)}; img-src data:",
        title=markup(f"Theatre lists: {name}" if name else "Theatre lists"),
        lists=pages or tag("p", "No surgery is scheduled."),
        record=record.for_page() if keeps_record else "",
        style=style,
    )
    return page.encode("utf-8")


class _Pages:
    def __init__(
        self,
        schedule: Schedule,
        record: PrintRecord,
        wanted: Wanted,
        closed: Sequence[tuple[str, int, int]],
        now: datetime,
    ) -> None:
        self._schedule, self._record, self._wanted, self._closed = schedule, record, wanted, closed
        self._problem = problem = schedule.problem
        self._times = TimeCells(problem)
        self._patients = PatientCells(problem)
        self._untold = untold_changes(problem)
        self._printed = f"{short_date(now)} {now:%Y at %H:%M}"

    def __iter__(self) -> Iterator[Markup]:
        problem, wanted = self._problem, self._wanted
        days: defaultdict[int, list[Markup]] = defaultdict(list)
        lists = by_day_and_room(self._schedule, self._times)
        rooms = [room.id for room in problem.rooms]
        for day, room in sorted(
            {*lists, *self._called_off()},
            key=lambda key: (rooms.index(key[1]) if key[1] in rooms else len(rooms), key),
        ):
            entries = lists.get((day, room), ())
            is_theirs = not wanted.surgeon or wanted.surgeon in self._surgeons(day, room, entries)
            if is_theirs and wanted.day in (None, day) and wanted.theatre in (None, room):
                days[day].append(self._theatre(day, room, entries))
        for day, reasons in self._not_on_a_list().items():
            theirs = {
                i: why
                for i, why in reasons.items()
                if wanted.surgeon in (None, self._schedule.surgeon_of(i))
            }
            if theirs and wanted.day in (None, day):
                days[day].append(self._may_arrive(day, theirs))
        return (page for day in sorted(days) for page in days[day])

    def _key(self, day: int, room: str) -> tuple[str, str]:
        """By date, as the next export may have another first day."""
        return str(self._problem.date_of(day) or day), room

    def _called_off(self) -> set[tuple[int, str]]:
        """Days of a theatre that were printed with cases, were closed, or whose surgeon is away."""
        problem = self._problem
        found = {(problem.day_of(start), room) for room, start, _ in self._closed}
        last = max([problem.day_after_closing, *(day + 1 for day, _ in found)])
        days = {self._key(day, "")[0]: day for day in range(min(last + _DAYS_AFTER, _MOST_DAYS))}
        found |= {(days[date], room) for date, room in self._record.lists() if date in days}
        for room in problem.rooms:
            for own in (own for own in room.windows if own.surgeon and own.end is not None):
                is_away = surgeon_away(problem, own.surgeon, own.start, own.end or 0)
                if room.kind == OPERATING_ROOM and is_away == f"{own.surgeon} is away":
                    found.add((problem.day_of(own.start), room.id))
        return found

    def _surgeons(self, day: int, room: str, entries: Sequence[ListEntry]) -> set[str | None]:
        """A surgeon who has been taken off a list must hear of that too."""
        owners = (window.surgeon for window, _ in self._sessions(day, room, entries) if window)
        before = self._record.surgeons(self._key(day, room))
        return {
            *owners,
            *before,
            *(self._schedule.surgeon_of(e.operation.surgery) for e in entries),
        }

    def _theatre(self, day: int, room: str, entries: Sequence[ListEntry]) -> Markup:
        rows = {entry.operation: self._cells(n, entry) for n, entry in enumerate(entries, 1)}
        sessions = self._sessions(day, room, entries)
        headings = [self._session_heading(day, window, own) for window, own in sessions]
        shown = {
            e.operation.surgery: {
                **rows[e.operation],
                "Notes": "".join(self._notes(e._replace(remarks=[]))),
            }
            for e in entries
        }
        issue = self._record.issue(
            self._key(day, room), shown, "".join(map("".join, headings)), self._printed
        )
        for operation, cells in rows.items():
            mark = issue.marks.get(operation.surgery)
            cells["Changed"] = tag("strong", mark, class_="changed") if mark else ""
        columns = _columns(list(rows.values())) if rows else ["Case"]
        groups = [] if entries else [tag("tbody", _wide(columns, "cancelled", "Cancelled"))]
        for (_, own), said in zip(sessions, headings, strict=True):
            # The heading is in the group of the first case, so that no page ends between them.
            heading = [_wide(columns, "session", *said)]
            for entry in own:
                case = self._case(columns, rows[entry.operation], entry)
                groups.append(tag("tbody", *heading, *case))
                heading = []
            groups += [tag("tbody", *heading)] if heading else []
        for closed, start, end in self._closed:
            if closed == room and self._problem.day_of(start) == day:
                hours = (
                    self._hours(day, Window(start, end)) if end - start < DAY else "The whole day"
                )
                groups.append(
                    tag("tbody", _wide(columns, "session", tag("b", f"{hours}: cancelled")))
                )
        groups += (tag("tbody", self._taken_off(columns, *own)) for own in issue.gone.items())
        tally = counted(len(entries), "case") if entries else "No cases"
        if unconfirmed := sum(bool(self._doubt(entry.operation.surgery)) for entry in entries):
            tally += f", {unconfirmed:,} not confirmed"
        return self._page(room, day, tally, columns, groups, issue)

    def _taken_off(self, columns: Sequence[str], id_: str, was: str) -> Markup:
        now = "Cancelled"
        if id_ in self._schedule.by_surgery and id_ in self._problem.surgery_by_id:
            operation = operation_of(self._schedule, id_)
            now = f"Moved to {operation.room}, {_text(self._times.at(operation.start))}"
        return _wide(
            columns, "gone", tag("strong", now, class_="changed"), " ", tag("s", f"{id_}, {was}")
        )

    def _page(
        self,
        title: str,
        day: int,
        tally: str,
        columns: Sequence[str],
        groups: Iterable[Markup],
        issue: Issue | None = None,
    ) -> Markup:
        """A browser repeats the head of a table on each page that it runs on to."""
        problem = self._problem
        date = problem.date_of(day)
        when = long_date(date) if date else capitalised(day_heading(problem, day))
        copy = self._record.copy and f" ({self._record.copy})"
        about = (
            tag("b", f"Version {issue.version}{copy} · {tally}" if issue else tally),
            f"Printed {self._printed}",
            issue
            and issue.replaces
            and f"Replaces version {issue.version - 1} of {issue.replaces}",
            broken_rules_notice(self._schedule),
        )
        banner = tag(
            "div",
            tag("h2", title, " ", tag("span", when)),
            tag("p", *(tag("span", line) for line in about if line)),
        )
        headers = tag("tr", *(tag("th", self._title(column), scope="col") for column in columns))
        head = tag("thead", _wide(columns, "banner", banner), *[headers] * (len(columns) > 1))
        end = tag("tbody", _wide(columns, "end", f"End of the list: {tally}"))
        return tag("section", tag("table", head, *groups, end))

    def _title(self, column: str) -> str:
        return "Start (minute)" if column == "Start" and self._problem.clock is None else column

    def _sessions(
        self, day: int, room_id: str, entries: Sequence[ListEntry]
    ) -> list[tuple[Window | None, list[ListEntry]]]:
        """Those without a case too. Cases outside the theatre's hours have no window."""
        problem = self._problem
        windows = room.windows if (room := problem.room_by_id.get(room_id)) else ()
        sessions: list[tuple[Window | None, list[ListEntry]]] = []
        for entry in entries:
            window = window_around(windows, entry.operation.start, entry.operation.start + 1)
            if not sessions or sessions[-1][0] != window:
                sessions.append((window, []))
            sessions[-1][1].append(entry)
        used = [window for window, _ in sessions]
        hours = range(problem.start_of_day(day), problem.start_of_day(day + 1))
        starts = [own[0].operation.start for _, own in sessions]
        for unused in reversed([w for w in windows if w.start in hours and w not in used]):
            sessions.insert(bisect_left(starts, unused.start), (unused, []))
        return sessions

    def _session_heading(
        self, day: int, window: Window | None, entries: Sequence[ListEntry]
    ) -> list[str]:
        surgeons = [self._schedule.surgeon_of(entry.operation.surgery) for entry in entries]
        owner, away = window.surgeon if window else None, None
        others = ", ".join(dict.fromkeys(filter(None, (s for s in surgeons if s != owner))))
        who = ", with ".join(filter(None, (owner, others)))
        if window and window.end is not None:
            away = surgeon_away(self._problem, owner, window.start, window.end)
        parts = (
            *((window.specialty, kind_text(window)) if window else ()),
            who,
            counted(len(entries), "case") if entries else "cancelled" if away else "no cases",
            away,
        )
        return [tag("b", self._hours(day, window)), *(f" · {part}" for part in parts if part)]

    def _hours(self, day: int, window: Window | None) -> str:
        problem = self._problem
        if window is None:
            return "Outside the theatre's sessions"
        if window.end is None or window.end - window.start > DAY:
            return "All day"
        if not problem.times_of_day:
            return f"Session of {lasting(window.end - window.start, in_days=False)}"
        opens, closes = (
            _text(
                self._times.at(minute, TIME)
                if problem.day_of(minute) == day
                else self._times.at(minute)
            )
            for minute in (window.start, window.end)
        )
        return f"Session {opens} to {closes}" if problem.clock else f"Minutes {opens} to {closes}"

    def _cells(self, order: int, entry: ListEntry) -> _Cells:
        problem, operation, cells = self._problem, entry.operation, entry.cells
        surgery = problem.surgery_by_id.get(operation.surgery)
        priority = surgery and problem.priority_names.get(surgery.priority)
        if surgery and surgery.start_by is not None:
            priority = tag("strong", "Emergency", class_="changed")
        alerts = (tag("strong", own) for own in (surgery.alerts if surgery else ()))
        return {
            "No.": str(order),
            "Start": _text(cells["Start"]),
            **self._who_and_what(operation.surgery),
            "Alerts": Markup("".join(alerts)),
            "Min": f"{operation.end - operation.start:,}",
            "Priority": priority or _text(cells["Priority"]),
            "Surgeon": _text(cells["Surgeon"]),
            "State": self._state(operation.surgery) if cells["State"] else "",
        }

    def _who_and_what(self, id_: str) -> _Cells:
        history = self._problem.histories.get(id_)
        about = self._problem.surgery_by_id.get(id_) or (history and history.untold)
        return {
            "Case": id_,
            "Patient": self._patients.identity(id_),
            "Side": self._patients.side(id_),
            "Procedure": (about and about.procedure) or "",
            "Specialty": (about.specialty or "") if about and not about.procedure else "",
        }

    def _doubt(self, id_: str) -> str | None:
        """Why nobody can count on this patient to come."""
        surgery = self._problem.surgery_by_id.get(id_)
        is_there = id_ in self._schedule.as_recorded or (surgery and surgery.start_by is not None)
        if is_there or not self._problem.has_bookings:
            return None
        if surgery and other_booked_day(self._schedule, surgery) is not None:
            return "Booked for another day"
        state = self._schedule.state_of(id_)
        if state == OFFERED and id_ in self._untold:
            return "Moved, not told yet"
        return None if state in (CONFIRMED, DONE) else _UNCONFIRMED[state]

    def _state(self, id_: str) -> str:
        if doubt := self._doubt(id_):
            return Markup(tag("strong", "Not confirmed", class_="doubt") + tag("small", doubt))
        state = self._schedule.state_of(id_)
        return "In the hospital" if state in _UNCONFIRMED else capitalised(state)

    def _case(self, columns: Sequence[str], cells: _Cells, entry: ListEntry) -> Iterator[Markup]:
        yield _row(columns, cells)
        lines = list(self._notes(entry))
        if lines:
            # Beneath the patient, so that the numbers and the starts stay one clear column.
            indent = columns.index("Case")
            blank = [tag("td", colspan=str(indent))] if indent else []
            notes = tag("td", *lines, colspan=str(len(columns) - indent))
            yield tag("tr", *blank, notes, class_="notes")
        if entry.break_after:
            yield _wide(columns, "break", entry.break_after)

    def _notes(self, entry: ListEntry) -> Iterator[Markup]:
        """Lateness is left out: beside a start, it would read as a delay on the day."""
        problem, cells = self._problem, entry.cells
        for note in office_notes(problem, entry.operation.surgery):
            yield tag("p", tag("b", f"Note of {note}"))
        needs = {
            "Equipment": cells["Equipment"],
            "Stay": cells["Ward"],
            # Without hours for it, it is not the time that the patient was given.
            "Admission": cells["Admission"] if problem.has_stay_hours else None,
            "Staff": ", ".join(staff_with_roles(self._schedule, entry.operation)),
        }
        facts = [f"{label}: {_text(value)}" for label, value in needs.items() if _text(value)]
        if facts := [*facts, *map(capitalised, entry.remarks)]:
            yield tag("p", " · ".join(facts))
        if entry.broken_rules:
            yield tag("p", tag("b", "Breaks a rule: "), entry.broken_rules)

    def _not_on_a_list(self) -> dict[int, dict[str, str]]:
        """By day, the patients who expect an operation that no list of that day has, and why."""
        schedule, problem = self._schedule, self._problem
        found: defaultdict[int, dict[str, str]] = defaultdict(dict)
        for surgery in problem.surgeries:
            day = other_booked_day(schedule, surgery)
            if day is not None and problem.is_booked_within(surgery):
                found[day][surgery.id] = "Booked for this day, but has no place on its lists"
        first = problem.date_of(0)
        for id_, (change, old_day) in self._untold.items():
            day = (old_day - first).days if old_day and first else -1
            if 0 <= day < problem.day_after_closing and day != planned_day(schedule, id_):
                found[day][id_] = f"{capitalised(change)}, but the patient has not been told"
        return found

    def _may_arrive(self, day: int, reasons: Mapping[str, str]) -> Markup:
        rows = [
            self._who_and_what(id_)
            | {"Surgeon": surgeon_text(self._schedule, id_), "Why": tag("strong", why)}
            for id_, why in reasons.items()
        ]
        columns = _columns(rows)
        groups = (tag("tbody", _row(columns, cells)) for cells in rows)
        title = "On no list, but may arrive"
        return self._page(title, day, counted(len(rows), "patient"), columns, groups)


def _columns(rows: Sequence[_Cells]) -> list[str]:
    return [column for column in rows[0] if any(row[column] for row in rows)]


def _row(columns: Sequence[str], cells: _Cells) -> Markup:
    own = (tag("td", cells[c], class_=c.lower().rstrip(".")) for c in columns)
    return tag("tr", *own, class_="entry")


def _wide(columns: Sequence[str], kind: str, *content: str) -> Markup:
    return tag("tr", tag("td", *content, colspan=str(len(columns))), class_=kind)


def _text(value: Value) -> str:
    if isinstance(value, Time):
        day = "" if value.pattern == TIME else f"{short_date(value.moment)} "
        return f"{day}{value.moment:%H:%M}"
    return "" if value is None else str(value)

"""Who a case needs: the cells that name its surgeons and its other staff."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_lines, as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.columns import in_english
from orsched.formats.readers.planner.findings import ASSUMED
from orsched.formats.readers.planner.names import ANY, EXCLUDING, counted_item, pieces
from orsched.formats.readers.planner.people import OTHERS, SURGEONS, People, has_title, is_role
from orsched.formats.readers.planner.staff import Staff
from orsched.formats.readers.planner.table import Column, Record, Table, as_yes, leave_out
from orsched.messages import refusal

# "Siti a/p Ravi" is one name, and so is "A/Prof Hale".
_SLASH = r"(?!(?<= a)/[pl] |(?<= [sd])/o |(?<=\ba)/prof)/"
_AND = re.compile(rf"[;|\n+&]| w/ ?| (?:and|with|plus) |{_SLASH}", re.IGNORECASE)
_OR = re.compile(rf",? {languages.pattern('or')} ", re.IGNORECASE)
# These stand within names too: "Ortega y Gasset".
_PERHAPS_AND, _PERHAPS_OR = re.compile(" (?:y|e|et|und|en) "), re.compile(" (?:o|of) ")
_WHOEVER = re.compile(
    r"\*|all|any(one|body)?|any .*|(.+ )?pool(ed)?( list| case| surgeon)?s?|"
    r"(first|next) available.*|"
    r"on[ -]call( .+)?|(un|not (yet )?)(named|allocated|assigned)|"
    r"no (preference|named \w+)|whoever.*|"
    rf"to be (confirmed|arranged|allocated|assigned|decided)|{languages.pattern('whoever')}",
    re.IGNORECASE,
)
_TICKS = ("yes", "y", "true", "ga", "general", "spinal", "sedation")
_NOBODY = ("local", "la", "not needed", "not required")

_Choices = list[list[str]]
"""All of these are needed, and of each inner list one."""


@dataclass
class Team:
    surgeons: list[str] = field(default_factory=list)
    """One of them operates."""
    people: list[str] = field(default_factory=list)
    roles: list[str] = field(default_factory=list)


def read_teams(
    records: Sequence[Record], specialties: Sequence[str | None], staff: Staff
) -> list[Team]:
    reader = _Reader(records, staff)
    teams = [reader.surgeons(*pair) for pair in zip(records, specialties, strict=True)]
    commas = not any("," in name for name in staff.people)
    reader.meet("staff", commas=commas)
    for record, team in zip(records, teams, strict=True):
        for column in record.table.columns.get("staff", ()):
            read = partial(reader.others, record=record, column=column, team=team, commas=commas)
            record.in_column("staff", column, read)
    return teams


def split_people(value: Value, people: People, *, commas: bool) -> _Choices:
    """`Adams or Brown + Clark` is one of the first two, and the third."""

    def known(names: list[str]) -> bool:
        return all(people.candidates(name) or has_title(name) for name in names)

    def apart(name: str, marks: re.Pattern[str] | str) -> list[str]:
        parts = pieces(name, marks)
        sure = name not in people and (known(parts) or (marks == "," and commas))
        return parts if sure else [name]

    if (whole := as_text(value)) in people and people.candidates(whole)[0].lower() == whole.lower():
        return [[whole]]
    text = as_lines(value)[:1000].replace("and/or", "or")
    choices = []
    for part in pieces(text, _AND):
        options = [o for each in pieces(part, _OR) for o in apart(each, _PERHAPS_OR)]
        names = [n for o in options for each in apart(o, ",") for n in apart(each, _PERHAPS_AND)]
        names = [re.sub("(?i)^either ", "", name) for name in names]
        choices += [names] if len(options) > 1 else [[name] for name in names]
    return choices


class _Reader:
    def __init__(self, records: Sequence[Record], staff: Staff) -> None:
        self._staff, self._people = staff, staff.people
        self._tables = list(dict.fromkeys(record.table for record in records))
        self._split: dict[tuple[Value, bool], _Choices] = {}
        # Those who operate alone come first, so that "A, B" can be told from "Smith, J".
        cells = [value for table, c in self._columns("surgeon") for value in table.values(c)]
        alone = [
            name
            for name in map(as_text, (c for c in cells if isinstance(c, str) and "\n" not in c))
            if not re.search(f",|{_PERHAPS_AND.pattern}|{_PERHAPS_OR.pattern}", name)
            and not (_AND.search(name) or _OR.search(name) or _WHOEVER.fullmatch(name))
        ]
        self._with_surgeons = {t for t, c in self._columns("surgeon") if t.values(c)}
        self._ticked = {c for t, c in self._columns("surgeon", "staff") if _is_ticked(t.values(c))}
        alone = [] if self._ticked & {c for _, c in self._columns("surgeon")} else alone
        alone = [n for n in alone if staff.role_named(n) is None and not EXCLUDING.match(n)]
        self._people.meet(alone, SURGEONS)
        for name in alone:
            if len(self._people.meaning(name)) == 1:
                self._people.add(name)
        self.meet("surgeon", commas=False)

    def meet(self, field: str, *, commas: bool) -> None:
        for table, column in self._columns(field):
            cells = [v for v in table.values(column) if isinstance(v, str | int | float)]
            names = [name for v in cells for names in self._names(v, commas) for name in names]
            names = [n for n in names if not (_WHOEVER.fullmatch(n) or EXCLUDING.match(n))]
            self._people.meet(names, _group(column))

    def surgeons(self, record: Record, specialty: str | None) -> Team:
        team = Team()

        def read(value: Value) -> None:
            if record.table.columns["surgeon"][0] in self._ticked:
                return _refuse_tick(value, "surgeon")
            first, *others = self._names(value, commas=False) or [[]]
            for name in first:
                team.surgeons += self._surgeons_named(name, record, specialty)
            for names in others:
                self._need(names, team, record)
            if others and "/" in as_text(value).replace(" w/", ""):
                record.warn('"A/B" was read as both people; for one of them, write "A or B"')
            elif others:
                record.note(ASSUMED, "that blocks go by the first of several surgeons")

        record.get("surgeon", read)
        if record.raw("surgeon") is None and record.table in self._with_surgeons:
            record.warn("rows without a surgeon book nobody")
        team.surgeons = list(dict.fromkeys(team.surgeons))
        return team

    def others(
        self, value: Value, record: Record, column: Column, team: Team, commas: bool
    ) -> None:
        role = self._staff.role_named(re.sub(r"\W*\d*$", "", in_english(column.header)))
        text = as_text(value).lower()
        if role and (text in (*_TICKS, *ANY) or text in map(str, range(10))):
            team.roles += [role] * (int(text) if text.isdigit() else 1)
            return
        if text in _NOBODY and text not in self._people:
            return
        if text in _TICKS[3:] and text not in self._people:
            record.warn(
                "an anaesthetic names nobody, and no Staff table has the role: none was booked"
            )
            return
        if column in self._ticked or text in ("yes", "true"):
            return _refuse_tick(value, "staff")
        for names in self._names(value, commas):
            if names[0].lower() != "no" or self._people.candidates("No"):
                self._need(names, team, record)

    def _surgeons_named(self, name: str, record: Record, specialty: str | None) -> list[str]:
        role = self._staff.role_named(name)
        if role is None and (name in self._people or not _WHOEVER.fullmatch(name)):
            return [self._person(name)]
        if EXCLUDING.match(name) and name.lower().startswith(("any", "all")):
            raise _who_not(name)
        if not (pool := self._staff.surgeons(specialty, role)):
            record.warn("pooled cases have no surgeon, as no Staff table lists surgeons")
        return [self._people.add(person) for person in pool]

    def _need(self, names: list[str], team: Team, record: Record) -> None:
        if len(names) > 1:
            team.roles.append(self._staff.role_of([self._person(name) for name in names]))
            return
        name, count = (names[0], 1) if names[0] in self._people else counted_item(names[0])
        if (many := re.fullmatch(r"(\d\d?) (.+)", name)) and is_role(many[2]):
            name, count = many[2], int(many[1])
        if role := self._staff.role_named(re.sub("(?i)^any ", "", name)):
            team.roles += [role] * min(count, 100)
        elif name not in self._people and _WHOEVER.fullmatch(name):
            record.warn(f'"{name}" names no person and no role, so nobody was booked for it')
        elif name not in self._staff.members and (count > 1 or self._staff.lacks_role(name)):
            raise InputError(f'nobody has the role "{name}": {self._staff.roles_hint()}')
        else:
            team.people.append(self._person(name))

    def _person(self, name: str) -> str:
        if EXCLUDING.match(name):
            raise _who_not(name)
        person = self._people.add(name)
        if self._staff.has_roles and person not in self._staff.members:
            self._staff.findings.warn("not in the Staff table, but booked all the same", person)
        elif is_role(name) and person not in self._staff.members:
            self._staff.findings.warn("with no Staff table of roles, each is one person", person)
        return person

    def _names(self, value: Value, commas: bool) -> _Choices:
        if (value, commas) not in self._split:
            self._split[value, commas] = split_people(value, self._people, commas=commas)
        return self._split[value, commas]

    def _columns(self, *fields: str) -> list[tuple[Table, Column]]:
        return [(t, c) for t in self._tables for f in fields for c in t.columns.get(f, ())]


def _group(column: Column) -> str | None:
    header = in_english(column.header).lower()
    if re.search("an(ae|e)sthe|nurse", header):
        return OTHERS
    return None if re.search("staff|team", header) else SURGEONS


def _is_ticked(cells: list[Value]) -> bool:
    """Whether a column says only if somebody is needed. Among names, No and Y are names."""
    texts = {str(cell).lower() for cell in cells}
    may_be_names = texts <= {"x", "y", "0", "1"} and texts != {"y"}
    return not may_be_names and all(as_yes(text) is not None for text in texts)


def _who_not(name: str) -> InputError:
    return InputError(f'"{name}" says who not: list those who may, as in "A or B"')


def _refuse_tick(value: Value, field: str) -> None:
    if as_yes(value):
        raise refusal(f"{quoted(value)} names nobody", "write who is needed", leave_out(field))

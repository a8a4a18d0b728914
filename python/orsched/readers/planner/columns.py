"""The columns of each table, and the headers that people give them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from orsched.readers.cells import UNITS

CASES, ROOMS, EQUIPMENT, HOURS = "Cases", "Rooms", "Equipment", "Hours"

_ROOM = "room, theatre, or, operating room, operating theatre, or suite"
_SPECIALTY = "specialty, surgical specialty | service, department, dept, discipline"
_SURGEON = "surgeon, lead surgeon, primary surgeon | consultant, doctor, physician, clinician"
_QUANTITY = "quantity, qty, number, how many, amount"

# The headers after a bar count only where none of those before it is present.
SYNONYMS = {
    CASES: {
        "duration": "duration, length, op time, operating time, operation time, surgery time, "
        "surgical time, procedure time, case time, theatre time, or time, booked time, "
        "estimated time, expected time, dur, minutes, mins | time, hours",
        "id": "id, case id, case no, surgery id, operation id, booking id | "
        "case, ref, reference, case ref, booking ref, booking no, no",
        "procedure": "procedure, operation | surgery, procedure description, procedure type, "
        "surgery type, intervention",
        "specialty": _SPECIALTY,
        "surgeon": _SURGEON,
        "staff": "staff, other staff, team, anaesthetist, anesthetist, anaesthesiologist, "
        "anesthesiologist, assistant, assistant surgeon, second surgeon, nurse, scrub nurse",
        "priority": "priority, urgency, clinical priority | prio, priority level, urgency category",
        "earliest": "earliest, earliest date, earliest start, not before, release, release date, "
        "ready date, available from, ready from",
        "due": "due, due date, due by, deadline, target date, target deadline, latest date, "
        "breach date, treat by | target, latest",
        "listed": "date listed, listed date, listing date, listed on, date added, added date, "
        "added on, added to list, date added to list, referral date, date referred, "
        "date of referral, waiting since, decision to admit date | listed, added, referred",
        "days waiting": "days waiting, waiting days, days waited, days on list, "
        "days on waiting list",
        "claim": "claim",
        "equipment": "equipment, kit, devices, special equipment",
        "rooms": f"allowed rooms, allowed theatres, suitable rooms, eligible rooms | {_ROOM}",
        "turnover": "turnover, turnaround, changeover, cleaning, cleanup",
        "pre-op": "pre-op, preoperative, holding, prep, preparation",
        "icu": "icu, itu, intensive care, critical care",
        "recovery": "recovery, pacu, recovery room | post-op",
        "bed": "bed, ward stay, ward time, length of stay, duration of stay, los, stay",
    },
    ROOMS: {
        "name": f"{_ROOM} | name, id",
        "kind": "kind, room kind, kind of room, room type | type, category",
        "specialties": f"allowed specialties, {_SPECIALTY}",
        "count": f"count | {_QUANTITY}, units, beds, capacity",
    },
    EQUIPMENT: {
        "name": "equipment, equipment type, device, kit | name, item | type, id",
        "units": f"units, units available | count, {_QUANTITY}, available, stock",
    },
    HOURS: {
        "who": "who, resource, person, staff, patient, case, equipment | name",
        "room": _ROOM,
        "weekdays": "weekdays, day, day of week, weekdays or date, day or date, when",
        "date": "date, session date, block date",
        "from": "first date, from date, date from, start date, valid from, first day",
        "until": "last date, until date, to date, date to, end date, valid until, last day",
        "start": "start, opens, opening, begin, session start, block start | from, open",
        "end": "end, closes, closing, finish, session end, block end | to, until, close",
        "times": "hours, opening hours, time",
        "duration": "duration, length | minutes, mins",
        "reserved": "reserved, reserved for, block for, allocated to, assigned to, owner",
        "specialty": _SPECIALTY,
        "surgeon": _SURGEON,
        "closed": "closed, unavailable, cancelled | leave, holiday, absent, absence, off | status",
        "available": "available",
    },
}
FIELDS = tuple(dict.fromkeys(field for fields in SYNONYMS.values() for field in fields))
DURATIONS = ("duration", "turnover", "pre-op", "icu", "recovery", "bed")
REPEATABLE = ("staff", "equipment")

# "Claim no" is an insurer's reference.
_NEVER_NAMED = (*DURATIONS, "listed", "days waiting", "claim")
_QUALIFIER = re.compile("expected|estimated|planned|booked|predicted|scheduled|required|needed")
_SPELLINGS = {"speciality": "specialty", "theater": "theatre", "number": "no", "nr": "no"}
_SUBJECTS = ("case", "surgery", "surgical", "procedure", "operation", "operating", "op", "or")


class Match(NamedTuple):
    field: str
    rank: int
    """Of several headers for one field, the lowest rank wins."""
    unit: float | None = None


def words(text: str) -> list[str]:
    """`TargetDeadline`, `target_deadline` and `TARGET DEADLINE` are the same two words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", text[:200].replace("#", " no "))
    return re.findall(r"[^\W\d_]+|\d+", unaccented(text).casefold().replace("(s)", ""))


def unaccented(text: str) -> str:
    """Only Latin accents go: in other scripts, the marks tell names apart."""
    return re.sub("(?<=[A-Za-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", text))


@lru_cache(maxsize=4096)
def match(header: str, table: str) -> Match | None:
    """The field of `table` that `header` names, if any."""
    known = _KNOWN[table]
    parts = words(header)
    if found := known.get(_key(parts)):
        unit = UNITS.get(parts[0]) if len(parts) == 1 and found.field in DURATIONS else None
        return found._replace(unit=unit)
    unit = unit_of(header)
    # What stands in brackets is a unit or a hint: "Due (dd/mm/yyyy)".
    parts = words(re.sub(r"[(\[].*", "", header[:200], flags=re.DOTALL))
    parts = [_QUALIFIER.sub("", word) for word in parts if word not in ("est", "in", "of", "the")]
    if found := known.get(_key(parts)):
        timed = unit and found.field == "duration"  # "Time (min)" is no time of day.
        return Match(found.field, 0 if timed else found.rank, unit)
    return _match_stem("".join(_SPELLINGS.get(word, word) for word in parts), known, unit)


def unit_of(header: str) -> float | None:
    """The minutes in the unit that a header states, as in `Duration (h)`."""
    parts = words(header)
    stated = next((UNITS[word] for word in reversed(parts) if word in UNITS), None)
    glued = (
        unit for word, unit in UNITS.items() if len(word) > 2 and header.lower().endswith(word)
    )
    return stated or next(glued, None)


def is_header(text: str) -> bool:
    return any(match(text.strip(), table) for table in SYNONYMS)


def _match_stem(text: str, known: dict[str, Match], unit: float | None) -> Match | None:
    """Headers made of a known one and a word more: `Surgeon ID`, `ICU stay (h)`, `Equipment 2`."""
    label = re.fullmatch(r"(.+?)(name|id|no|code)", text)
    if label and (found := known.get(_key([label[1]]))) and found.field not in _NEVER_NAMED:
        return found._replace(rank=found.rank + (3 if label[2] == "name" else 6))
    if (found := known.get(_key([text.rstrip("0123456789")]))) and found.field in REPEATABLE:
        return found
    units = "|".join(word for word, minutes in UNITS.items() if minutes == unit)
    bare = re.sub(f"({units}|hhmm|hmm)$", "", text)
    stem = re.sub("^(time|duration|length)|(time|duration|length|stay|los)$", "", bare)
    for candidate in (bare, stem):
        found = known.get(_key([candidate]))
        if found and found.field in (*DURATIONS, "start", "end"):
            return found._replace(unit=unit)
    if "id" in known and known["id"].field == "id" and (unit or stem != bare):
        if stem in (*_SUBJECTS, "theatre"):
            return Match("duration", 0, unit)
        if stem == "ward":
            return Match("bed", 0, unit)
    return None


def _key(parts: list[str]) -> str:
    """Without spaces, plurals and the spellings that differ by country."""
    text = "".join(_SPELLINGS.get(word, word) for word in parts if word != "of")
    text = re.sub("ies$", "y", text).replace("speciality", "specialty")
    return text if text in ("los", "closes", "opens") else text.removesuffix("s")


_KNOWN = {
    table: {
        _key(words(header)): Match(field, rank)
        for field, synonyms in fields.items()
        for rank, headers in enumerate(synonyms.split("|"))
        for header in headers.split(",")
    }
    for table, fields in SYNONYMS.items()
}

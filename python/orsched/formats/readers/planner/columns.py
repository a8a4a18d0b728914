"""The columns of each table, and the headers that people give them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from orsched.formats.readers.cells import UNITS
from orsched.formats.readers.planner import languages

CASES, ROOMS, EQUIPMENT, HOURS, STAFF, SETTINGS = (
    *("Cases", "Rooms", "Equipment", "Hours", "Staff", "Settings"),
)
WARDS, INPATIENTS, BAYS, NURSES = "Wards", "Inpatients", "Bays", "Nurses"
FURTHER = "Further columns of cases"
"""No table of its own: `further_columns.py` says when these count."""
IN_BAYS = "Columns of patients in bays"
"""No table either: they count for cases and inpatients where there are bays."""
ROTA = "Rota"
"""Blocks drawn as theatres by weekdays. It has no fields, and is read as rows of hours."""
HISTORY = "History"
"""A case log. Its fields are in `log_headers.py`."""

_ROOM = "room, theatre, or, operating room, operating theatre, or suite"
_SPECIALTY = "specialty, surgical specialty | service, department, dept, discipline"
_SURGEON = (
    "surgeon, lead surgeon, primary surgeon, main surgeon, operating surgeon, surgeon surname, "
    "surgeon last name | consultant, doctor, physician, clinician, treating doctor, "
    "responsible consultant, consultant surname, consultant last name | cons"
)
_QUANTITY = "quantity, qty, number, how many, amount"
_WARD = "ward, post-op ward, admitting ward, admission ward, destination ward, nursing unit"
_SEX = "sex, gender, m/f, f/m, male/female, female/male"
_BAY = "bay, ward bay, ward room, bay/room, room/bay, bay/side room, bay or side room"
SHIFT_NAMES = ("early", "day", "late", "night")
CARE_FIELDS = {
    "workload": "workload, nursing workload, nursing load, care load | dependency",
    "skill": "skill, skill level, nurse skill, nursing skill, minimum skill, min skill, "
    "nurse band, minimum band, min band, band needed, band required",
    **{
        f"{shift} {need}": f"{shift} {need}, {need} {shift}, {shift} shift {need}, "
        f"{need} {shift} shift, {need} at {shift}"
        for need in ("workload", "skill")
        for shift in SHIFT_NAMES
    },
}
_OF_A_WARD = {
    "ward": f"{_WARD}, current ward | unit, station",
    "occupied": "occupied, occupied beds, beds occupied, occupied tonight, occupied now, taken, "
    "beds taken, taken tonight, in use, beds in use, patients in, already in, in already, "
    "in tonight, patients in already, patients already in, patients tonight, inpatients, "
    "current patients, census, number of patients, patient count | patients, occupancy, tonight",
    "discharge": "discharge date, date of discharge, edd, leaves on, leaving, going home, "
    "discharge day | discharge",
    "nights left": "nights left, nights remaining, remaining nights, days left, days remaining, "
    "remaining days, nights to go, remaining stay, remaining los",
    "date": "date, night of, night, census date, as of",
    "from": "first date, from date, date from, start date, valid from, first night | from",
    "until": "last date, until date, to date, date to, end date, valid until, last night | "
    "until, to",
}

# The headers after a bar count only where none of those before it is present.
SYNONYMS = {
    CASES: {
        "duration": "duration, length, op time, operating time, operation time, surgery time, "
        "surgical time, procedure time, case time, theatre time, or time, booked time, "
        "estimated time, expected time, dur, minutes, mins | time, hours",
        "id": "id, case id, case no, surgery id, operation id, booking id | "
        "case, ref, reference, case ref, booking ref, booking no, no | "
        "encounter id, encounter no, episode id, episode no, log id, pathway id, "
        "wl id, wl ref, wl no, waiting list id, waiting list ref, waiting list no, waitlist id",
        "procedure": "procedure, operation | surgery, procedure description, procedure type, "
        "surgery type, intervention | cpt description, opcs description",
        "specialty": _SPECIALTY,
        "surgeon": _SURGEON,
        "given name": "surgeon first name, surgeon forename, surgeon given name | "
        "consultant first name, consultant forename",
        "staff": "staff, other staff, team, anaesthetist, anesthetist, anaesthesiologist, "
        "anesthesiologist, assistant, assistant surgeon, second surgeon, co-surgeon, nurse, "
        "scrub nurse",
        "priority": "priority, urgency, clinical priority | prio, priority level, urgency category"
        " | priority type, priority category, clinical urgency, triage category, "
        "p code, pri, ncepod, ncepod category | urgent, emergency",
        "earliest": "earliest, earliest date, earliest start, not before, release, release date, "
        "ready date, available from, ready from | "
        "suspended until, on hold until, unavailable until",
        "due": "due, due date, due by, deadline, target date, target deadline, latest date, "
        "breach date, treat by | target, latest",
        "listed": "date listed, listed date, listing date, listed on, date added, added date, "
        "added on, added to list, date added to list, referral date, date referred, "
        "date of referral, waiting since, decision to admit date | listed, added, referred",
        "days waiting": "days waiting, waiting days, days waited, days on list, "
        "days on waiting list",
        "claim": "claim",
        "spread": "spread, duration spread, standard deviation, std dev, stdev, duration sd",
        "equipment": "equipment, kit, devices, special equipment",
        "rooms": f"allowed rooms, allowed theatres, suitable rooms, eligible rooms | {_ROOM}",
        "turnover": "turnover, turnaround, changeover, cleaning, cleanup",
        "pre-op": "pre-op, preoperative, holding, prep, preparation",
        "icu": "icu, itu, intensive care, critical care",
        "recovery": "recovery, pacu, recovery room | post-op",
        "bed": "bed, ward stay, ward time, length of stay, duration of stay, los, stay",
        "status": "status, case status, booking status, list status, waiting list status, "
        "wl status, surgery status, operation status, procedure status, active, cancelled, "
        "canceled, date cancelled, cancelled date, cancellation date, removed, date removed, "
        "removal date, suspended, on hold, done, completed, fit for surgery, ready for surgery, "
        "ready for care",
        "start": "wheels in, time in, in room, in theatre | start, begin",
        "end": "wheels out, time out, out of room, out of theatre | end, finish",
        "patient": "patient id, patient no, patient ref, patient identifier, patient code, "
        "pt id | mrn, medical record no, hospital no, hospital id, hosp no | "
        "nhs no, chi no, chi, urn, ur no",
        "after": "after, after case, comes after, follows, depends on",
        "gap": "gap, minimum gap, min gap | interval, days between",
        "list order": "list order, order on list, list position, position on list",
        "mandatory": "mandatory, is mandatory, mandatory case, must be done, must do, must treat, "
        "must be treated, compulsory, obligatory",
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
        "turnaround": "turnaround, sterilising, sterilizing, sterilisation, sterilization, "
        "reprocessing, decontamination",
    },
    HOURS: {
        "who": "who, resource, person, staff, patient, case, equipment | name",
        "room": _ROOM,
        "weekdays": "weekdays, day, day of week, weekdays or date, day or date, when",
        "date": "date, session date, block date",
        "from": "first date, from date, date from, start date, valid from, first day | "
        "leave from, leave start, away from, absent from",
        "until": "last date, until date, to date, date to, end date, valid until, last day | "
        "leave to, leave until, leave end, away until, absent until",
        "start": "start, opens, opening, begin, session start, block start | from, open",
        "end": "end, closes, closing, finish, session end, block end | to, until, close",
        "times": "hours, opening hours, time",
        "duration": "duration, length | minutes, mins",
        "open minutes": "minutes available, available minutes, available min, hours available, "
        "available hours, available h, time available, available time, minutes open, "
        "open minutes, hours open, open hours, operating minutes, operating hours, "
        "theatre minutes, theatre hours, minutes per day, hours per day, max minutes, "
        "maximum minutes, max operating minutes, capacity min, capacity minutes, capacity h, "
        "capacity hours",
        "session": "session, am/pm, half day, shift",
        "session type": "session type, list type, type of session, type of list, kind of session, "
        "kind of list, session kind, list kind, block type, anaesthetic, anaesthetic type, "
        "anaesthesia, anesthesia, anesthesia type, age group, patient group, attributes",
        "reserved": "reserved, reserved for, block for, allocated to, assigned to, owner",
        "specialty": _SPECIALTY,
        "surgeon": _SURGEON,
        "closed": "closed, unavailable, cancelled | leave, holiday, absent, absence, off | status",
        "available": "available",
    },
    STAFF: {
        "name": "name, full name, person, staff, staff member, who, surname, last name | "
        "surgeon, consultant, doctor",
        "given name": "first name, forename, given name",
        "role": "role, job, job title | position",
        "specialties": _SPECIALTY,
        "cases per day": "cases per day, cases a day, max cases per day, max cases, daily cases, "
        "cases/day, max cases/day",
        "hours per day": "hours per day, hours a day, max hours per day, max hours, daily hours, "
        "minutes per day, max minutes per day, hours/day, max hours/day",
        "rooms per day": "rooms per day, rooms a day, max rooms per day, max rooms, "
        "theatres per day, max theatres per day, max theatres, rooms/day, max rooms/day",
        "breaks": "breaks, rest break, lunch break, meal break",
    },
    SETTINGS: {"setting": "setting, option, parameter, flag", "value": "value", "unit": "unit"},
    WARDS: {
        **_OF_A_WARD,
        "ward": f"{_WARD} | unit, station | name",
        "beds": "beds, usual beds, number of beds, bed count, total beds, staffed beds, "
        "open beds, beds open, elective beds, surgical beds | capacity, bed capacity | "
        "beds available, available beds",
        "weekend beds": "weekend beds",
        "weekdays": "weekday, day, day of week, weekdays or date, day or date, when",
        "specialties": _SPECIALTY,
    },
    INPATIENTS: {
        **_OF_A_WARD,
        "admitted": "admitted, admitted on, admission date, date admitted, date of admission",
    },
    BAYS: {
        "ward": f"{_WARD} | unit, station",
        "bay": f"{_BAY} | room",
        "beds": "beds, usual beds, number of beds, bed count, bed spaces | capacity, size",
        "sex": f"{_SEX}, bay sex, fixed sex, single sex, designation",
    },
    NURSES: {
        "name": "nurse, ward nurse | name, full name, staff, staff member, surname, last name",
        "given name": "first name, forename, given name",
        **{field: _OF_A_WARD[field] for field in ("ward", "date", "from", "until")},
        "weekdays": "weekday, day, day of week, weekdays or date, day or date, when",
        "duty": "shift, duty, shift type | session",
        "skill": "skill, skill level | band, grade, level",
        "max workload": "max workload, maximum workload, most workload, workload limit, max load, "
        "maximum load, max patients, maximum patients, most patients, patient limit | "
        "workload, patients, capacity",
    },
    IN_BAYS: {
        "sex": f"{_SEX}, patient sex, patient gender",
        "age group": "age group, age band, age category | age, patient age, age in years, "
        "age at listing | adult/child, child/adult",
        "bay": f"{_BAY}, current bay, allowed bays, suitable bays, only bays | room",
        "unsuitable bays": "unsuitable bays, not in bay, not bay, excluded bays, avoid bays, "
        "bays to avoid, incompatible bays, unsuitable rooms, incompatible rooms",
        "side room": "side room, needs side room, needs a side room, single room, "
        "needs single room | isolation, needs isolation",
        **CARE_FIELDS,
    },
    FURTHER: {
        "ward": f"{_WARD} | ward after surgery, destination, station",
        "nights": "nights, number of nights, total nights, nights in hospital, hospital nights, "
        "nights on ward, nights in ward, overnight stay, bed nights, bed days, post-op nights, "
        "inpatient nights, inpatient days, days in hospital",
        "icu nights": "icu nights, nights in icu, nights icu, nights in itu, nights itu, "
        "nights in intensive care, days in icu",
        "hdu nights": "hdu nights, nights in hdu, nights hdu, hdu days, days in hdu | hdu",
        "anaesthetic": "anaesthetic, anaesthetic type, type of anaesthetic, anaesthesia, "
        "anaesthesia type, type of anaesthesia, anesthetic, anesthetic type, anesthesia, "
        "anesthesia type, type of anesthesia, anaes, anaes type, ga/la, la/ga",
        "local": "local, la, local anaesthetic, local anesthetic, local anesthesia, under local",
        "age": "age, patient age, age in years, age at listing | age group, age band, adult/child, "
        "child/adult",
        "child": "child, children, paediatric, pediatric, paeds, is child",
        "day case": "day case, day surgery, is day case, ambulatory",
        "admission type": "admission type, intended management, patient type, patient class, "
        "stay type, type of stay, day case/inpatient, inpatient/day case, ip/dc, dc/ip",
        "attributes": "attributes, case attributes, tags, session type, list type",
        "needs session": "needs session, session needed, needs list, list needed, "
        "requires session, required session, session required, needs session type",
    },
}
FIELDS = tuple(dict.fromkeys(field for fields in SYNONYMS.values() for field in fields))
DURATIONS = (
    "duration",
    "turnover",
    "pre-op",
    "icu",
    "recovery",
    "bed",
    "gap",
    "turnaround",
    "spread",
)
REPEATABLE = (
    *("staff", "equipment", "status", "further procedures"),
    *("weekday beds", "session type", "attributes", "needs session", "duties by day"),
)

# "Claim no" is an insurer's reference, and "Session ID" no half of a day.
_NEVER_NAMED = (
    *(*DURATIONS, "listed", "days waiting", "claim", "session"),
    *("beds", "occupied", "nights", "local", "child", "age"),
    *("mandatory", "open minutes", "age group", "side room", "max workload"),
)
QUALIFIER = re.compile(
    "expected|estimated|planned|booked|predicted|scheduled|sched|required|needed|"
    + languages.QUALIFIERS
)
_SPELLINGS = {
    **{"speciality": "specialty", "theater": "theatre"},
    **dict.fromkeys(("number", "nr"), "no"),
}
_SUBJECTS = ("case", "surgery", "surgical", "procedure", "operation", "operating", "op", "or")
_ORDINALS = {"first": "1", "second": "2", "third": "3"}
_SLOT = r"(?:slot|unit|block|period|point|session)s?"
_SLOT_LENGTH = re.compile(
    rf"(?:{_SLOT}(?: of| at|[ (=x:]*)|\bx|\()[ ]?(\d+)[ -]?min\w*\.?(?:\)|$| each)"
    rf"|(\d+)[ -]?min\w*\.?[ -]{_SLOT}"
)
# What stands in brackets is a unit or a hint: "Due (dd/mm/yyyy)". So is "5 = most urgent".
_HINT = re.compile(r"([(\[]|: |\b\d+ ?(=|-|to )|\b\d+[ -]?min).*", re.DOTALL | re.IGNORECASE)


class Match(NamedTuple):
    field: str
    rank: int
    """Of several headers for one field, the lowest rank wins."""
    unit: float | None = None


def words(text: str) -> list[str]:
    """`TargetDeadline`, `target_deadline` and `TARGET DEADLINE` are the same two words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", re.sub(r"#|\b[Nn]\.?°", " no ", text[:200]))
    return re.findall(r"[^\W\d_]+|\d+", unaccented(text).casefold().replace("(s)", ""))


def same_header(one: str, other: str) -> bool:
    return "".join(words(one)) == "".join(words(other)) and bool(words(one) or one == other)


def unaccented(text: str) -> str:
    """Only Latin accents go: in other scripts, the marks tell names apart."""
    if text.isascii():
        return text
    return re.sub("(?<=[A-Za-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", text))


@lru_cache(maxsize=4096)
def match(header: str, table: str) -> Match | None:
    """The field of `table` that `header` names, if any."""
    header = re.sub(r"^\(?\d\d?[.)] ?(?=\D)", "", header)  # As on a form: "3. Duration".
    if found := _match(header, table) or _match_numbered(header, table):
        return found
    english = translated(header)
    if english is None or not (found := match(english, table)):
        return None
    # Beside the English header, the other is a translation of it or something else.
    return Match(found.field, found.rank + 10, unit_of(header) or found.unit)


@lru_cache(maxsize=4096)
def translated(header: str) -> str | None:
    """The English for a header in another language, with its number if it has one."""
    header = re.sub(r"(?i)giã\b", "giao", header)  # Without its accent, that is the operation.
    parts = [word for word in words(_HINT.sub("", header)) if not QUALIFIER.fullmatch(word)]
    number = [parts.pop()] if parts and parts[-1].isdigit() else []
    without_unit = [word for word in parts if word not in (*UNITS, "in", "en", "em")]
    for key in map(_foreign_key, (parts, without_unit)):
        if english := _TRANSLATIONS.get(key) or _TRANSLATIONS.get(key.removesuffix("s")):
            return " ".join([english, *number])
    return None


def unit_of(header: str) -> float | None:
    """The minutes in the unit that a header states: `Duration (h)`, `Length (15 min slots)`."""
    lower = header[:200].lower()
    if slot := _SLOT_LENGTH.search(lower):
        return int(slot[1] or slot[2]) or None
    if part := re.search(r"(quarter|half)[ -]hours?", lower):
        return 15 if part[1] == "quarter" else 30
    stated = next((UNITS[word] for word in reversed(words(header)) if word in UNITS), None)
    # The Dutch "duur" is no number of hours, though it ends in "uur".
    glued = (
        UNITS[w] for w in UNITS if len(w) > 2 and w not in ("uur", "ore") and lower.endswith(w)
    )
    return stated or next(glued, None)


def counts_slots(header: str) -> bool:
    return re.search(rf"\b{_SLOT}\b", " ".join(words(header)[1:])) is not None


def is_header(text: str) -> bool:
    # Words such as Child and Local are more often cells than headers.
    return any(match(text.strip(), table) for table in SYNONYMS if table not in (FURTHER, IN_BAYS))


def _match(header: str, table: str) -> Match | None:
    known = _KNOWN[table]
    parts = words(header)
    if found := known.get(_key(parts)):
        unit = UNITS.get(parts[0]) if len(parts) == 1 and found.field in DURATIONS else None
        return found._replace(unit=unit)
    unit = unit_of(header)
    parts = words(_HINT.sub("", header[:200]))
    parts = [QUALIFIER.sub("", word) for word in parts if word not in ("est", "in", "of", "the")]
    if found := known.get(_key(parts)):
        if table == CASES and found.field in ("procedure", "rooms") and _ends_in_unit(header):
            return Match("duration", 0, unit)
        timed = unit and found.field == "duration"  # "Time (min)" is no time of day.
        return Match(found.field, 0 if timed else found.rank, unit)
    if table == CASES and _SLOT_LENGTH.search(header.lower()) and _key(parts) in ("", "slot"):
        return Match("duration", 0, unit)
    return _match_stem("".join(_SPELLINGS.get(word, word) for word in parts), known, unit)


def _ends_in_unit(header: str) -> bool:
    """As `Operation (min)` does, but not `Operation (day case)`."""
    found = re.search(r"[(\[](?:in )?(\w{1,9})\.?[)\]]$", header.lower())
    return found is not None and UNITS.get(found[1]) in (1, 60)


def _match_stem(text: str, known: dict[str, Match], unit: float | None) -> Match | None:
    """Headers made of a known one and a word more: `Surgeon ID`, `ICU stay (h)`."""
    label = re.fullmatch(r"(.+?)(name|id|no|code)", text)
    if label and (found := known.get(_key([label[1]]))) and found.field not in _NEVER_NAMED:
        return found._replace(rank=found.rank + (3 if label[2] == "name" else 6))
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


def _match_numbered(header: str, table: str) -> Match | None:
    """`Surgeon 1` is the surgeon, and `Surgeon 2` or `2nd surgeon` is booked too."""
    parts = [
        _ORDINALS.get(w, w) for w in words(_HINT.sub("", header)) if w not in ("st", "nd", "rd")
    ]
    numbers = [int(word) for word in parts if word.isdecimal() and len(word) < 3]
    rest = " ".join(word for word in parts if not word.isdecimal() and word != "no")
    if table != CASES or len(numbers) != 1 or not (found := _match(rest, table)):
        return None
    if found.field in REPEATABLE:
        return found
    if found.field == "duration":  # Two of them are rivals, so that neither is lost in silence.
        return Match("duration", found.rank + 9, unit_of(header))
    if numbers == [1] and found.field in ("surgeon", "procedure", "specialty"):
        return found._replace(rank=found.rank + 9)
    further = {"surgeon": "staff", "procedure": "further procedures"}.get(found.field)
    return Match(further, 0) if further else None


def _key(parts: list[str]) -> str:
    """Without spaces, plurals and the spellings that differ by country."""
    text = "".join(_SPELLINGS.get(word, word) for word in parts if word != "of")
    text = re.sub("ies$", "y", text).replace("speciality", "specialty")
    return text if text in ("los", "closes", "opens") else text.removesuffix("s")


def _foreign_key(parts: list[str]) -> str:
    parts = [word for word in parts if word not in languages.SMALL_WORDS and word != "n"]
    numbered = len(parts) > 1
    return "".join("no" if numbered and w in ("nr", "numero", "num") else w for w in parts)


_KNOWN = {
    table: {
        _key(words(header)): Match(field, rank)
        for field, synonyms in fields.items()
        for rank, headers in enumerate(synonyms.split("|"))
        for header in headers.split(",")
    }
    for table, fields in SYNONYMS.items()
}
_TRANSLATIONS = {
    _foreign_key(words(header)): english
    for english, headers in languages.HEADERS.items()
    for header in headers.split(",")
}

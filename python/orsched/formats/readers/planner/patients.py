"""Which cases are of one patient, and which come after others."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from orsched.errors import InputError
from orsched.formats.readers.cells import as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.durations import read_minutes
from orsched.formats.readers.planner.findings import Findings
from orsched.formats.readers.planner.names import Names, key
from orsched.formats.readers.planner.status import is_done
from orsched.formats.readers.planner.table import Record, leave_out
from orsched.messages import refusal
from orsched.model import DAY
from orsched.model.patients import circle_text, circles

# A placeholder, or a long number that a spreadsheet has rounded, would join strangers.
_NO_IDENTIFIER = re.compile(r"0+|9{4,}|x+|new|temp|pending|\d[.,]\d+e\+\d+")


class After(NamedTuple):
    case: str | None = None
    gap: int = 0


def read_patient(record: Record) -> str | None:
    """The identifier is personal, so no message repeats it."""
    if not (text := (record.text("patient") or "").lower()):
        return None
    if _NO_IDENTIFIER.fullmatch(text):
        record.warn("patient identifiers that are placeholders or rounded were read as blank")
        return None
    return re.sub(r"[\W_]", "", text).lstrip("0") or None


def read_afters(
    records: Mapping[str, Record], dead: Mapping[str, Record], findings: Findings
) -> dict[str, After]:
    """For each of `records`, by id. `dead` are the rows that no longer wait."""
    if not any("after" in record.table.columns for record in records.values()):
        return {}
    ids = Names("case", findings)
    for id_ in (*records, *dead):
        ids.add(id_)

    def earlier(value: Value, record: Record) -> str | None:
        text = as_text(value)
        found = (
            text if text in records else ids.find(text) or ids.find(key(text).removeprefix("case"))
        )
        if found is None and text.lower() != "no":
            raise refusal(
                f"{quoted(value)} is not the id of a case",
                "name one case of the list, or clear the cell if that operation is done",
                leave_out("after"),
            )
        if found is None or found in records:
            return found
        if not is_done(dead[found]):
            raise InputError(
                f"{quoted(value)} is no longer on the list ({dead[found].place()}): clear this "
                "cell, or take this case off too"
            )
        record.warn("cases come after one that is done; to keep a gap, give them an earliest date")
        return None

    afters = {}
    for id_, record in records.items():
        case = record.get("after", partial(earlier, record=record))
        gap = read_minutes(record, "gap", DAY) or 0
        if gap and not record.has("after"):
            record.fail("gap", 'there is a gap, but no case to come after: fill in "After"')
        afters[id_] = After(case, gap if case else 0)
    for circle in circles({id_: after.case for id_, after in afters.items()}):
        records[circle[0]].fail("after", circle_text(circle))
    return afters

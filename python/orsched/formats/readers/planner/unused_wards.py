"""Warns where the wards and the other tables do not meet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from orsched.formats.readers.planner.columns import CASES, HOURS
from orsched.formats.readers.planner.findings import UNUSED
from orsched.formats.readers.planner.table import Table
from orsched.formats.readers.planner.unused_columns import ADD_WARDS, CLOSE_A_WARD
from orsched.formats.readers.planner.wards import Wards
from orsched.messages import Choice, Text
from orsched.model import DAY, OPERATING_ROOM, Surgery


def account_for_wards(
    wards: Wards, tables: Mapping[str, Sequence[Table]], surgeries: Sequence[Surgery]
) -> None:
    """Warns of nights without wards, and of wards without patients."""
    for table in tables[CASES]:
        if not wards.rows and "nights" in table.columns:
            table.warn(f'"{table.header_of("nights")}" takes no bed', remedy=ADD_WARDS)
    used = {stay.ward for surgery in surgeries for stay in surgery.ward_stays}
    for name, records in wards.rows.items():
        if not used:
            records[0].table.warn(
                "no case stays on any ward, so the beds limit nothing",
                remedy=Text(
                    'give the cases a "Ward" and "Nights", or ',
                    Choice("columns", "nights", "HEADER"),
                ),
            )
        elif name not in used:
            records[0].table.findings.note(UNUSED, "wards on which no case stays", name)
    for surgery in surgeries if used else ():
        days_in_rooms = any(s.kind != OPERATING_ROOM and s.duration >= DAY for s in surgery.steps)
        if days_in_rooms:
            tables[CASES][0].findings.warn(
                "these cases' times in bed or in intensive care take no bed of a ward; give them "
                'as "Nights" and "ICU nights"',
                surgery.id,
            )
    for record in (record for table in tables[HOURS] for record in table):
        if any(str(record.raw(field)) in wards.names for field in ("who", "room")):
            record.warn(f"hours do not open or close a ward; {CLOSE_A_WARD}")

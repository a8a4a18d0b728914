"""What a row says of a patient in a bay: sex, age group, the bays that suit, and the care."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from orsched.errors import InputError
from orsched.formats.readers.cells import as_lines, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.age_groups import AgeGroups
from orsched.formats.readers.planner.bays import Bays
from orsched.formats.readers.planner.columns import SHIFT_NAMES
from orsched.formats.readers.planner.names import pieces
from orsched.formats.readers.planner.nurses import as_skill, as_workload
from orsched.formats.readers.planner.table import Record, Table, required_yes
from orsched.formats.readers.planner.wards import Wards
from orsched.model import Care, Inpatient, Surgery


class BayPatients:
    """Sex and age are personal, so they are read only of those who take a bed in a bay."""

    def __init__(
        self, tables: Sequence[Table], wards: Wards, shifts: Mapping[str, Sequence[str]]
    ) -> None:
        """`shifts` are those of each ward that has nurses."""
        self._wards, self._shifts = wards, shifts
        self._ages = AgeGroups(tables, wards.findings)

    def case(self, surgery: Surgery, record: Record) -> Surgery:
        in_bays = [stay for stay in surgery.ward_stays if stay.ward in self._wards.bays]
        if len(in_bays) > 1:
            record.fail(
                "ward",
                f"the case stays on {' and then on '.join(stay.ward for stay in in_bays)}, but "
                "only one of its stays can be in a bay: list the other ward in a Wards table, "
                "without bays",
            )
        if not in_bays:
            return surgery
        stay, sex = in_bays[0], self._sex(record)
        unsuitable = _unsuitable_bays(record, self._wards.bays[stay.ward], sex)
        own = replace(stay, unsuitable_bays=unsuitable, care=self._care(record, stay.ward))
        stays = [own if other is stay else other for other in surgery.ward_stays]
        return replace(surgery, ward_stays=stays, sex=sex, age_group=self._ages.read(record))

    def inpatient(self, record: Record, ward: str, nights: int) -> Inpatient | None:
        if (bay := record.get("bay", self._wards.bays[ward].named)) is None:
            return None
        sex, age_group = self._sex(record), self._ages.read(record)
        return Inpatient(bay, nights, sex=sex, age_group=age_group, care=self._care(record, ward))

    def _sex(self, record: Record) -> str | None:
        if "sex" not in record.table.columns:
            record.table.warn(
                'the patients have no sex, so any may share a bay: add a column "Sex"'
            )
        elif (sex := self._wards.sexes.read(record)) is not None:
            return sex
        else:
            record.warn("patients have no sex, and so may share a bay with anybody")
        return None

    def _care(self, record: Record, ward: str) -> list[Care]:
        if not (shifts := self._shifts.get(ward)):
            return []
        usual = Care()
        loads = _by_shift(record, "workload", as_workload, shifts, usual.workload)
        skills = _by_shift(record, "skill", as_skill, shifts, usual.skill)
        turns = range(math.lcm(len(loads), len(skills)))
        care = [Care(loads[n % len(loads)], skills[n % len(skills)]) for n in turns]
        if len(set(care)) > 1:
            return care
        return [] if care[0] == usual else care[:1]


def _unsuitable_bays(record: Record, bays: Bays, sex: str | None) -> list[str]:
    named = record.get("bay", bays.all_named)
    suitable = set(bays) if named is None else named
    suitable -= record.get("unsuitable bays", bays.all_named) or set()
    if record.get("side room", required_yes):
        suitable &= bays.side_rooms()
    usable = (bay for bay in bays.listed if bay.beds and bay.id in suitable)
    if not any(sex is None or bay.sex in (None, sex) for bay in usable):
        record.warn(f"no bay of {bays.ward} suits these cases, so they cannot be planned")
    return [bay for bay in bays if bay not in suitable]


def _by_shift(
    record: Record, field: str, parse: Callable[[Value], int], shifts: Sequence[str], usual: int
) -> list[int]:
    """For each shift of one day or more. A shift's own column replaces that for all of them."""

    def in_cell(value: Value) -> list[int]:
        text = as_lines(value)
        marks = r"[;/|\n]|, " if text.count(",") == 1 else r"[;/|\n,]"  # 1,5 is one number.
        values = [parse(part) for part in pieces(text, marks)]
        if len(values) > 1 and len(values) % len(shifts):
            raise InputError(
                f"{quoted(value)} has {len(values)} values: write one for the whole stay, or one "
                f"for each shift ({'; '.join(shifts)})"
            )
        return values

    values = record.get(field, in_cell) or [usual]
    values *= len(shifts) if len(values) == 1 else 1
    for shift in SHIFT_NAMES:
        if (own := record.get(f"{shift} {field}", parse)) is None:
            continue
        if shift in shifts:
            values[shifts.index(shift) :: len(shifts)] = [own] * (len(values) // len(shifts))
        else:
            header = record.table.header_of(f"{shift} {field}")
            record.warn(f'"{header}" was not used, as the ward\'s roster has no {shift} shift')
    return values

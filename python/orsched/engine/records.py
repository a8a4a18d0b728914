"""What crosses to the core and back. Its types of the same names explain the fields."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypedDict


class Allocation(TypedDict):
    """Where the core has a surgery: the start of each step, the unit that serves each need, and
    the patient's bay.
    """

    starts: list[int]
    units: list[int]
    bay: int | None


class NurseRecord(TypedDict):
    bay: int
    shift: int
    nurse: int


class WindowRecord(NamedTuple):
    opens: int
    closes: int
    unit: int
    class_: int


class NeedRecord(NamedTuple):
    pool: int
    first: int
    start: int
    last: int
    end: int
    classes: list[int]


class SurgeryRecord(NamedTuple):
    offsets: Sequence[int]
    stay: int
    last_operation: int
    last_duration: int
    operating_minutes: int
    release: int
    due: int
    late_if_left_out: int
    level: int
    needs: list[NeedRecord]


class PoolRecord(NamedTuple):
    kind: str
    units: int = 1
    people: Sequence[int] = ()


class OperationRecord(NamedTuple):
    step: int
    need: int
    duration: int
    cleaning: int


class SurgeonRecord(NamedTuple):
    person: int
    classes: list[list[int]]


class CaseRecord(NamedTuple):
    surgeon: int | None
    surgeons: list[SurgeonRecord]
    operations: list[OperationRecord]
    held: int | None
    after: int | None
    gap: int
    listed: int | None
    owner: int
    claim: float | None


class ProblemRecord(NamedTuple):
    windows: list[list[WindowRecord]]
    pools: list[PoolRecord]
    surgeries: list[SurgeryRecord]
    cases: list[CaseRecord]
    max_wait: int
    midnights: list[int]
    closing: int
    weeks: int
    due_soon_until: int | None
    statement: dict[str, str]

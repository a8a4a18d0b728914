"""The stays of one patient do not overlap."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from orsched.checker.violation import Violation
from orsched.model import Schedule


def check_one_patient(schedule: Schedule) -> Iterator[Violation]:
    problem, of_patient = schedule.problem, defaultdict(list)
    for surgery in problem.surgeries:
        if surgery.patient is not None and surgery.id in schedule.by_surgery:
            of_patient[surgery.patient].append((*schedule.stays[surgery.id], surgery.id))
    for stays in of_patient.values():
        for (_, leaves, first), (arrives, _, second) in combinations(sorted(stays), 2):
            if arrives < leaves:
                message = (
                    f"surgeries {first} and {second} are of one patient, who arrives for {second} "
                    f"at {problem.format_time(arrives)}, but is in for {first} until "
                    f"{problem.format_time(leaves)}"
                )
                yield Violation("one patient", message, (first, second), None, arrives)

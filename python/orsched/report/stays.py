"""When patients arrive and leave. Only those who hold a room count: the hours are for them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import time

from orsched.model import ALWAYS, Problem, Schedule, Stay
from orsched.wording import counted

_NIGHT_BEGINS, _NIGHT_ENDS = time(22), time(6)


def at_night(schedule: Schedule) -> dict[str, int]:
    """How many patients arrive, and how many leave, at night."""

    def count(minutes: Iterator[int]) -> int:
        times = map(schedule.problem.time_of_day, minutes)
        return sum(not _NIGHT_ENDS <= at < _NIGHT_BEGINS for at in times)

    stays = _held(schedule).values()
    return {
        "admissions": count(stay.admission for stay in stays),
        "discharges": count(stay.discharge for stay in stays),
    }


def stay_facts(schedule: Schedule) -> Iterator[tuple[str, str]]:
    problem, stays, steps = schedule.problem, _held(schedule), schedule.by_surgery
    if not stays:
        return
    night, unset = at_night(schedule), []
    if problem.admission_windows != ALWAYS:
        early = sum(stay.admission < steps[id_][0].start for id_, stay in stays.items())
        hours = _between(problem, [stay.admission for stay in stays.values()])
        yield "Admissions", hours + (f" ({early:,} early, to be in by then)" if early else "")
    elif night["admissions"]:
        unset.append((f"{night['admissions']:,} arriving", "--admit"))
    if problem.discharge_windows != ALWAYS:
        kept = sum(stay.discharge > steps[id_][-1].end for id_, stay in stays.items())
        hours = _between(problem, [stay.discharge for stay in stays.values()])
        yield "Discharges", hours + (f" ({kept:,} kept in until these hours)" if kept else "")
    elif night["discharges"]:
        unset.append((f"{night['discharges']:,} leaving", "--discharge"))
    if unset:
        who, flags = (" and ".join(texts) for texts in zip(*unset, strict=True))
        hours = f"between {_NIGHT_BEGINS:%H:%M} and {_NIGHT_ENDS:%H:%M}"
        patients = counted(len(stays), "patient")
        yield "At night", f"{who} {hours}, of {patients} (set the hours with {flags})"


def _held(schedule: Schedule) -> dict[str, Stay]:
    holding = (s.id for s in schedule.problem.surgeries if s.holds is not None)
    return {id_: schedule.stays[id_] for id_ in holding if id_ in schedule.by_surgery}


def _between(problem: Problem, minutes: Sequence[int]) -> str:
    times = [problem.time_of_day(minute) for minute in minutes]
    first, last = min(times), max(times)
    return f"at {first:%H:%M}" if first == last else f"from {first:%H:%M} to {last:%H:%M}"

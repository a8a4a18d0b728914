"""Gives each surgery its uncertainty, and a duration if it has none, from a log or a spread."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from orsched.formats.readers.planner.case_log import CaseLog
from orsched.formats.readers.planner.findings import ASSUMED, READ, Findings
from orsched.formats.readers.planner.names import with_guess
from orsched.formats.readers.planner.options import Options
from orsched.formats.readers.planner.spreads import Spread
from orsched.messages import Choice, Option, Text, refusal
from orsched.model import Surgery, Uncertainty
from orsched.model.durations import ENOUGH_CASES, WaitingCase, estimates
from orsched.wording import counted

_NOTICEABLE = 0.05
_MOST_GUESSES = 10


def with_uncertainty(
    surgeries: Sequence[Surgery],
    log: CaseLog | None,
    options: Options,
    findings: Findings,
    *,
    spreads: Mapping[str, Spread] = MappingProxyType({}),
    blank: Collection[str] = (),
) -> list[Surgery]:
    """By id, `spreads` are those of the cases' own cells, and `blank` have no duration yet."""
    if log is None:
        if options.learned_durations:
            raise refusal(Text(Option("durations"), " learned needs a case log"), Choice("history"))
        spread = [_with_spread(s, spreads.get(s.id, options.spread)) for s in surgeries]
        for surgery in spread if spreads else ():
            if surgery.uncertainty is None:
                findings.warn(
                    "cases without a spread were taken as certain",
                    surgery.id,
                    remedy=Choice("spread"),
                )
        return spread
    cases = [
        log.as_logged(
            WaitingCase(
                s.procedure, s.specialty, s.surgeon, None if s.id in blank else s.operating_minutes
            )
        )
        for s in surgeries
    ]
    _name_the_rare(log, cases, findings)
    found = []
    for surgery, case, real in zip(surgeries, cases, estimates(log.history, cases), strict=True):
        if surgery.id in blank:
            findings.note(ASSUMED, "durations from the case log for ", surgery.id)
        if surgery.id in blank or (options.learned_durations and not surgery.pinned):
            surgery = _lasting(surgery, real.to_book)
        stated = spreads.get(surgery.id, None if log.history.count(case) else options.spread)
        found.append(_with_spread(replace(surgery, uncertainty=real), stated))
    _note_the_bias(found, findings)
    return found


def _with_spread(surgery: Surgery, spread: Spread | None) -> Surgery:
    if spread is None:
        return surgery
    mean = surgery.uncertainty.mean if surgery.uncertainty else surgery.operating_minutes
    return replace(surgery, uncertainty=Uncertainty(mean, spread.of(mean)))


def _lasting(surgery: Surgery, minutes: int) -> Surgery:
    """Of several operations, the first takes up the difference."""
    steps, first = list(surgery.steps), surgery.operations[0]
    duration = max(steps[first].duration + minutes - surgery.operating_minutes, 1)
    steps[first] = replace(steps[first], duration=duration)
    return replace(surgery, steps=steps)


def _name_the_rare(log: CaseLog, cases: Sequence[WaitingCase], findings: Findings) -> None:
    history, guesses = log.history, 0
    known = [group.procedure for group in history.cases if group.procedure]
    for case in {case.procedure: case for case in cases}.values():
        whom = "their specialty" if case.specialty in history.specialties else "the whole log"
        if case.procedure is None:
            findings.note(ASSUMED, f"that cases without a procedure vary like those of {whom}")
        elif (count := history.count(case)) == 0:
            guesses += 1
            name = with_guess(case.procedure, known if guesses <= _MOST_GUESSES else ())
            findings.note(ASSUMED, f"that procedures not in the case log borrow from {whom}", name)
        elif count < ENOUGH_CASES:
            text = "that procedures with few cases in the log borrow from their specialty"
            findings.note(ASSUMED, text, f'"{case.procedure}" ({count})')
    if 2 * (unknown := sum(history.count(case) == 0 for case in cases)) > len(cases):
        findings.warn(
            f"the case log lacks the procedures of {unknown:,} of {counted(len(cases), 'case')}, "
            "so their chances of overrun are rough: name procedures as the log does"
        )


def _note_the_bias(surgeries: Sequence[Surgery], findings: Findings) -> None:
    real = sum(surgery.uncertainty.mean for surgery in surgeries if surgery.uncertainty)
    booked = sum(surgery.operating_minutes for surgery in surgeries)
    if booked and abs(off := real / booked - 1) >= _NOTICEABLE:
        findings.note(
            READ,
            f"in the case log that these cases take {abs(off):.0%} {'more' if off > 0 else 'less'} "
            "time than is booked, which the risk allows for and learned durations would book",
            option="durations",
        )

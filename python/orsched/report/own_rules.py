"""Which of a hospital's own rules keeps out a surgery whose steps would otherwise have a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress

from orsched.model import Person, Problem, Schedule, Surgery
from orsched.report.needs import Beside, Needs, room_noun
from orsched.wording import counted, lasting, moment, series

_LIMITED = ("case", "minute", "operating room")
_EACH_LIMIT = ((True, False, False), (False, True, False), (False, False, True))
_EVERY_LIMIT = (True, True, True)


def missing_people(problem: Problem, surgery: Surgery) -> Iterator[str]:
    for step in surgery.steps:
        for role in step.roles:
            needed, known = step.roles.count(role), len(problem.people_by_role[role])
            if needed > known:
                yield f"needs {needed} people as {role}; the hospital has {known}"


def rule_in_the_way(schedule: Schedule, needs: Needs, beside: Beside) -> Iterator[str]:
    """Adds the rules one by one, and names the first with which the surgery no longer fits."""
    surgery = needs.surgery
    if surgery.after is None:
        yield from _other_rules(schedule, needs, beside, 0)
        return
    since = schedule.stays[surgery.after].discharge + surgery.gap
    gap = f"{lasting(surgery.gap)} " if surgery.gap else ""
    follows = f"comes {gap}after {surgery.after}, and from {moment(needs.problem, since)} on"
    if not needs.fit(beside, without=needs.stay(), since=since):
        yield f"{follows} nothing that suits it is {'open' if beside == 'nobody' else 'free'}"
    yield from (f"{follows}, {cause}" for cause in _other_rules(schedule, needs, beside, since))


def _other_rules(schedule: Schedule, needs: Needs, beside: Beside, since: int) -> Iterator[str]:
    problem, surgery, stay = needs.problem, needs.surgery, needs.stay()
    if has_stay_hours(needs) and not needs.fit(beside, without=stay, since=since, stay_hours=True):
        yield no_room_for_the_stay(surgery, "open" if beside == "nobody" else "free")
    if stay and not needs.fit(beside, since=since, stay_hours=True):
        others = [s.id for s in problem.surgeries if s.patient == surgery.patient]
        others = [id_ for id_ in others if id_ in schedule.by_surgery]
        yield f"its patient is in for {series(others)} at the times when it could take place"
    yield from _daily_limits(needs, beside, since)
    if problem.has_list_limits and not needs.fit(
        beside, since=since, stay_hours=True, daily_limits=(True, True, True), list_limits=True
    ):
        yield over_a_list_limit(problem)


def over_a_list_limit(problem: Problem) -> str:
    limits = [
        *([f"have over a {100 * problem.risk:g}% chance of overrunning"] if problem.risk else []),
        *([f"be over {100 * problem.fill:g}% full"] if problem.fill else []),
    ]
    return f"wherever it would fit, the list would {' or '.join(limits)}"


def has_stay_hours(needs: Needs) -> bool:
    return needs.surgery.holds is not None and needs.problem.has_stay_hours


def no_room_for_the_stay(surgery: Surgery, state: str) -> str:
    room = room_noun(surgery, [step.kind for step in surgery.steps].index(surgery.holds or ""))
    return f"with the hours for admission and discharge, no {room} is {state} for its whole stay"


def _daily_limits(needs: Needs, beside: Beside, since: int) -> Iterator[str]:
    def limited(some: Sequence[int]) -> list[Person]:
        ids = dict.fromkeys(id_ for need in some for id_ in needs.people(need))
        return [p for id_ in ids if any((p := needs.problem.person_by_id[id_]).daily_limits)]

    def fits(limits: Sequence[bool], without: Sequence[int] = ()) -> bool:
        return needs.fit(beside, without=without, since=since, stay_hours=True, daily_limits=limits)

    suspects = [need for need in needs.numbers if limited([need])]
    if not suspects or fits(_EVERY_LIMIT):
        return
    # One kind of limit and one need that are enough to keep it out, or else all of them together.
    kinds = next((kinds for kinds in _EACH_LIMIT if not fits(kinds)), _EVERY_LIMIT)
    alone = ([need] for need in suspects if not fits(kinds, [n for n in suspects if n != need]))
    texts = {p.id: text for p in limited(next(alone, suspects)) if (text := _limits(p, kinds))}
    limit, *others = dict.fromkeys(texts.values())
    what = "a daily limit" if others else f"the daily limit of {limit}"
    yield f"wherever it would fit, {series(list(texts), last='or')} would exceed {what}"


def _limits(person: Person, kinds: Sequence[bool]) -> str:
    limits = compress(zip(person.daily_limits, _LIMITED, strict=True), kinds)
    return series([counted(limit, noun) for limit, noun in limits if limit], last="or")

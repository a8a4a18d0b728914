"""The manual's rule against jumping the queue, by brute force and without the engine for plans."""

from dataclasses import replace
from math import inf

from orsched import Schedule, check
from orsched.model.patients import with_predecessors
from orsched.model.queue import Owner, is_by_need, queue_places
from orsched.model.theatre_time import TheatreTime
from plans import decoded
from problems import pins

TWO_WEEKS = 14 * 1440


def far_behind(problem, case):
    if not is_by_need(problem):
        return {other.id for other in problem.surgeries if other.priority > case.priority}
    places, fits = queue_places(problem), TheatreTime(problem).fits
    behind = [s for s in problem.surgeries if places[s.id].rank > places[case.id].rank]
    dues = [s.due for s in problem.surgeries if Owner.of(s) == Owner.of(case) and fits(s)]
    if fits(case) and case.due == min((d for d in dues if d is not None and d <= 0), default=0.5):
        return {other.id for other in behind}

    def is_far(other):
        dates = (s.listed if case.due is None else s.due for s in (case, other))
        own, theirs = (inf if date is None else date for date in dates)
        keeps_rank = case.due is None or places[case.id].in_front
        return theirs > own + TWO_WEEKS or (keeps_rank and other.priority > case.priority)

    first = min((places[other.id].rank for other in behind if is_far(other)), default=inf)
    return {other.id for other in behind if places[other.id].rank >= first}


def jumps_the_queue(schedule):
    """Asks the decoder, with those who stay pinned, so that the engine does not judge itself."""
    problem = schedule.problem
    for id_ in schedule.unscheduled:
        case = problem.surgery_by_id[id_]
        if case.after in schedule.unscheduled:
            continue
        placed = [s for s in problem.surgeries if s.id in schedule.by_surgery]
        behind = far_behind(problem, case)
        kept = [s.id for s in placed if s.pinned or s.id not in behind]
        kept = with_predecessors(problem.surgery_by_id, [*kept, id_])
        staying = [
            replace(s, pinned=pins(schedule.by_surgery[s.id])) for s in placed if s.id in kept
        ]
        # A break lies between two operations, so it can be lost with one that is taken out. The
        # decoder refuses such pins, and so says nothing of this case.
        rest = Schedule(problem, [step for s in staying for step in schedule.by_surgery[s.id]])
        if any(violation.rule == "break" for violation in check(rest)):
            continue
        steps = decoded(replace(problem, surgeries=[*staying, case])).by_surgery.get(id_)
        # The decoder knows no grid, so it says nothing where it finds only a time off it.
        if (
            steps
            and problem.time_of_day(steps[case.operations[0]].start).minute % problem.grid == 0
        ):
            return True
    return False

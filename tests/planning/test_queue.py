import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import orsched
from orsched import InputError, Person, Problem, Room, Schedule, Step, Surgery, Window, plan
from orsched.checker.claims import claims
from orsched.engine import PlanEncoding
from orsched.model.queue import in_queue_order
from problems import planning_problem, seeds, waiting_list
from queues import far_behind, jumps_the_queue

DAY = 1440
URGENT, SOON, ROUTINE = 1, 2, 3
QUICK = {"evaluations": 500, "threads": 1}
FEWER = settings(max_examples=settings().max_examples // 5)


def case(id_, priority=ROUTINE, due=None, listed=None, minutes=60, **fields):
    """The dates are in days."""
    dates = {name: day and day * DAY for name, day in (("due", due), ("listed", listed))}
    return Surgery(id_, [Step(minutes)], priority=priority, **dates, **fields)


def hospital(*cases, minutes=60, days=(0,), **fields):
    windows = [Window(day * DAY + 480, day * DAY + 480 + minutes) for day in days]
    people = [Person(id_) for id_ in sorted({own.surgeon for own in cases} - {None})]
    return Problem(cases, [Room("OR", windows=windows)], people, **fields)


def order(*cases, **options):
    return "".join(own.id for own in in_queue_order(hospital(*cases, **options)))


def treated(*cases, queue=None, **options):
    return set(plan(hospital(*cases, **options), queue=queue, **QUICK).schedule.by_surgery)


def with_spread_dates(problem, seed):
    """Over months, with ties and gaps, so that every part of the queue has cases."""
    rng = random.Random(seed)

    def day():
        return rng.choice([None, -30, 0, 14, 21, rng.randint(-60, 90), rng.randint(-60, 90)])

    def dated(surgery):
        due, listed = day(), day()
        return replace(surgery, due=due and due * DAY, listed=listed and listed * DAY)

    return replace(problem, surgeries=[dated(surgery) for surgery in problem.surgeries])


def test_those_due_soon_come_first_by_urgency_and_then_all_by_due_date():
    cases = [
        case("g", URGENT, 27),
        case("f", ROUTINE, 22),
        case("e", ROUTINE, 21, listed=-5),
        case("d", ROUTINE, 21, listed=-9),
        case("c", ROUTINE, -200),
        case("b", SOON, -3),
        case("a", URGENT, 20),
        case("h", SOON, 80),
    ]
    assert order(*cases) == "abcdefgh"
    assert order(*cases, queue="priority") == "agbhcdef"


def test_in_a_longer_plan_whoever_is_due_within_it_is_due_soon():
    cases = [case("u", URGENT, 27), case("r", ROUTINE, -1), case("s", SOON, 50)]
    assert [order(*cases, days=(0, last)) for last in (18, 25, 300)] == ["rus", "urs", "urs"]


def test_a_case_without_dates_stands_before_all_that_are_less_urgent():
    cases = [case("r", ROUTINE, -200), case("u", URGENT), case("s", SOON), case("n", ROUTINE)]
    assert order(*cases, case("d", URGENT, 5), case("l", ROUTINE, 300)) == "dusrln"
    assert order(case("s", SOON), case("u", URGENT, 60), case("r", ROUTINE, 90)) == "usr"
    assert treated(*cases) == {"u"}


def test_a_routine_patient_who_is_overdue_goes_before_a_soon_one_who_is_not_due():
    cases = [case("soon", SOON, 60), case("routine", ROUTINE, -90)]
    assert treated(*cases) == {"routine"}
    assert treated(*cases, queue="priority") == {"soon"}


def test_a_case_is_passed_to_fill_a_list_only_by_one_a_little_behind_it():
    ahead = case("ahead", due=30, minutes=20)
    assert treated(ahead, case("near", due=44)) == {"near"}
    assert treated(ahead, case("far", due=45)) == {"ahead"}
    assert treated(case("ahead", due=-1, minutes=20), case("near", due=1)) == {"ahead"}


def test_a_claim_is_theatre_minutes_times_turn_times_urgency():
    cases = [
        case("urgent", URGENT, 10, minutes=30),
        case("longest overdue", ROUTINE, -9, minutes=30),
        case("too long", ROUTINE, -99, minutes=121),
        case("level", ROUTINE, 30, minutes=30),
        case("also level", ROUTINE, 30, minutes=30),
        case("urgent, but not due", URGENT, 40, minutes=30),
    ]
    turns = [(2 / (1 + ahead / 120)) ** (4 / 3) for ahead in (0, 30, 30, 60, 60, 120)]
    factors = [30 * 2, 30 * 2, 121, 30, 30, 30]
    expected = [turn * factor for turn, factor in zip(turns, factors, strict=True)]
    assert list(claims(hospital(*cases, minutes=120)).values()) == pytest.approx(expected)


def test_only_those_who_compete_for_the_same_sessions_lower_a_claim():
    rooms = [Room(kind, windows=[Window(480, 540, specialty=kind)]) for kind in ("ENT", "Eyes")]
    ears = [case(f"ear {n}", due=30 + n, specialty="ENT") for n in range(3)]
    found = claims(Problem([*ears, case("eye", due=90, specialty="Eyes")], rooms))
    assert found["eye"] == found["ear 0"] > found["ear 1"] == pytest.approx(60)


def test_open_sessions_are_shared_out_so_that_the_plan_runs_out_at_a_claim_of_one():
    kinds = "abcd"
    rooms = [Room(kind, windows=[Window(480, 600, specialty=kind)]) for kind in kinds]
    rooms.append(Room("open", windows=[Window(480, 960)]))
    cases = [case(str(n), due=30 + n, minutes=10, specialty=kinds[n % 4]) for n in range(200)]
    # The first 96 fill the 960 minutes.
    assert claims(Problem(cases, rooms))["96"] == pytest.approx(10, rel=0.05)


@given(seeds)
def test_the_core_and_the_checker_agree_on_claims_and_on_who_is_far_behind(seed):
    problem = with_spread_dates(planning_problem(seed, most_surgeries=16), seed)
    encoding = PlanEncoding.of(problem)
    expected = orsched.costs(Schedule(problem, [])).values()
    assert encoding.empty_plan().costs() == pytest.approx(list(expected))
    for surgery in problem.surgeries:
        first = encoding.ranks[surgery.id][1]
        behind = {id_ for id_, (rank, _) in encoding.ranks.items() if rank >= first}
        assert behind == far_behind(problem, surgery)


@given(seeds)
def test_nobody_jumps_a_queue_with_dates_of_every_kind(seed):
    problem = with_spread_dates(planning_problem(seed, most_surgeries=16, horizon=50), seed)
    assert not jumps_the_queue(plan(problem, evaluations=1 + seed % 300, threads=1).schedule)


@given(seeds)
def test_a_claim_never_falls_by_waiting_longer(seed):
    problem = waiting_list(seed, 30)
    first, *others = problem.surgeries
    found = [
        claims(replace(problem, surgeries=[replace(first, due=days * DAY), *others]))[first.id]
        for days in range(70, -30, -9)
    ]
    assert found == sorted(found)


@pytest.mark.parametrize("fields", [{}, {"claim": 7, "due": 5}], ids=["no dates", "own claims"])
def test_a_list_without_dates_or_with_its_own_scores_is_a_queue_by_priority(fields):
    cases = [case(str(n), 1 + n % 3, **fields) for n in range(6)]
    assert claims(hospital(*cases)) == claims(hospital(*cases, queue="priority"))


@given(seeds)
@FEWER
def test_the_longest_overdue_case_is_planned_whatever_its_length(seed):
    rng = random.Random(seed)
    others = [
        case(str(n), due=rng.randint(-40, -30), minutes=rng.choice([60, 120, 240]), surgeon="S")
        for n in range(14)
    ]
    urgent = case("urgent", URGENT, 9, minutes=120, surgeon="S")
    longest = case("longest", due=-41, minutes=rng.randint(200, 480), surgeon="S")
    too_long = case("too long", due=-99, minutes=481, surgeon="S")
    found = treated(*others, urgent, longest, too_long, minutes=480, days=(0, 1))
    assert {"urgent", "longest"} <= found


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("queue", ["need", "priority"])
def test_a_stored_plan_keeps_its_queue(tmp_path, suffix, queue):
    problem = hospital(case("soon", SOON, 60), case("routine", due=-90), case("new", due=100))
    made, path = plan(problem, queue=queue, **QUICK), tmp_path / f"plan.{suffix}"
    made.schedule.write(path)
    assert orsched.costs(orsched.read_schedule(path, problem)) == made.costs
    assert orsched.reschedule(problem, path, **QUICK).costs == made.costs
    other = {"need": "priority", "priority": "need"}[queue]
    changed = orsched.reschedule(problem, path, queue=other, prefer="cost", **QUICK)
    assert changed.costs == plan(problem, queue=other, **QUICK).costs != made.costs


def test_a_gap_goes_to_the_head_of_the_queue():
    waiting = [case("far", due=90), case("soon", SOON, 60), case("next", due=25, minutes=40)]
    problem = hospital(case("first", due=-5), *waiting)
    mended = orsched.reschedule(problem, plan(problem, **QUICK), cancel=["first"], **QUICK)
    assert set(mended.schedule.by_surgery) == {"next"}


def test_when_a_session_is_lost_it_is_those_not_due_soon_who_wait():
    cases = [case("soon", SOON, 60), case("overdue", due=-90)]
    old = plan(hospital(*cases, days=(0, 1)), **QUICK)
    for queue, kept in (("need", "overdue"), ("priority", "soon")):
        new = orsched.reschedule(hospital(*cases, days=(1,)), old, queue=queue, **QUICK)
        assert set(new.schedule.by_surgery) == {kept}


def test_an_unknown_queue_is_refused():
    with pytest.raises(InputError, match='must be "need", "priority" or "cost", not \'fair\''):
        plan(hospital(case("a")), queue="fair")

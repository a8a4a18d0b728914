from dataclasses import replace
from datetime import datetime

from futures import certain, hospital, medians, session, waiting
from orsched import Bay, Care, Clock, Duty, Inpatient, Nurse, Room, Schedule, Ward, WardStay
from orsched.planning.forecasting.rota import weekly_hospitals
from orsched.planning.forecasting.wards import Inpatients
from plans import nursed_plan, ward_plan


def test_each_week_has_its_own_beds_whatever_day_it_begins_on():
    ward = Ward(
        "W", 9, beds_by_weekday={5: 4, 6: 3}, beds_by_night={8: 1}, occupied=range(9, 0, -1)
    )
    problem = hospital(wards=[ward], clock=Clock(datetime(2027, 1, 6)), grid=15)
    weeks = weekly_hospitals(problem, 3)
    beds = [[week.wards[0].beds_on(n, week.weekday_of(n)) for n in range(7)] for week in weeks]
    assert beds == [[9, 9, 9, 4, 3, 9, 9], [9, 1, 9, 4, 3, 9, 9], [9, 9, 9, 4, 3, 9, 9]]
    assert [week.wards[0].occupied for week in weeks[1:]] == [(2, 1), ()]
    assert [week.grid for week in weeks] == [15] * 3


def test_patients_stay_in_their_beds_for_as_many_weeks_as_they_need():
    plan, inpatients = ward_plan(), Inpatients()
    long_stays = [replace(s, ward_stays=[WardStay("Ward 7", 12)]) for s in plan.problem.surgeries]
    inpatients.admit(replace(plan, problem=replace(plan.problem, surgeries=long_stays)))
    ward, icu = inpatients.in_beds_of(plan.problem).wards
    assert (ward.occupied, icu.occupied) == ((2 + 4, 1 + 4, 4, 4, 4, 2, 1, 1), ())
    inpatients.admit(replace(plan, placements=[]))
    assert inpatients.in_beds_of(plan.problem).wards[0].occupied == (2 + 1, 1)


def test_a_session_keeps_its_kind_when_it_is_given_away_and_a_new_one_suits_its_cases():
    local = replace(session(3, "Eyes"), only=["local"])
    laminar = replace(session(0, "ENT"), attributes=["laminar"])
    cases = [*waiting("ENT", 40, requires=["laminar"]), *waiting("Eyes", 8)]
    problem = hospital(*cases, rooms=[Room("East", windows=[laminar, local])])

    def treated(what_if, specialty):
        forecast = certain(problem, weeks=2, what_if=[what_if])
        return medians(forecast, "treated", specialty=specialty, future="changed")

    assert treated("add Sat 08:00-10:00 for ENT", "ENT") == [0, 6, 12]
    assert treated("give Thu in East to Eyes", "Eyes") == [0, 0, 0]
    assert treated("give Mon in East to ENT", "ENT") == [0, 4, 8]


def test_last_weeks_patients_keep_others_out_of_their_beds():
    cases = waiting("ENT", 40, ward_stays=[WardStay("W", 10)])
    forecast = certain(hospital(*cases, wards=[Ward("W", 6, occupied=[3])]))
    assert medians(forecast, "treated") == [0, 3, 6, 9, 12]


def test_day_cases_far_behind_use_the_time_for_which_there_are_no_beds():
    inpatients = waiting("ENT", 40, due=-9, ward_stays=[WardStay("W", 7)])
    day_cases = [replace(case, id=f"day {n}") for n, case in enumerate(waiting("ENT", 40))]
    rooms = [Room("East", windows=[session(0, "ENT", 480)])]
    forecast = certain(hospital(*inpatients, *day_cases, rooms=rooms, wards=[Ward("W", 1)]))
    assert medians(forecast, "treated") == [0, 8, 16, 24, 32]


def test_the_roster_and_those_in_bays_move_on_with_the_weeks():
    duties = [Duty(day, "day", day) for day in range(9)]
    patient = Inpatient("A", 10, sex="F", care=[Care(1), Care(2)])
    ward = Ward(
        "W", 2, bays=[Bay("A", 2)], inpatients=[patient], nurses=[Nurse("N", duties)], shifts="day"
    )
    first, second, third = (own.wards[0] for own in weekly_hospitals(hospital(wards=[ward]), 3))
    assert first == ward
    assert second.inpatients == (replace(patient, nights=3, care=[Care(2), Care(1)]),)
    assert second.nurses == (Nurse("N", [Duty(0, "day", 7), Duty(1, "day", 8)]),)
    assert (third.inpatients, third.nurses) == ((), ())


def test_last_weeks_patients_keep_their_bays_and_are_counted_once():
    plan, inpatients = nursed_plan(), Inpatients()
    hip, knee, spine = plan.problem.surgeries
    cases = [
        replace(hip, ward_stays=[WardStay("Ward 7", 9)]),
        knee,
        replace(spine, ward_stays=[WardStay("ICU", 7), WardStay("Ward 7", 8)]),
    ]
    problem = replace(plan.problem, surgeries=cases, wards=[*plan.problem.wards, Ward("ICU", 1)])
    inpatients.admit(replace(plan, problem=problem))
    ward = inpatients.in_beds_of(problem).wards[0]
    assert ward.inpatients[1:] == (Inpatient("Bay A", 2, sex="F", age_group=0),)
    assert [ward.occupied_on(night) for night in range(10)] == [2, 2, 1, 1, 1, 1, 1, 1, 1, 0]
    inpatients.admit(Schedule(problem, []))
    ward = inpatients.in_beds_of(problem).wards[0]
    assert (ward.inpatients[1:], any(ward.occupied)) == ((Inpatient("Bay A", 2),), False)

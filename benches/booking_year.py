"""A year of booking four weeks ahead, with notice, declined offers and cancellations.

    python benches/booking_year.py YEAR four-weeks-ahead 1 2 3

The hospital, its patients and the clerks' orders come from the script that is named, which is not
part of this project. Each policy meets the same patients, answers and cancellations.
"""

import argparse
import json
import random
import runpy
from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache
from statistics import mean

import orsched as o

DAY, OPENS, WEEKS_AHEAD = 1440, 480, 4
FIRST_DAY = datetime(2027, 1, 4)
NOTICE, URGENT_NOTICE, SHORT_NOTICE_SHARE = 21, 7, 0.25
DECLINED, ROUNDS_OF_OFFERS = 0.1, 3
# Public Health Scotland's shares of planned operations.
CANCELLED = {"patient": 0.033, "clinical": 0.032, "hospital": 0.020}
# The hospital cancels on the day. The other two are heard of up to so many days before.
MOST_DAYS_WARNED, DAYS_UNFIT, REBOOK_DAYS = 14, 14, 28


class Fate:
    """What happens to a patient's nth offer, whoever makes it."""

    def __init__(self, seed):
        self._seed, self._offers = seed, defaultdict(int)
        self.takes_short_notice = cache(self._takes_short_notice)

    def _takes_short_notice(self, patient):
        return random.Random(f"{self._seed} {patient.id}").random() < SHORT_NOTICE_SHARE

    def answer(self, patient, today, day):
        """Whether it is accepted, and the day and the cause of any cancellation."""
        self._offers[patient] += 1
        rng = random.Random(f"{self._seed} {patient.id} {self._offers[patient]}")
        if rng.random() < DECLINED:
            return False, None
        by = rng.choices([*CANCELLED, None], [*CANCELLED.values(), 1 - sum(CANCELLED.values())])[0]
        warned = 0 if by == "hospital" else rng.randint(0, MOST_DAYS_WARNED)
        return True, by and (min(max(day - warned, today + 1), day), by)


class Clerk:
    """Fills each list, the earliest first, with the first patients in the queue who can have it."""

    def __init__(self, year, scenario, fate, place):
        self._sessions, self._minutes = year["SESSIONS"], scenario.session
        self._fate, self._place = fate, place
        self._waiting, self._lists, self._list_of = {}, defaultdict(list), {}
        self._lost, self._fit_from, self._due = defaultdict(set), {}, {}

    def new_week(self, monday, patients):
        self._waiting |= dict.fromkeys(patients)

    def proposals(self, today, round_):
        days = range(max(today, 0), today + 7 * WEEKS_AHEAD)
        lists = [(theatre, d) for d in days for theatre, own in self._sessions if own == d % 7]
        found = {}
        for key in lists:
            found |= dict.fromkeys(self._fitting(key, today, found), key)
        return found

    def refill(self, key, today):
        return next(self._fitting(key, today, ()), None)

    def _fitting(self, key, today, taken):
        (theatre, day), surgeon = key, self._sessions[key[0], key[1] % 7][1]
        free = self._minutes - sum(p.minutes + p.turnover for p in self._lists[theatre, day])
        own = [p for p in self._waiting if p.surgeon == surgeon and p not in taken]
        for p in sorted(own, key=lambda p: self._place(self._due.get(p, p), day - day % 7)):
            notice = URGENT_NOTICE if p.priority == 1 else NOTICE
            first = today + (0 if self._fate.takes_short_notice(p) else notice)
            can_come = day >= max(first, self._fit_from.get(p, first)) and day not in self._lost[p]
            if can_come and p.minutes + p.turnover <= free:
                free -= p.minutes + p.turnover
                yield p

    def confirm(self, patient, key, today, is_refill):
        del self._waiting[patient]
        self._lists[key].append(patient)
        self._list_of[patient] = key

    def decline(self, patient, key, today, is_refill):
        self._lost[patient].add(key[1])

    def cancel(self, patient, by, today):
        key = self._list_of.pop(patient)
        self._lists[key].remove(patient)
        self._waiting[patient] = None
        self._lost[patient].add(key[1])
        if by == "clinical":
            self._fit_from[patient] = today + DAYS_UNFIT + 1
        elif by == "hospital":
            due = min(self._due.get(patient, patient).due, today + REBOOK_DAYS)
            self._due[patient] = type(patient)(**{**vars(patient), "due": due})

    def done(self, patient, today):
        pass


class Office:
    """The same steps, through `BookingOffice`. It checks each plan, and that no date has moved."""

    def __init__(self, year, scenario, fate, evaluations, reserve):
        self._sessions, self._minutes = year["SESSIONS"], scenario.session
        self._fate, self._evaluations, self._reserve = fate, evaluations, reserve
        self._office, self._listed, self._told = None, {}, {}

    def new_week(self, monday, patients):
        self._monday = monday
        self._listed |= {patient.id: patient for patient in patients}
        if self._office is None:
            self._office = o.BookingOffice(self._export())
        else:
            self._office.accept(self._office.next_export(self._export()))

    def _export(self):
        monday, windows = self._monday, defaultdict(list)
        for day in range(max(monday, 0), monday + 7 * WEEKS_AHEAD):
            for (theatre, weekday), (_, surgeon) in self._sessions.items():
                if weekday == day % 7:
                    start = (day - monday) * DAY + OPENS
                    windows[theatre].append(o.Window(start, start + self._minutes, surgeon=surgeon))
        surgeries = [
            o.Surgery(
                p.id,
                [o.Step(p.minutes, cleaning=p.turnover)],
                specialty=p.specialty,
                surgeon=p.surgeon,
                priority=p.priority,
                due=(p.due + 1 - monday) * DAY,
                listed=(p.listed - monday) * DAY,
                readiness=o.Readiness(short_notice=self._fate.takes_short_notice(p)),
            )
            for p in self._listed.values()
        ]
        reserve = o.Reserve(self._reserve) if self._reserve else None
        return o.Problem(
            surgeries,
            [o.Room(name, windows=own) for name, own in sorted(windows.items())],
            [o.Person(name) for name in sorted({own[1] for own in self._sessions.values()})],
            clock=o.Clock(FIRST_DAY + timedelta(monday)),
            booking_rules=o.BookingRules(
                notice=NOTICE, notice_by_priority={1: URGENT_NOTICE}, reserve=reserve
            ),
        )

    def proposals(self, today, round_):
        evaluations = self._evaluations // (4 if round_ else 1)
        schedule = self._office.plan(evaluations=evaluations, threads=1, seed=today + 99).schedule
        if broken := o.check(schedule):
            raise SystemExit(f"day {today}: {broken[0]}")
        keys = {
            id_: (steps[0].room, self._monday + steps[0].start // DAY)
            for id_, steps in schedule.by_surgery.items()
        }
        if moved := [id_ for id_, day in self._told.items() if keys.get(id_, (0, 0))[1] != day]:
            raise SystemExit(f"day {today}: planning moved {moved}")
        return {self._listed[id_]: key for id_, key in keys.items() if id_ not in self._told}

    def _session(self, key):
        start = (key[1] - self._monday) * DAY + OPENS
        return next(
            own for own in self._office.sessions if (own.room, own.start) == (key[0], start)
        )

    def _on(self, today):
        self._office.today = (FIRST_DAY + timedelta(today)).date()
        return self._office

    def refill(self, key, today):
        best = self._on(today).gap(self._session(key), 1).patients
        return self._listed[best[0].surgery] if best else None

    def confirm(self, patient, key, today, is_refill):
        self._on(today).confirm(patient.id, self._session(key) if is_refill else None)
        self._told[patient.id] = key[1]

    def decline(self, patient, key, today, is_refill):
        self._on(today).offer(patient.id, self._session(key) if is_refill else None)
        self._office.decline(patient.id)

    def cancel(self, patient, by, today):
        self._on(today).cancel(patient.id, by)
        del self._told[patient.id]
        if by == "clinical":
            self._office.unfit(patient.id, self._office.today + timedelta(DAYS_UNFIT))

    def done(self, patient, today):
        self._on(today).done(patient.id)
        del self._told[patient.id], self._listed[patient.id]


def run_year(year, scenario, seed, policy, fate):
    patients, end = year["arrivals"](scenario, seed), 7 * year["WEEKS"]
    booked, treated, cancellations, refilled = {}, {}, defaultdict(list), 0

    def offer(patient, key, today, *, is_refill):
        accepts, cancellation = fate.answer(patient, today, key[1])
        (policy.confirm if accepts else policy.decline)(patient, key, today, is_refill)
        if accepts:
            booked[patient] = key
        if cancellation:
            cancellations[cancellation[0]].append((patient, cancellation[1]))
        return accepts

    first = -7 * (WEEKS_AHEAD - 1)
    for today in range(first, end):
        if today % 7 == 0:
            since = today - 7 if today > first else -(10**6)
            policy.new_week(today, [p for p in patients if since <= p.listed < today])
            for round_ in range(ROUNDS_OF_OFFERS):
                for patient, key in policy.proposals(today, round_).items():
                    offer(patient, key, today, is_refill=False)
        while cancellations[today]:
            patient, by = cancellations[today].pop(0)
            key = booked.pop(patient)
            policy.cancel(patient, by, today)
            # On the day itself, nobody else can come in.
            while key[1] > today and (other := policy.refill(key, today)):
                refilled += offer(other, key, today, is_refill=True)
        for patient in [p for p, key in booked.items() if key[1] == today]:
            policy.done(patient, today)
            treated[patient] = booked.pop(patient)[1]
    late = {p: max(treated.get(p, end) - p.due, 0) for p in patients if p in treated or p.due < end}
    minutes = sum(patient.minutes + patient.turnover for patient in treated)
    return {
        "treated": len(treated),
        "fill": round(minutes / (year["WEEKS"] * len(year["SESSIONS"]) * scenario.session), 3),
        "late_days": sum(late.values()),
        "late": sum(days > 0 for days in late.values()),
        "urgent_late": sum(days > 0 for p, days in late.items() if p.priority == 1),
        "urgent_wait": round(mean(d - p.listed for p, d in treated.items() if p.priority == 1), 1),
        "refilled": refilled,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("year", help="the script with the hospital")
    parser.add_argument("scenario")
    parser.add_argument("seeds", type=int, nargs="+")
    parser.add_argument("--evaluations", type=int, default=200_000, help="of a Monday's first plan")
    parser.add_argument("--reserve", type=float, default=0, help="the office's, such as 0.1")
    parser.add_argument("--weeks", type=int, help="fewer than a year, for a quick look")
    parser.add_argument("--only", metavar="POLICY", help="such as orsched")
    args = parser.parse_args()
    year = runpy.run_path(args.year)
    year["WEEKS"] = args.weeks or year["WEEKS"]
    scenario = year["SCENARIOS"][args.scenario]
    orders = {
        "by-due-date": lambda p, _: (p.due, p.listed),
        "by-priority": lambda p, _: (p.priority, p.listed),
        "pressing-first": year["pressing_first"],
    }
    for seed in args.seeds:
        for name, order in {**orders, "orsched": None}.items():
            if args.only not in (None, name):
                continue
            fate = Fate(seed)
            if order:
                policy = Clerk(year, scenario, fate, order)
            else:
                policy = Office(year, scenario, fate, args.evaluations, args.reserve)
            figures = run_year(year, scenario, seed, policy, fate)
            print(args.scenario, seed, name, json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()

//! A person has at most so many cases, minutes and operating rooms on a day.

use smallvec::SmallVec;

use super::Conflict;
use crate::Minute;
use crate::placement::Placement;
use crate::plan::Plan;
use crate::plan::bookings::{Booking, NOBODY};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DailyLimits {
    pub cases: u32,
    pub minutes: Minute,
    pub rooms: u32,
}

impl DailyLimits {
    pub const NONE: Self = Self { cases: u32::MAX, minutes: Minute::MAX, rooms: u32::MAX };

    #[inline]
    pub fn only(self, [cases, minutes, rooms]: [bool; 3]) -> Self {
        Self {
            cases: if cases { self.cases } else { Self::NONE.cases },
            minutes: if minutes { self.minutes } else { Self::NONE.minutes },
            rooms: if rooms { self.rooms } else { Self::NONE.rooms },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Cases,
    Minutes,
    Rooms,
}

/// The steps that one person takes part in on one day.
#[derive(Clone, Default)]
pub struct Workday {
    cases: SmallVec<[u32; 16]>,
    minutes: i64,
    rooms: SmallVec<[usize; 4]>,
}

impl Workday {
    #[inline]
    pub fn add(&mut self, case: u32, minutes: Minute, theatre: Option<usize>) {
        if !self.cases.contains(&case) {
            self.cases.push(case);
        }
        self.minutes += i64::from(minutes);
        if let Some(room) = theatre.filter(|room| !self.rooms.contains(room)) {
            self.rooms.push(room);
        }
    }

    #[inline]
    pub fn exceeds(&self, limits: DailyLimits) -> Option<Limit> {
        if self.cases.len() > limits.cases as usize {
            Some(Limit::Cases)
        } else if self.minutes > limits.minutes.into() {
            Some(Limit::Minutes)
        } else {
            (self.rooms.len() > limits.rooms as usize).then_some(Limit::Rooms)
        }
    }
}

/// `case` must be in the plan, at `placement`.
pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let (problem, own) = (&plan.problem, &plan.problem.cases[case]);
    own.surgery.needs.iter().enumerate().filter_map(move |(number, need)| {
        let person = problem.resource(own, number, placement);
        let (limits, start) = (problem.resources[person].limits?, placement.starts[need.first]);
        let day = problem.days.of(start);
        let limit = plan.workday(person, day, limits, |_| true).exceeds(limits)?;
        let room = problem.theatre_at(own, start, placement);
        let others = plan.steps_on(person, day).filter(|booking| {
            booking.case as usize != case
                && (limit != Limit::Rooms
                    || plan.theatre_of(booking).is_some_and(|other| Some(other) != room))
        });
        let mut others: Vec<_> = others.map(|booking| booking.case as usize).collect();
        others.dedup();
        let rule = match limit {
            Limit::Cases => "cases per day",
            Limit::Minutes => "minutes per day",
            Limit::Rooms => "rooms per day",
        };
        Some(Conflict { others, ..Conflict::new(rule, Some(number), start) })
    })
}

impl Plan {
    /// What those who `stay` have of `person` on `day`, as far as `limits` count it.
    #[inline]
    pub(in crate::plan) fn workday(
        &self,
        person: usize,
        day: i32,
        limits: DailyLimits,
        stays: impl Fn(u32) -> bool,
    ) -> Workday {
        let mut workday = Workday::default();
        for booking in self.steps_on(person, day).filter(|booking| stays(booking.case)) {
            let theatre = (limits.rooms < u32::MAX).then(|| self.theatre_of(booking)).flatten();
            workday.add(booking.case, booking.end - booking.start, theatre);
        }
        workday
    }

    #[inline]
    pub(in crate::plan) fn steps_on(
        &self,
        person: usize,
        day: i32,
    ) -> impl Iterator<Item = &Booking> {
        let days = &self.problem.days;
        let steps = self.state.bookings[person].starting(days.start(day)..days.start(day + 1));
        steps.filter(|booking| booking.case != NOBODY)
    }

    #[inline]
    fn theatre_of(&self, booking: &Booking) -> Option<usize> {
        let case = booking.case as usize;
        self.problem.theatre_at(&self.problem.cases[case], booking.start, self.placement(case)?)
    }
}

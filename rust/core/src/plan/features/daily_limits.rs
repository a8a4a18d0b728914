//! A person has at most so many cases, minutes and operating rooms on a day. Each of the three is a
//! feature of its own, so that a reason can name it.

use smallvec::SmallVec;

use super::prelude::*;
use crate::plan::model::description::PoolKind;
use crate::plan::model::longest_day::LongestDay;
use crate::plan::state::bookings::Booking;

pub const CASES: usize = 0;
pub const MINUTES: usize = 1;
pub const ROOMS: usize = 2;

const RULES: [&str; 3] = ["cases per day", "minutes per day", "rooms per day"];
const FIELDS: [&[&str]; 3] =
    [&["people.cases_per_day"], &["people.minutes_per_day"], &["people.rooms_per_day"]];
const NOUNS: [&str; 3] = ["case", "minute", "operating room"];

/// By resource, its limit on what is `COUNTED`.
#[derive(Clone)]
pub struct DailyLimit<const COUNTED: usize>(Arc<[Option<i32>]>);

/// What one person's steps of one day come to.
#[derive(Default)]
struct Workday {
    count: i64,
    /// The cases or rooms that have been counted.
    seen: SmallVec<[u32; 16]>,
}

impl<const COUNTED: usize> Feature for DailyLimit<COUNTED> {
    const ABOUT: About =
        About { judges_people: true, ..About::rule(RULES[COUNTED], FIELDS[COUNTED]) };

    fn read(problem: &Problem, stated: &Statement) -> Read<Self> {
        let people = problem.people();
        let Some(given) = stated.column::<Option<i32>>(FIELDS[COUNTED][0], people.len())? else {
            return Ok(None);
        };
        let (days, mut limits) = (problem.longest_days(), vec![None; problem.resources.len()]);
        for (person, limit) in people.into_iter().zip(given) {
            limits[person] = limit.filter(|&limit| limit < Self::most(problem, &days[person]));
        }
        Ok(limits.iter().any(Option::is_some).then(|| Self(limits.into())))
    }

    #[inline]
    fn narrowed(
        &self,
        state: &State,
        session: usize,
        surgeon: Option<usize>,
        space: Space,
    ) -> Option<Space> {
        let limited = surgeon.and_then(|own| Some((own, self.0[state.problem.surgeons[own]]?)));
        let Some((surgeon, limit)) = limited else { return Some(space) };
        let all = &state.sessions.all;
        let day = state.surgeon_day(surgeon, all[session].day);
        let left = match COUNTED {
            MINUTES => limit - day.minutes,
            CASES if day.sessions.iter().map(|own| own.1 as i32).sum::<i32>() >= limit => 0,
            ROOMS if day.sessions.len() as i32 >= limit => {
                let mut rooms = Workday::default();
                let sessions = day.sessions.iter().map(|own| own.0 as usize).chain([session]);
                sessions.for_each(|session| rooms.see(all[session].room as u32));
                return (rooms.count <= limit.into()).then_some(space);
            }
            _ => space.surgeon,
        };
        Some(Space { surgeon: space.surgeon.min(left), ..space })
    }

    #[inline]
    fn refusal(
        &self,
        trial: &Trial,
        shifts: &Shifts,
        need: usize,
        person: usize,
    ) -> Option<Refusal> {
        let (state, limit) = (trial.state, i64::from(self.0[person]?));
        let (start, end) = shifts.span(&trial.needs[need]);
        let (day, mut workday) = (state.problem.days.of(start), Workday::default());
        let mut open_room = None;
        for own in trial.needs_served(shifts, need, person) {
            let room = trial.case.theatre_need_of(trial.needs[own].first);
            open_room = open_room.or(room.filter(|&room| trial.decided[room].is_none()));
            let theatre = || room.map(|room| trial.resource(room) as u32);
            Self::add(&mut workday, &trial.booking(shifts, own).0, theatre);
        }
        let is_too_much_alone = workday.count > limit;
        for booking in state.steps_on(person, day).filter(|booking| (trial.stays)(booking.case)) {
            Self::add(&mut workday, booking, || theatre(state, booking));
        }
        if workday.count <= limit {
            return None;
        }
        let midnight = state.problem.days.start(day + 1);
        let open_role = trial.earlier_role(shifts, need, person).filter(|_| COUNTED != CASES);
        Some(match open_room.filter(|_| COUNTED == ROOMS).or(open_role) {
            _ if COUNTED == MINUTES && i64::from(end - start) > limit => Refusal::Always,
            Some(need) => Refusal::DependsOn(need),
            None if is_too_much_alone => Refusal::ByOwnStepsUntil(midnight),
            None => Refusal::Until(midnight),
        })
    }

    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        let (problem, own) = (&state.problem, &state.problem.cases[case]);
        for (number, need) in own.surgery.needs.iter().enumerate() {
            let (person, start) = (problem.resource(own, number, place), place.starts[need.first]);
            let Some(limit) = self.0[person] else { continue };
            let steps = || state.steps_on(person, problem.days.of(start));
            let mut workday = Workday::default();
            steps().for_each(|step| Self::add(&mut workday, step, || theatre(state, step)));
            if workday.count > limit.into() {
                let room = own.theatre_need_of(need.first);
                let room = room.map(|room| problem.resource(own, room, place) as u32);
                let is_elsewhere =
                    |step: &Booking| theatre(state, step).is_some_and(|t| Some(t) != room);
                let others = steps().filter(|step| COUNTED != ROOMS || is_elsewhere(step));
                let conflict = Conflict::new(RULES[COUNTED], Some(number), start);
                found.push(conflict.with(case, others.map(|step| step.case)));
            }
        }
    }

    fn obstacle(&self, _: usize, person: Option<usize>) -> Option<String> {
        let limit = counted(self.0[person?]?, NOUNS[COUNTED]);
        Some(format!("would exceed the daily limit of {limit}"))
    }

    fn guarantee(&self, state: &State, _: f64, guarantees: &mut Guarantees) {
        let surgeons = state.problem.surgeons.iter().enumerate().filter(|_| COUNTED == MINUTES);
        guarantees
            .surgeon_minutes
            .extend(surgeons.filter_map(|(own, &person)| Some((own, self.0[person]?))));
    }

    /// What the people of a pool may do together, where each of them has a limit.
    fn declare(&self, state: &State, capacities: &mut Capacities) {
        let problem = &state.problem;
        let of_pool = |pool: usize| {
            let is_limited = problem.candidates(pool).all(|person| self.0[person].is_some());
            (COUNTED != ROOMS && problem.kinds[pool].is_of_people() && is_limited).then(|| {
                capacities.declare(|day| {
                    let hours = state.sessions.hours[day as usize];
                    let is_there = |&own: &usize| problem.resources[own].minutes_open(0, hours) > 0;
                    let people = problem.candidates(pool).filter(is_there);
                    people.filter_map(|person| self.0[person]).map(i64::from).sum()
                })
            })
        };
        let by_pool: Vec<_> = (0..problem.kinds.len()).map(of_pool).collect();
        for (index, case) in problem.cases.iter().enumerate() {
            for (_, need) in case.operation_needs() {
                // `narrowed` and `guarantee` see to the minutes of a case's own surgeon.
                let is_own =
                    case.surgeon.is_some_and(|own| problem.resources_of(need.pool).contains(&own));
                if let Some(capacity) = by_pool[need.pool].filter(|_| COUNTED == CASES || !is_own) {
                    let amount = if COUNTED == CASES { 1 } else { need.length() };
                    capacities.take(index, Load::on_its_day(capacity, amount));
                }
            }
        }
    }
}

impl<const COUNTED: usize> DailyLimit<COUNTED> {
    #[inline(always)]
    fn add(workday: &mut Workday, step: &Booking, theatre: impl FnOnce() -> Option<u32>) {
        match COUNTED {
            CASES => workday.see(step.case),
            MINUTES => workday.count += i64::from(step.end - step.start),
            _ => theatre().into_iter().for_each(|room| workday.see(room)),
        }
    }

    /// The most that a person could reach.
    fn most(problem: &Problem, day: &LongestDay) -> i32 {
        let totals = day.steps.iter().scan(0_i32, |total, &minutes| {
            *total = total.saturating_add(minutes);
            Some(*total)
        });
        let steps = totals.clone().take_while(|&total| total <= day.minutes).count() as i32;
        let theatres = problem.kinds.iter().map(|kind| match kind {
            PoolKind::Theatres(rooms) => *rooms as i32,
            _ => 0,
        });
        match COUNTED {
            CASES => steps,
            MINUTES => day.minutes.min(totals.last().unwrap_or(0)),
            _ => steps.min(theatres.sum()),
        }
    }
}

impl Workday {
    #[inline]
    fn see(&mut self, case_or_room: u32) {
        if !self.seen.contains(&case_or_room) {
            self.seen.push(case_or_room);
            self.count += 1;
        }
    }
}

/// The operating room of a person's step, if it is in one.
#[inline]
fn theatre(state: &State, step: &Booking) -> Option<u32> {
    let operation = state.operation_for(step)?;
    state.problem.cases[step.case as usize].is_in_theatres.then_some(operation.room)
}

//! Cases share rooms, people and equipment, and none serves more at once than it has units.
//!
//! The slot search finds only places that keep this, so it needs no time test.

use super::prelude::*;
use crate::instance::Need;
use crate::plan::model::description::PoolKind;
use crate::plan::state::bookings::{NOBODY, first_over};

#[derive(Clone)]
pub struct Sharing;

impl Feature for Sharing {
    const ABOUT: About = About::NOTHING;

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self))
    }

    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        let (problem, own) = (&state.problem, &state.problem.cases[case]);
        for need in 0..own.surgery.needs.len() {
            let (resource, span) =
                (problem.resource(own, need, place), own.span(need, &place.starts));
            let during = state.bookings[resource].during(span);
            if let Some(running) = first_over(during, problem.resources[resource].units) {
                let time = running.iter().map(|booking| booking.start).fold(span.0, Minute::max);
                let cases = running.iter().map(|booking| booking.case).filter(|&c| c != NOBODY);
                found.push(Conflict::new("overlap", Some(need), time).with(case, cases));
            }
        }
    }

    fn coupling(&self, problem: &Problem, case: usize) -> Option<Coupling> {
        let own = &problem.cases[case];
        let end = shared_needs(problem, own).map(|need| need.end).max()?;
        Some(Coupling { days: (end - own.lead()) / DAY, depends_on_times: true })
    }

    fn declare(&self, state: &State, capacities: &mut Capacities) {
        let problem = &state.problem;
        let mut by_pool = vec![Vec::new(); problem.kinds.len()];
        for (index, case) in problem.cases.iter().enumerate() {
            shared_needs(problem, case).for_each(|need| by_pool[need.pool].push((index, need)));
        }
        for (pool, needs) in by_pool.iter().enumerate().filter(|(_, needs)| needs.len() > 1) {
            match problem.kinds[pool] {
                PoolKind::Rooms(rooms) => declare_nights(state, rooms, needs, capacities),
                PoolKind::Theatres(_) | PoolKind::Patient => {}
                _ => declare_minutes(state, pool, needs, capacities),
            }
        }
    }
}

/// All but those for its list, its own surgeon and its patient's hours.
fn shared_needs<'a>(problem: &Problem, case: &'a Case) -> impl Iterator<Item = &'a Need> {
    let is_own = |number: usize, need: &Need| match problem.kind(need) {
        PoolKind::Person => case.surgeon == Some(problem.unit_of(need.pool, 0)),
        PoolKind::PatientHours => true,
        _ => number == case.operations[0].need,
    };
    let needs = case.surgery.needs.iter().enumerate();
    needs.filter(move |&(number, need)| !is_own(number, need)).map(|(_, need)| need)
}

/// The minutes that operations take of people or equipment, within the theatres' hours of a day.
fn declare_minutes(state: &State, pool: usize, needs: &[(usize, &Need)], all: &mut Capacities) {
    let problem = &state.problem;
    let first_step = |case: usize| problem.cases[case].operations[0];
    let operating = || needs.iter().filter(|(case, need)| need.first == first_step(*case).step);
    let turnarounds = operating().map(|(case, need)| need.length() - first_step(*case).duration);
    let Some(turnaround) = turnarounds.max() else { return };
    let capacity = all.declare(|day| {
        let (opens, closes) = state.sessions.hours[day as usize];
        let resources = problem.candidates(pool).map(|resource| &problem.resources[resource]);
        let minutes = resources.map(|resource| {
            let open = resource.minutes_open(problem.overtime, (opens, closes + turnaround));
            i64::from(open) * i64::from(resource.units)
        });
        minutes.sum()
    });
    for (case, need) in operating() {
        all.take(*case, Load::on_its_day(capacity, need.length()));
    }
}

/// The rooms of one kind that are in use at each midnight, whenever in the day the operation is.
fn declare_nights(state: &State, rooms: u32, needs: &[(usize, &Need)], all: &mut Capacities) {
    let (problem, days) = (&state.problem, &state.problem.days);
    let (mut opens, mut closes) = (DAY, 0);
    for session in &state.sessions.all {
        let midnight = days.start(0) + session.day * DAY;
        opens = opens.min(session.starts.start - midnight);
        closes = closes.max(session.starts.end - midnight);
    }
    let mut capacity = None;
    for &(case, need) in needs {
        let (own, step) = (&problem.cases[case], problem.cases[case].operations[0].step);
        // Waits can put a later step off, and an earlier one forward.
        let waits = |steps: usize| (steps as Minute).saturating_mul(problem.max_wait).min(FOREVER);
        let last_start = closes + need.start - own.lead() + waits(need.first.saturating_sub(step));
        let first_end = opens + need.end - own.lead() - waits(step.saturating_sub(need.last));
        let first_day = ((last_start - 1).div_euclid(DAY)).max(0);
        let days = (first_end - 1).div_euclid(DAY) - first_day;
        if days > 0 {
            let capacity = *capacity.get_or_insert_with(|| all.declare(|_| rooms.into()));
            all.take(case, Load { capacity, first_day, days, amount: 1 });
        }
    }
}

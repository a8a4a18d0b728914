//! Where one more hour would help most, at the prices of the bound.

use crate::Minute;
use crate::plan::Plan;
use crate::plan::state::operations::Operation;

const HOUR: Minute = 60;
/// In a session with more than this share unused, it is not theatre time that is short.
const MOST_UNUSED: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub struct ExtraHour {
    pub resource: usize,
    /// A time on the day in question.
    pub time: Minute,
    pub saving: f64,
}

/// The session that `plan` fills and whose minutes are worth most.
pub fn of_theatre(plan: &Plan, minute_prices: &[f64]) -> Option<ExtraHour> {
    best(plan.sessions.all.iter().zip(minute_prices).filter_map(|(session, price)| {
        let used = booked(plan.operations[session.room].starting(session.starts.clone()));
        let is_full = f64::from(used) >= (1.0 - MOST_UNUSED) * session.starts.len() as f64;
        let (resource, time) = (session.room, session.starts.start);
        is_full.then_some(ExtraHour { resource, time, saving: price * f64::from(HOUR) })
    }))
}

/// The surgeon and day whose cases would gain most from an hour of theatre time at its price. That
/// may be a day on which the surgeon is away.
pub fn of_surgeon(plan: &Plan, minute_prices: &[f64], case_prices: &[f64]) -> Option<ExtraHour> {
    let (problem, sessions, mut hours) = (&plan.problem, &plan.sessions, Vec::new());
    for group in &sessions.groups {
        let Some(surgeon) = group.surgeon else { continue };
        let resource = problem.surgeons[surgeon];
        for index in sessions.open_to(problem.cases[group.example].theatre_need()) {
            let (session, price) = (&sessions.all[index as usize], minute_prices[index as usize]);
            let open = sessions.surgeon_minutes[sessions.surgeon_day(surgeon, session.day)];
            let allowed = plan.space(index as usize, Some(surgeon), 0).map_or(0, |own| own.surgeon);
            if allowed.min(open - booked(plan.operations_on(resource, session.day))) >= HOUR {
                continue;
            }
            let rate = |&case: &u32| {
                let (case, demand) = (case as usize, &sessions.demands[case as usize]);
                let day = plan.lists.listings[case].map_or(problem.left_out.day, |own| own.day);
                let may_gain = day > session.day
                    && !plan.fixed[case]
                    && demand.first_day < i32::MAX
                    && plan.release(case) + problem.cases[case].lead() < session.starts.end;
                let cost = plan.least_cost(demand, session.day) + price * f64::from(demand.minutes);
                may_gain.then(|| {
                    (case_prices[case] - cost) / f64::from(demand.surgeon_minutes.max(HOUR))
                })
            };
            let rate =
                sessions.ranked[group.ranks.clone()].iter().filter_map(rate).fold(0.0, f64::max);
            hours.push(ExtraHour {
                resource,
                time: session.starts.start,
                saving: rate * f64::from(HOUR),
            });
        }
    }
    best(hours.into_iter())
}

fn booked(operations: &[Operation]) -> Minute {
    operations.iter().map(|operation| operation.cleaned() - operation.start).sum()
}

/// The earliest of those that save most, if any saves anything.
fn best(hours: impl Iterator<Item = ExtraHour>) -> Option<ExtraHour> {
    hours.filter(|hour| hour.saving > 0.0).reduce(|a, b| if b.saving > a.saving { b } else { a })
}

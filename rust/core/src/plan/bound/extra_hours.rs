//! Where one more hour would help most, at the prices of the bound.

use super::Bound;
use crate::Minute;
use crate::plan::Plan;
use crate::plan::sessions::Sessions;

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

impl Bound {
    /// The session that `plan` fills and whose minutes are worth most.
    pub fn theatre_hour(&self, plan: &Plan, sessions: &Sessions) -> Option<ExtraHour> {
        let hours = sessions.all.iter().zip(&self.minute_prices).filter_map(|(session, price)| {
            let list = plan.state.lists[session.room].starting(session.starts.clone());
            let used: Minute = list.iter().map(|o| o.end - o.start + o.cleaning).sum();
            let is_full = f64::from(used) >= (1.0 - MOST_UNUSED) * session.starts.len() as f64;
            let (resource, time) = (session.room, session.starts.start);
            is_full.then_some(ExtraHour { resource, time, saving: price * f64::from(HOUR) })
        });
        best(hours)
    }

    /// The surgeon and day whose cases would gain most from an hour of theatre time at its price.
    /// That may be a day on which the surgeon is away.
    pub fn surgeon_hour(&self, plan: &Plan, sessions: &Sessions) -> Option<ExtraHour> {
        let groups = sessions.groups.iter().filter_map(|group| Some((group, group.surgeon?)));
        let hours = groups.flat_map(|(group, surgeon)| {
            let cases = sessions.ranked[group.ranks.clone()].iter().map(|&case| case as usize);
            let cases: Vec<_> = cases.filter(|&case| !plan.fixed[case]).collect();
            let resource = sessions.surgeons[surgeon];
            sessions.open_to(group).filter_map(move |index| {
                let session = &sessions.all[index as usize];
                let busy = plan
                    .operations_on(resource, session.day)
                    .iter()
                    .map(|o| o.end - o.start + o.cleaning);
                let open = sessions.surgeon_minutes()[sessions.surgeon_day(surgeon, session.day)];
                (open - busy.sum::<Minute>() < HOUR).then_some(())?;
                let rate = |&case: &usize| {
                    let (demand, own) = (&sessions.demands[case], &plan.problem.cases[case]);
                    let now = plan.problem.treatment(own, plan.placement(case));
                    let may_gain = demand.first_day < i32::MAX
                        && now.day > session.day
                        && plan.release(case) + own.lead() < session.starts.end;
                    let minutes = self.minute_prices[index as usize] * f64::from(demand.minutes);
                    let gain =
                        self.case_prices[case] - sessions.least_cost(demand, session.day) - minutes;
                    if may_gain { gain / f64::from(demand.surgeon_minutes.max(HOUR)) } else { 0.0 }
                };
                let saving = cases.iter().map(rate).fold(0.0, f64::max) * f64::from(HOUR);
                Some(ExtraHour { resource, time: session.starts.start, saving })
            })
        });
        best(hours)
    }
}

/// The earliest of those that save most, if any saves anything.
fn best(hours: impl Iterator<Item = ExtraHour>) -> Option<ExtraHour> {
    hours.filter(|hour| hour.saving > 0.0).reduce(|a, b| if b.saving > a.saving { b } else { a })
}

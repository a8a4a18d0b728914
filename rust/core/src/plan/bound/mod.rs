//! A cost that no plan can beat, from a relaxation that keeps only the minutes of each session
//! and of each surgeon's day.
//!
//! Both stages are Lagrangian: they put prices on some limits and drop them. Any prices give a
//! true bound, so stopping early costs only strength.

mod extra_hours;
mod measure;
mod minute_prices;
mod whole_cases;

use super::Plan;
use super::sessions::Sessions;
use crate::Minute;
pub use extra_hours::ExtraHour;
use measure::Measure;

pub struct Bound {
    pub cost: f64,
    /// By session, what one of its minutes is worth.
    pub minute_prices: Vec<f64>,
    /// By surgeon's day, likewise.
    surgeon_prices: Vec<f64>,
    /// By case, the least that it costs with its minutes at those prices.
    case_prices: Vec<f64>,
}

/// What the fixed cases leave to decide.
struct Relaxation<'a> {
    sessions: &'a Sessions,
    /// The cases that could have a time, each with the least that it costs outside all sessions.
    cases: Vec<(usize, f64)>,
    /// The least cost of all other cases.
    settled: f64,
    measure: Measure,
    /// By session, its free minutes in that measure, and those that can still be booked.
    session_minutes: Vec<Minute>,
    bookable: Vec<Minute>,
    /// By surgeon's day: its free minutes, and whether a fixed case has paid for it already.
    surgeon_minutes: Vec<Minute>,
    is_paid: Vec<bool>,
}

impl Bound {
    /// No plan that keeps the fixed cases of `plan` costs less. `effort` counts inner steps, of
    /// about a nanosecond each, so that the result does not depend on the machine.
    pub fn new(plan: &Plan, sessions: &Sessions, effort: u64) -> Self {
        let relaxation = Relaxation::new(plan, sessions);
        let mut bound = minute_prices::solve(&relaxation, effort / 2);
        bound.cost =
            bound.cost.max(whole_cases::solve(&relaxation, &bound, plan.cost(), effort / 2));
        // Rounding must not lift it above a plan that meets it.
        bound.cost = (bound.cost * (1.0 - 1e-12)).max(0.0);
        // Others count booked minutes.
        let scale = relaxation.measure.total() / Measure::booked(sessions).total().max(1.0);
        bound.minute_prices.iter_mut().for_each(|price| *price *= scale);
        bound
    }
}

impl<'a> Relaxation<'a> {
    fn new(plan: &Plan, sessions: &'a Sessions) -> Self {
        let (problem, measure) = (&plan.problem, Measure::scarcest(sessions));
        let mut relaxation = Self {
            sessions,
            cases: Vec::new(),
            settled: 0.0,
            session_minutes: measure.sessions.clone(),
            bookable: Measure::booked(sessions).sessions,
            measure,
            surgeon_minutes: sessions.surgeon_minutes().to_vec(),
            is_paid: vec![false; sessions.surgeon_minutes().len()],
        };
        for (case, demand) in sessions.demands.iter().enumerate() {
            match plan.placement(case).filter(|_| plan.fixed[case]) {
                Some(placement) => {
                    let treatment = problem.treatment(&problem.cases[case], Some(placement));
                    relaxation.settled += problem.case_cost(demand.claim, treatment);
                    let session = sessions.containing(case, placement);
                    relaxation.take_minutes(case, session);
                    relaxation.pay_for_days(plan, case);
                }
                None if demand.first_day == i32::MAX => relaxation.settled += demand.left_out_cost,
                None => {
                    let later =
                        sessions.opens_later.then(|| sessions.least_cost(demand, sessions.days));
                    relaxation
                        .cases
                        .push((case, demand.left_out_cost.min(later.unwrap_or(f64::INFINITY))));
                }
            }
        }
        relaxation
    }

    fn take_minutes(&mut self, case: usize, session: Option<usize>) {
        let Some(session) = session else { return };
        let (sessions, demand) = (self.sessions, &self.sessions.demands[case]);
        self.bookable[session] = (self.bookable[session] - demand.minutes).max(0);
        self.session_minutes[session] =
            (self.session_minutes[session] - self.measure.of(case, session)).max(0);
        if let Some(surgeon) = sessions.group_of(case).surgeon {
            let minutes =
                &mut self.surgeon_minutes[sessions.surgeon_day(surgeon, sessions.all[session].day)];
            *minutes = (*minutes - demand.surgeon_minutes).max(0);
        }
    }

    fn pay_for_days(&mut self, plan: &Plan, case: usize) {
        let (sessions, own) = (self.sessions, &plan.problem.cases[case]);
        let Some((surgeon, placement)) = sessions.group_of(case).surgeon.zip(plan.placement(case))
        else {
            return;
        };
        for operation in &own.operations {
            let day = plan.problem.days.of(placement.starts[operation.step]);
            if (0..sessions.days).contains(&day)
                && !std::mem::replace(&mut self.is_paid[sessions.surgeon_day(surgeon, day)], true)
            {
                self.settled += sessions.room_costs.0;
            }
        }
    }

    /// How many of the free minutes of `session` are overtime.
    fn overtime(&self, session: usize) -> Minute {
        let minutes = if self.measure.is_booked { self.sessions.all[session].overtime } else { 0 };
        minutes.min(self.session_minutes[session])
    }

    fn looks(&self) -> u64 {
        self.sessions.looks(self.cases.iter().map(|&(case, _)| case))
    }

    /// Whether a case could be in `session`, with its surgeon's day if it has a surgeon.
    #[inline]
    fn admits(&self, case: usize, session: usize, surgeon_day: Option<usize>) -> bool {
        let demand = &self.sessions.demands[case];
        demand.minutes <= self.bookable[session]
            && self.measure.of(case, session) <= self.session_minutes[session]
            && demand.first_day <= self.sessions.all[session].day
            && surgeon_day.is_none_or(|day| demand.surgeon_minutes <= self.surgeon_minutes[day])
    }

    /// What dropping the limits on surgeons' minutes takes off the bound, at `prices`, if each day
    /// that is used costs `day_cost`.
    fn surgeon_rebate(&self, prices: &[f64], day_cost: f64) -> f64 {
        let rebate = |day: usize| {
            let owed = if self.is_paid[day] { 0.0 } else { day_cost };
            (prices[day] * f64::from(self.surgeon_minutes[day]) - owed).max(0.0)
        };
        (0..prices.len()).map(rebate).sum()
    }

    /// The price of a surgeon's minute at which a full day pays `day_cost`.
    fn even_price(&self, day: usize, day_cost: f64) -> f64 {
        let minutes = self.surgeon_minutes[day];
        if self.is_paid[day] || minutes == 0 { 0.0 } else { day_cost / f64::from(minutes) }
    }
}

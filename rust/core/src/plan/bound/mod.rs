//! A cost that no plan can beat, from a relaxation that keeps only the minutes of each session and
//! of each surgeon's day, and the capacities that the features declare.
//!
//! Each stage is Lagrangian: it puts prices on some limits and drops them. Any prices give a true
//! bound, so stopping early costs only strength.

mod choosers;
mod extra_hours;
mod fewest_days;
mod minute_prices;
mod relaxation;
mod round;
mod whole_cases;

use super::Plan;
use super::timer::Timer;
pub use extra_hours::ExtraHour;
use relaxation::{Relaxation, total};

pub struct Bound {
    pub cost: f64,
    /// What a minute of each session is worth, and a unit of each cell of the capacities.
    pub minute_prices: Vec<f64>,
    pub cell_prices: Vec<f64>,
    /// Likewise a minute of each surgeon's day.
    pub surgeon_prices: Vec<f64>,
    /// By case, the least that it costs at those prices.
    case_prices: Vec<f64>,
}

impl Bound {
    /// No plan that keeps the fixed cases of `plan` costs less. `effort` counts inner steps, of
    /// about a nanosecond each, so that the result does not depend on the machine.
    pub fn new(plan: &Plan, effort: u64, timer: &Timer) -> Self {
        let relaxation = Relaxation::new(plan);
        let first = minute_prices::solve(&relaxation, effort / 3, timer);
        let cost = whole_cases::solve(&relaxation, &first, effort, timer);
        // Others count booked minutes.
        let scale = total(&relaxation.measure.cases) / total(&relaxation.booked.cases).max(1.0);
        let sessions = first.limits[..relaxation.surgeon_days.start].iter();
        Self {
            // Rounding must not lift it above a plan that meets it.
            cost: (cost * (1.0 - 1e-12)).max(0.0),
            minute_prices: sessions.map(|price| price * scale).collect(),
            cell_prices: first.limits[relaxation.surgeon_days.end..].to_vec(),
            surgeon_prices: first.limits[relaxation.surgeon_days.clone()].to_vec(),
            case_prices: first.cases,
        }
    }

    /// Where an hour of a theatre, and one of a surgeon, would help `plan` most.
    pub fn extra_hours(&self, plan: &Plan) -> [Option<ExtraHour>; 2] {
        let (minutes, cases) = (&self.minute_prices, &self.case_prices);
        [extra_hours::of_theatre(plan, minutes), extra_hours::of_surgeon(plan, minutes, cases)]
    }
}

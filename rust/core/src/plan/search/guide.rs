//! What all chains of a search know: the prices of the bound, and the size of a usual move.

use super::day_table::DayTable;
use crate::Minute;
use crate::plan::Plan;
use crate::plan::bound::Bound;
use crate::plan::feature::Coupling;
use crate::plan::model::sessions::Demand;

/// Without times of day, a usual move is at least this share of what treating a usual case saves.
const SHARE_OF_A_SAVING: f64 = 0.05;

pub struct Guide {
    /// Its prices say what the minutes of each session, and each capacity, are worth.
    pub bound: Bound,
    /// What a usual move changes the cost by.
    pub scale: f64,
    /// By case, how many times that a day's delay of it costs; at least 1.
    pub stakes: Vec<f64>,
    /// The fewest minutes that any case needs.
    pub shortest: Minute,
    /// By case.
    pub couplings: Vec<Coupling>,
    /// The share of the cases whose times depend on more than their lists and their surgeons.
    pub timed_share: f64,
    /// What a usual move of a nurse changes the cost by.
    pub ward_scale: f64,
    /// The rest is for moves that need no times. The table is empty if there are times of day.
    pub days: DayTable,
    /// What a list saves as a rule when it loses its last case.
    pub list_saving: f64,
    /// The theatres' share in what all limits are worth at the bound's prices.
    pub theatre_share: f64,
    /// Even steps through the exponential distribution, to spare a quick move the logarithm.
    pub exponential_draws: [f64; 1024],
}

/// `cases` are those that can move.
pub fn guide(plan: &Plan, bound: Bound, cases: &[usize]) -> Guide {
    let couplings =
        (0..plan.problem.cases.len()).map(|case| plan.coupling(case).unwrap_or_default());
    let couplings: Vec<_> = couplings.collect();
    let timed = cases.iter().filter(|&&case| couplings[case].depends_on_times);
    let scale = scale(plan, &bound, cases);
    let stake = |(case, demand)| {
        let day =
            plan.lists.listings[case as usize].map_or(plan.problem.left_out.day, |own| own.day);
        ((plan.least_cost(demand, day + 1) - plan.least_cost(demand, day)) / scale).max(1.0)
    };
    Guide {
        scale,
        stakes: (0_u32..).zip(&plan.sessions.demands).map(stake).collect(),
        shortest: cases.iter().map(|&case| plan.sessions.demands[case].minutes).min().unwrap_or(1),
        timed_share: timed.count() as f64 / cases.len().max(1) as f64,
        couplings,
        ward_scale: plan.dearest_of_bays(),
        days: if plan.problem.has_times_of_day {
            DayTable::default()
        } else {
            DayTable::new(plan, &bound)
        },
        list_saving: list_saving(plan, cases),
        theatre_share: theatre_share(plan, &bound),
        exponential_draws: std::array::from_fn(|index| -((index as f64 + 0.5) / 1024.0).ln()),
        bound,
    }
}

/// The largest of: a surgeon's day, a part of a usual case's minutes at their price, and a day's
/// delay of a usual case. Without times of day, a part of what a usual case saves counts too.
fn scale(plan: &Plan, bound: &Bound, cases: &[usize]) -> f64 {
    let demands = || cases.iter().map(|&case| &plan.sessions.demands[case]);
    let minutes = 0.2 * median(demands().map(|demand| demand.minutes.into()).collect());
    let delay = |own: &Demand| {
        let day = own.claim.release_day;
        plan.least_cost(own, day + 1) - plan.least_cost(own, day)
    };
    let delay = median(demands().map(delay).collect());
    let guarantees = plan.guarantees();
    let room = guarantees.first_room.max(guarantees.further_room);
    let day = if plan.problem.surgeons.is_empty() { 0.0 } else { room };
    let scale = day.max(minutes * median(bound.minute_prices.clone())).max(delay);
    let optional = demands().filter(|demand| demand.penalty == 0.0);
    let saving = median(optional.map(|demand| demand.left_out_cost).collect());
    let scale =
        if plan.problem.has_times_of_day { scale } else { scale.max(SHARE_OF_A_SAVING * saving) };
    if scale > 0.0 { scale } else { 1.0 }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// What a case adds to a list that is empty, and to the day of a surgeon who has no other.
fn list_saving(plan: &Plan, cases: &[usize]) -> f64 {
    let empty = (0..plan.sessions.all.len()).filter(|&own| plan.lists.cases[own].is_empty());
    let joining = empty.filter_map(|session| Some(plan.joining_cost(*cases.first()?, session)));
    let guarantees = plan.guarantees();
    joining.fold(0.0, f64::max) + guarantees.first_room.max(guarantees.further_room)
}

fn theatre_share(plan: &Plan, bound: &Bound) -> f64 {
    let worth = |prices: &[f64], limits: &[i32]| {
        prices.iter().zip(limits).map(|(price, &limit)| price * f64::from(limit)).sum::<f64>()
    };
    let minutes: Vec<_> = plan.sessions.all.iter().map(|session| session.minutes).collect();
    let theatres = worth(&bound.minute_prices, &minutes);
    let others = worth(&bound.surgeon_prices, &plan.sessions.surgeon_minutes)
        + worth(&bound.cell_prices, &plan.capacities.limits);
    theatres / (theatres + others).max(f64::MIN_POSITIVE)
}

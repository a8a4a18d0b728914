//! Lets every surgeon's day and every session choose whole cases. This sees what prices on minutes
//! cannot: that cases do not split, nor do days.
//!
//! Prices differ a thousandfold, and so do their slopes. So each moves along its own average slope,
//! divided by the usual size of that, as in the Adam method of Kingma and Ba.

use super::choosers::Choosers;
use super::relaxation::{Priced, Relaxation, total};
use super::round::{Entries, Round};
use crate::plan::knapsack::Knapsack;
use crate::plan::timer::Timer;

/// With less effort than this for each pair of a case and a session, too few rounds would be made.
const FEWEST_STEPS_A_LOOK: u64 = 2000;
const MOST_ROUNDS: u64 = 1500;

/// The first step, as a share of what a usual case costs, and the share of that left at the end.
const FIRST_STEP: f64 = 0.1;
const LAST_STEP_SHARE: f64 = 0.01;
/// The shares of such a step by which the price of a limit and the fee of a seat move.
const LIMIT_STEP: f64 = 0.5;
const SEAT_STEP: f64 = 0.2;
/// The weight of the last round in the average of a slope, and in that of its square.
const SMOOTHING: (f64, f64) = (0.2, 0.02);
/// A slope much below this moves its price hardly at all.
const LEAST_SLOPE: f64 = 0.3;

/// One price, with the unit of its steps, and its averages.
#[derive(Clone, Copy, Default)]
struct Price {
    least: f64,
    most: f64,
    unit: f64,
    slope: f64,
    square: f64,
}

/// At least the cost of `first`.
pub(super) fn solve(relaxation: &Relaxation, first: &Priced, effort: u64, timer: &Timer) -> f64 {
    if relaxation.looks() * FEWEST_STEPS_A_LOOK > effort || timer.is_over() {
        return first.cost;
    }
    let (choosers, mut knapsack, mut best) =
        (Choosers::new(relaxation), Knapsack::default(), first.cost);
    let cases = relaxation.limits.len();
    let surgeons = cases + first.cases.len();
    let rents = surgeons + choosers.fewest_days.len();
    let seats = rents + choosers.days.len();
    let entries = Entries { cases, surgeons, rents, seats, end: seats + choosers.seats.len() };
    let mut values = [&first.limits[..], &first.cases].concat();
    // The knapsacks pay for a surgeon's day themselves.
    relaxation
        .surgeon_days
        .clone()
        .for_each(|limit| values[limit] -= relaxation.least_price(limit));
    values.resize(entries.end, 0.0);
    let mut prices = prices(relaxation, &choosers, entries, first);
    for round in 0..MOST_ROUNDS {
        let spent = (knapsack.steps as f64 / effort as f64).max(round as f64 / MOST_ROUNDS as f64);
        if spent >= 1.0 || timer.is_over() {
            break;
        }
        let (cost, slopes) =
            Round::evaluate(relaxation, &choosers, entries, &values, &mut knapsack);
        best = best.max(cost);
        let step = FIRST_STEP * LAST_STEP_SHARE.powf(spent);
        let weight = SMOOTHING.1.max(1.0 / (round + 1) as f64);
        for ((value, price), slope) in values.iter_mut().zip(&mut prices).zip(slopes) {
            // Most seats are never taken.
            if slope != 0.0 || price.slope.abs() > 1e-3 {
                price.slope += SMOOTHING.0 * (slope - price.slope);
                price.square += weight * (slope * slope - price.square);
                let change = step * price.unit * price.slope / (price.square.sqrt() + LEAST_SLOPE);
                *value = (*value + change).clamp(price.least, price.most);
            }
        }
    }
    best
}

fn prices(
    relaxation: &Relaxation,
    choosers: &Choosers,
    entries: Entries,
    first: &Priced,
) -> Vec<Price> {
    let (guarantees, minutes) = (&relaxation.guarantees, &relaxation.booked.cases);
    let mut costs: Vec<_> = relaxation.cases.iter().map(|own| first.cases[own.0]).collect();
    costs.sort_by(f64::total_cmp);
    let usual_cost = costs.get(costs.len() / 2).copied().unwrap_or(0.0).max(guarantees.first_room);
    let per_minute = usual_cost * minutes.len() as f64 / total(minutes).max(1.0);
    let price = |least, most, unit| Price { least, most, unit, ..Price::default() };
    let amounts = relaxation.usual_amounts().into_iter();
    let mut prices: Vec<_> =
        amounts.map(|own| price(0.0, f64::MAX, LIMIT_STEP * per_minute / own)).collect();
    prices.resize(entries.surgeons, price(0.0, f64::MAX, usual_cost));
    prices.resize(entries.rents, price(0.0, guarantees.first_room, guarantees.first_room));
    for day in &choosers.days {
        prices.push(price(0.0, day.cost.min(guarantees.further_room), guarantees.first_room));
    }
    prices.resize(entries.end, price(f64::MIN, f64::MAX, SEAT_STEP * usual_cost));
    prices
}

//! Pays each case a price for being treated, and lets every session or every surgeon's day choose
//! its cases. This sees what prices on minutes cannot: that cases do not split, nor do days.
//!
//! The prices move by the volume algorithm of Barahona and Anbil: from the best so far, along an
//! average of the latest excesses.

use super::choosers::{Choosers, Offer};
use super::knapsack::{Item, Knapsack};
use super::relaxation::{Priced, Relaxation, total};
use crate::plan::timer::Timer;

/// With less effort than this for each pair of a case and a session, too few rounds would be made.
const FEWEST_STEPS_A_LOOK: u64 = 1000;
const STEPS_AN_OFFER: u64 = 12;
/// Each kind of chooser gets this share of the effort at first, and the better one the rest.
const TRIAL_SHARE: u64 = 5;
const MOST_ROUNDS: u32 = 3000;

/// A step aims to raise the bound by a share of it: at first, at most and at least.
const FIRST_AIM: f64 = 0.005;
const MOST_AIM: f64 = 0.2;
const LEAST_AIM: f64 = 1e-6;
/// The factor on the aim after a gain, and after so many rounds without one.
const GROWTH: f64 = 1.1;
const DECAY: f64 = 0.66;
const PATIENCE: u32 = 20;
/// The weight of the last round in the average.
const SMOOTHING: f64 = 0.05;

/// At least the cost of `first`.
pub(super) fn solve(relaxation: &Relaxation, first: &Priced, effort: u64, timer: &Timer) -> f64 {
    if 2 * relaxation.looks() * FEWEST_STEPS_A_LOOK > effort || timer.is_over() {
        return first.cost;
    }
    let kinds = [Choosers::sessions, Choosers::surgeon_days];
    let mut ascents = kinds.map(|kind| Ascent::new(relaxation, kind(relaxation), first));
    ascents.iter_mut().for_each(|ascent| ascent.run(effort / TRIAL_SHARE, timer));
    let better = usize::from(ascents[1].best > ascents[0].best);
    let better = &mut ascents[better];
    better.run(effort - effort / TRIAL_SHARE, timer);
    better.best.max(first.cost)
}

/// Its vectors have an entry for each limit, and then one for each case.
struct Ascent<'a> {
    relaxation: &'a Relaxation<'a>,
    choosers: Choosers,
    knapsack: Knapsack,
    best: f64,
    /// The prices that give it, and the range of each.
    prices: Vec<f64>,
    ranges: Vec<(f64, f64)>,
    /// The average excess, and how far each unit of that moves a price.
    direction: Vec<f64>,
    weights: Vec<f64>,
    aim: f64,
    rounds: u32,
    failures: u32,
}

impl<'a> Ascent<'a> {
    fn new(relaxation: &'a Relaxation, choosers: Choosers, first: &Priced) -> Self {
        let (count, minutes) = (relaxation.limits.len(), &relaxation.booked.cases);
        let usual_minutes = total(minutes) / minutes.len().max(1) as f64;
        let (mut prices, mut ranges, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for (limit, amount) in relaxation.usual_amounts().into_iter().enumerate() {
            let (copies, floor) =
                (choosers.copies[limit], relaxation.even_price(limit, choosers.day_cost));
            let even = relaxation.even_price(limit, relaxation.guarantees.first_room);
            let size = f64::from(copies) * f64::from(relaxation.limits[limit].max(1));
            prices.push(if copies == 0 { 0.0 } else { first.limits[limit] - even + floor });
            ranges.push((floor, f64::INFINITY));
            weights.push(if copies == 0 { 0.0 } else { 1.0 / (amount * usual_minutes * size) });
        }
        prices.extend(&first.cases);
        ranges.resize(prices.len(), (0.0, 0.0));
        weights.resize(prices.len(), 0.0);
        for &(case, outside) in &relaxation.cases {
            // Above this price it would rather stay outside, and the bound would be false.
            ranges[count + case].1 = outside;
            weights[count + case] = f64::from(minutes[case]) / usual_minutes;
        }
        let (knapsack, best, direction, rounds, failures) = Default::default();
        let aim = FIRST_AIM;
        let mut ascent = Self {
            relaxation,
            choosers,
            knapsack,
            best,
            prices,
            ranges,
            direction,
            weights,
            aim,
            rounds,
            failures,
        };
        (ascent.best, ascent.direction) = ascent.evaluate(&ascent.prices.clone());
        ascent
    }

    /// Goes on until it has taken so many `steps` in all.
    fn run(&mut self, steps: u64, timer: &Timer) {
        while self.knapsack.steps < steps
            && self.rounds < MOST_ROUNDS
            && self.aim > LEAST_AIM
            && !timer.is_over()
        {
            self.rounds += 1;
            let Some(prices) = self.step() else { return };
            let (cost, excess) = self.evaluate(&prices);
            for (average, excess) in self.direction.iter_mut().zip(excess) {
                *average += SMOOTHING * (excess - *average);
            }
            if cost > self.best {
                (self.best, self.prices, self.failures) = (cost, prices, 0);
                self.aim = (self.aim * GROWTH).min(MOST_AIM);
            } else {
                self.failures += 1;
                self.aim *= if self.failures.is_multiple_of(PATIENCE) { DECAY } else { 1.0 };
            }
        }
    }

    /// The next prices to try. None if no price can move.
    fn step(&self) -> Option<Vec<f64>> {
        let entries = 0..self.prices.len();
        let slope = |entry: usize| {
            let (price, (least, most)) = (self.prices[entry], self.ranges[entry]);
            let is_free = if self.direction[entry] > 0.0 { price < most } else { price > least };
            if is_free { self.weights[entry] * self.direction[entry] } else { 0.0 }
        };
        let gain: f64 = entries.clone().map(|entry| slope(entry) * self.direction[entry]).sum();
        let length = (gain > 1e-9).then(|| self.aim * self.best.abs().max(1.0) / gain)?;
        let moved = |entry: usize| {
            let (least, most) = self.ranges[entry];
            (self.prices[entry] + length * slope(entry)).clamp(least, most)
        };
        Some(entries.map(moved).collect())
    }

    /// The bound at `prices`, and by how much it grows with each of them.
    fn evaluate(&mut self, prices: &[f64]) -> (f64, Vec<f64>) {
        let Self { relaxation, choosers, knapsack, .. } = self;
        let (count, mut cost) = (relaxation.limits.len(), relaxation.settled);
        let mut excess = vec![0.0; prices.len()];
        for (limit, &copies) in choosers.copies.iter().enumerate() {
            cost -= f64::from(copies) * relaxation.rebate(limit, prices[limit], choosers.day_cost);
            excess[limit] =
                -f64::from(copies) * f64::from(relaxation.worth_having(limit, prices[limit]));
        }
        for &(case, _) in &relaxation.cases {
            cost += prices[count + case];
            excess[count + case] = 1.0;
        }
        knapsack.steps += 2 * prices.len() as u64;
        let (mut items, mut named) = (Vec::new(), Vec::new());
        for chooser in &choosers.all {
            knapsack.clear(chooser.sizes.last().map_or(0, |size| size.0));
            named.clear();
            for (group_cost, offers) in &chooser.groups {
                items.clear();
                knapsack.steps += offers.len() as u64;
                for offer in offers.iter().filter(|offer| prices[count + offer.case] > offer.cost) {
                    let (paid, session) = cheapest(relaxation, offer, prices);
                    let gain = prices[count + offer.case] - paid;
                    knapsack.steps += STEPS_AN_OFFER;
                    if gain > 0.0 {
                        items.push(Item { name: named.len(), cells: offer.cells, gain });
                        named.push((offer.case, session));
                    }
                }
                knapsack.offer(*group_cost, &items);
            }
            let copies = f64::from(chooser.copies);
            let take = |name: usize| {
                let (case, session) = named[name];
                excess[count + case] -= copies;
                let taken = relaxation.takes(case, session);
                taken.for_each(|(limit, amount)| excess[limit] += copies * f64::from(amount));
            };
            cost -= copies * knapsack.best(&chooser.sizes, take);
        }
        (cost, excess)
    }
}

/// What `offer` costs with all that it takes at `prices`, in the session where that is least.
#[inline]
fn cheapest(relaxation: &Relaxation, offer: &Offer, prices: &[f64]) -> (f64, usize) {
    let taken = relaxation.takes_on(offer.case, offer.day);
    let by_day: f64 = taken.map(|(limit, amount)| prices[limit] * f64::from(amount)).sum();
    let sessions = offer.sessions.iter().map(|&session| session as usize);
    let priced =
        sessions.map(|own| (prices[own] * f64::from(relaxation.minutes(offer.case, own)), own));
    let (minutes, session) = priced.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    (offer.cost + by_day + minutes, session)
}

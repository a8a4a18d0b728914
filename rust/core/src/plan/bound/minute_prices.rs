//! Prices each minute of theatre and surgeon time and each capacity, and lets every case choose for itself.
//!
//! The best such prices give the bound of the linear relaxation. They are found by the method of
//! multipliers: the cases choose in turn, and a session gets dearer as it fills. Were they all to
//! choose at once, they would flock to whichever of several like sessions is a little cheaper.

use fastrand::Rng;

use super::relaxation::{Priced, Relaxation};
use crate::Minute;
use crate::plan::model::sessions::Demand;
use crate::plan::timer::Timer;

const MOST_ROUNDS: u64 = 300;
/// The search needs rough prices more than it needs the time, so it gets these rounds whatever the
/// effort, unless they would take more than these steps.
const FEWEST_ROUNDS: u64 = 14;
const STEPS_FOR_FEWEST_ROUNDS: u64 = 200_000_000;
/// The inner steps that looking at one session for one case is worth.
const STEPS_A_LOOK: u64 = 4;
/// A bound takes a round of its own, so only so many are worked out, near the end.
const BOUNDS: u64 = 3;

/// The share by which a price rises as its session fills, and the share of that left at the end.
const FIRST_STEP: f64 = 0.7;
const LAST_STEP_SHARE: f64 = 0.02;
/// The share of a modest case's saving that `usual_price` takes.
const USUAL_SHARE: f64 = 0.3;

pub(super) fn solve(relaxation: &Relaxation, effort: u64, timer: &Timer) -> Priced {
    let steps = (STEPS_A_LOOK * (relaxation.looks() + relaxation.limits.len() as u64)).max(1);
    let rounds = (effort / steps).max(FEWEST_ROUNDS.min(STEPS_FOR_FEWEST_ROUNDS / steps));
    let rounds = rounds.min(MOST_ROUNDS).saturating_sub(BOUNDS);
    let mut prices = Prices::new(relaxation);
    let mut best = bound(relaxation, &prices.current);
    let mut cases: Vec<_> =
        relaxation.cases.iter().map(|&(case, cost)| (case, cost, None)).collect();
    Rng::with_seed(0).shuffle(&mut cases);
    for round in (0..rounds).take_while(|_| !timer.is_over()) {
        prices.begin_round(FIRST_STEP * LAST_STEP_SHARE.powf(round as f64 / rounds as f64));
        for (case, outside, session) in &mut cases {
            prices.book(*case, *session, -1);
            *session = choose(relaxation, *case, *outside, &prices.current).1;
            prices.book(*case, *session, 1);
        }
        if round + BOUNDS > rounds {
            let latest = bound(relaxation, &prices.current);
            best = std::cmp::max_by(best, latest, |a, b| a.cost.total_cmp(&b.cost));
        }
    }
    best
}

fn bound(relaxation: &Relaxation, prices: &[f64]) -> Priced {
    let mut cases = vec![0.0; relaxation.sessions.demands.len()];
    for &(case, outside) in &relaxation.cases {
        cases[case] = choose(relaxation, case, outside, prices).0;
    }
    let rebates = prices.iter().enumerate().map(|(own, &price)| relaxation.rebate(own, price));
    let cost = relaxation.settled + cases.iter().sum::<f64>() - rebates.sum::<f64>();
    Priced { cost, limits: prices.to_vec(), cases }
}

/// The least that `case` costs at these prices, and in which session.
#[inline]
fn choose(
    relaxation: &Relaxation,
    case: usize,
    outside: f64,
    prices: &[f64],
) -> (f64, Option<usize>) {
    let sessions = relaxation.sessions;
    let (mut least, mut chosen) = (outside, None);
    let (mut day, mut day_cost) = (-1, 0.0);
    for &session in sessions.group_of(case).options.iter() {
        let session = session as usize;
        if sessions.all[session].day != day {
            day = sessions.all[session].day;
            day_cost = relaxation.plan.least_cost(&sessions.demands[case], day);
            if day_cost >= least {
                break;
            }
            let taken = relaxation.takes_on(case, day);
            day_cost += taken.map(|(limit, amount)| prices[limit] * f64::from(amount)).sum::<f64>();
        }
        let cost = day_cost + prices[session] * f64::from(relaxation.minutes(case, session));
        if cost < least && relaxation.admits(case, session) {
            (least, chosen) = (cost, Some(session));
        }
    }
    (least, chosen)
}

/// The prices if any case could use any minute of a day: the densest cases go first, and a day's
/// minute is worth what the last case of that day would lose by waiting for the next.
fn pooled_prices(relaxation: &Relaxation) -> Vec<f64> {
    let sessions = relaxation.sessions;
    let mut free = vec![0_i64; sessions.days as usize];
    for (session, &minutes) in sessions.all.iter().zip(&relaxation.limits) {
        free[session.day as usize] += i64::from(minutes.min(session.starts.len() as Minute));
    }
    let mut queue: Vec<_> = relaxation
        .cases
        .iter()
        .map(|&(case, outside)| {
            (Demand { minutes: relaxation.measure.cases[case], ..sessions.demands[case] }, outside)
        })
        .collect();
    // Taken from the end.
    queue.sort_by(|a, b| a.0.density().total_cmp(&b.0.density()));
    let mut left = 0;
    let last_of_day = |minutes: i64| {
        left += minutes;
        while let Some((demand, _)) = queue.pop_if(|(demand, _)| i64::from(demand.minutes) <= left)
        {
            left -= i64::from(demand.minutes);
        }
        queue.last().copied()
    };
    let lasts: Vec<_> = free.into_iter().map(last_of_day).collect();
    let mut prices = vec![f64::INFINITY; lasts.len() + 1];
    for (day, last) in lasts.into_iter().enumerate().rev() {
        prices[day] = last.map_or(0.0, |(demand, outside)| {
            let (cost, minutes) =
                (relaxation.plan.least_cost(&demand, day as i32), f64::from(demand.minutes));
            let next_day =
                relaxation.plan.least_cost(&demand, day as i32 + 1) + prices[day + 1] * minutes;
            (next_day.min(outside) - cost).max(0.0) / minutes
        });
    }
    sessions.all.iter().map(|session| prices[session.day as usize]).collect()
}

/// What a minute may be worth, roughly: a share of what a modest case saves with it.
fn usual_price(relaxation: &Relaxation) -> f64 {
    let sessions = relaxation.sessions;
    let saving = |&(case, outside): &(usize, f64)| {
        let demand = &sessions.demands[case];
        (outside - relaxation.plan.least_cost(demand, 0)) / f64::from(demand.minutes)
    };
    let mut savings: Vec<f64> = relaxation.cases.iter().map(saving).filter(|&s| s > 0.0).collect();
    savings.sort_by(f64::total_cmp);
    savings.get(savings.len() / 4).map_or(0.0, |saving| saving * USUAL_SHARE)
}

/// All of these are by limit.
struct Prices<'a> {
    relaxation: &'a Relaxation<'a>,
    booked: Vec<i64>,
    /// Each price is its level, but no less than its floor.
    current: Vec<f64>,
    levels: Vec<f64>,
    floors: Vec<f64>,
    /// What a unit may be worth, roughly.
    usual: Vec<f64>,
    /// By how much one more unit that is booked raises a level in this round.
    slopes: Vec<f64>,
}

impl<'a> Prices<'a> {
    fn new(relaxation: &'a Relaxation) -> Self {
        let count = relaxation.limits.len();
        let floors: Vec<_> = (0..count).map(|limit| relaxation.least_price(limit)).collect();
        let current =
            [&pooled_prices(relaxation), &floors[relaxation.surgeon_days.start..]].concat();
        let minute = usual_price(relaxation);
        let usual = relaxation.usual_amounts().iter().map(|amount| minute / amount).collect();
        let (booked, levels, slopes) = (vec![0; count], current.clone(), vec![0.0; count]);
        Self { relaxation, booked, current, levels, floors, usual, slopes }
    }

    /// Prices may differ a thousandfold, so each moves by a share of itself and of the usual one.
    fn begin_round(&mut self, step: f64) {
        for (limit, price) in self.current.iter_mut().enumerate() {
            let size = self.relaxation.worth_having(limit, *price);
            self.slopes[limit] = step * (*price + self.usual[limit]) / f64::from(size.max(1));
            let excess = (self.booked[limit] - i64::from(size)).min(size.into());
            self.levels[limit] = *price + self.slopes[limit] * excess as f64;
            *price = self.levels[limit].max(self.floors[limit]);
        }
    }

    #[inline]
    fn book(&mut self, case: usize, session: Option<usize>, sign: i32) {
        let Some(session) = session else { return };
        self.relaxation.takes(case, session).for_each(|(limit, amount)| {
            self.booked[limit] += i64::from(sign * amount);
            self.levels[limit] += self.slopes[limit] * f64::from(sign * amount);
            self.current[limit] = self.levels[limit].max(self.floors[limit]);
        });
    }
}

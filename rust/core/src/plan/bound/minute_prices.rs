//! Prices each minute of theatre and surgeon time, and lets every case choose for itself.
//!
//! The best such prices give the bound of the linear relaxation. They are found by the method of
//! multipliers: the cases choose in turn, and a session gets dearer as it fills. Were they all to
//! choose at once, they would flock to whichever of several like sessions is a little cheaper.

use fastrand::Rng;

use super::{Bound, Relaxation};
use crate::Minute;
use crate::plan::sessions::Demand;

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

/// A session, and the day of the case's surgeon.
type Choice = Option<(usize, Option<usize>)>;

pub(super) fn solve(relaxation: &Relaxation, effort: u64) -> Bound {
    let (sessions, days) = (relaxation.sessions, relaxation.surgeon_minutes.len());
    let steps = (STEPS_A_LOOK * (relaxation.looks() + days as u64)).max(1);
    let rounds = (effort / steps).max(FEWEST_ROUNDS.min(STEPS_FOR_FEWEST_ROUNDS / steps));
    let rounds = rounds.min(MOST_ROUNDS).saturating_sub(BOUNDS);
    let floors = (0..days).map(|day| relaxation.even_price(day, sessions.room_costs.0)).collect();
    let mut theatre = Prices::new(vec![0.0; sessions.all.len()], &relaxation.session_minutes);
    theatre.prices = pooled_prices(relaxation);
    let mut surgeon = Prices::new(floors, &relaxation.surgeon_minutes);
    let mut best = bound(relaxation, &theatre, &surgeon);
    let mut cases: Vec<(usize, f64, Choice)> =
        relaxation.cases.iter().map(|&(c, cost)| (c, cost, None)).collect();
    Rng::with_seed(0).shuffle(&mut cases);
    let unit = usual_price(relaxation);
    for round in 0..rounds {
        let step = FIRST_STEP * LAST_STEP_SHARE.powf(round as f64 / rounds as f64);
        // Overtime is used only where a minute is worth more than it costs.
        let unused = |session: usize, price: f64| {
            if price < sessions.overtime_cost { relaxation.overtime(session) } else { 0 }
        };
        theatre.begin_round(step, unit, unused);
        surgeon.begin_round(step, unit, |_, _| 0);
        for (case, outside, choice) in &mut cases {
            let demand = &sessions.demands[*case];
            let book = |choice: Choice, sign, theatre: &mut Prices, surgeon: &mut Prices| {
                let Some((session, day)) = choice else { return };
                theatre.book(session, sign * relaxation.measure.of(*case, session));
                day.inspect(|&day| surgeon.book(day, sign * demand.surgeon_minutes));
            };
            book(*choice, -1, &mut theatre, &mut surgeon);
            *choice = choose(relaxation, *case, *outside, &theatre, &surgeon).1;
            book(*choice, 1, &mut theatre, &mut surgeon);
        }
        if round + BOUNDS > rounds {
            best = std::cmp::max_by(best, bound(relaxation, &theatre, &surgeon), |a, b| {
                a.cost.total_cmp(&b.cost)
            });
        }
    }
    best
}

fn bound(relaxation: &Relaxation, theatre: &Prices, surgeon: &Prices) -> Bound {
    let sessions = relaxation.sessions;
    let mut case_prices = vec![0.0; sessions.demands.len()];
    for &(case, outside) in &relaxation.cases {
        case_prices[case] = choose(relaxation, case, outside, theatre, surgeon).0;
    }
    let worth = theatre.prices.iter().enumerate().map(|(session, price)| {
        let paid = price.min(sessions.overtime_cost) * f64::from(relaxation.overtime(session));
        price * f64::from(theatre.minutes[session]) - paid
    });
    let rebate =
        worth.sum::<f64>() + relaxation.surgeon_rebate(&surgeon.prices, sessions.room_costs.0);
    Bound {
        cost: relaxation.settled + case_prices.iter().sum::<f64>() - rebate,
        minute_prices: theatre.prices.clone(),
        surgeon_prices: surgeon.prices.clone(),
        case_prices,
    }
}

/// The least that `case` costs at these prices, and where.
#[inline]
fn choose(
    relaxation: &Relaxation,
    case: usize,
    outside: f64,
    theatre: &Prices,
    surgeon: &Prices,
) -> (f64, Choice) {
    let sessions = relaxation.sessions;
    let (demand, group) = (&sessions.demands[case], sessions.group_of(case));
    let (mut least, mut chosen) = (outside, None);
    let (mut day, mut day_cost, mut surgeon_day) = (-1, 0.0, None);
    for &session in group.options.iter() {
        let session = session as usize;
        if sessions.all[session].day != day {
            day = sessions.all[session].day;
            day_cost = sessions.least_cost(demand, day);
            if day_cost >= least {
                break;
            }
            surgeon_day = group.surgeon.map(|surgeon| sessions.surgeon_day(surgeon, day));
            day_cost += surgeon_day
                .map_or(0.0, |day| surgeon.prices[day] * f64::from(demand.surgeon_minutes));
        }
        let cost =
            day_cost + theatre.prices[session] * f64::from(relaxation.measure.of(case, session));
        if cost < least && relaxation.admits(case, session, surgeon_day) {
            (least, chosen) = (cost, Some((session, surgeon_day)));
        }
    }
    (least, chosen)
}

/// The prices if any case could use any minute of a day: the densest cases go first, and a day's
/// minute is worth what the last case of that day would lose by waiting for the next.
fn pooled_prices(relaxation: &Relaxation) -> Vec<f64> {
    let sessions = relaxation.sessions;
    let mut free = vec![0_i64; sessions.days as usize];
    for (session, &minutes) in sessions.all.iter().zip(&relaxation.session_minutes) {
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
                (sessions.least_cost(&demand, day as i32), f64::from(demand.minutes));
            let next_day = sessions.least_cost(&demand, day as i32 + 1) + prices[day + 1] * minutes;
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
        (outside - sessions.least_cost(demand, 0)) / f64::from(demand.minutes)
    };
    let mut savings: Vec<f64> = relaxation.cases.iter().map(saving).filter(|&s| s > 0.0).collect();
    savings.sort_by(f64::total_cmp);
    savings.get(savings.len() / 4).map_or(0.0, |saving| saving * USUAL_SHARE)
}

/// The prices of some limits on minutes.
struct Prices<'a> {
    minutes: &'a [Minute],
    booked: Vec<i64>,
    /// Each price is its `level`, but no less than its floor.
    prices: Vec<f64>,
    levels: Vec<f64>,
    floors: Vec<f64>,
    /// By how much one more minute that is booked raises a level in this round.
    slopes: Vec<f64>,
}

impl<'a> Prices<'a> {
    fn new(floors: Vec<f64>, minutes: &'a [Minute]) -> Self {
        let (booked, slopes) = (vec![0; minutes.len()], vec![0.0; minutes.len()]);
        Self { minutes, booked, prices: floors.clone(), levels: floors.clone(), floors, slopes }
    }

    /// Prices may differ a thousandfold, so each moves by a share of itself and of `unit`.
    /// `unused` are the minutes of a limit that are not worth having at a price.
    fn begin_round(&mut self, step: f64, unit: f64, unused: impl Fn(usize, f64) -> Minute) {
        for (index, &minutes) in self.minutes.iter().enumerate() {
            let minutes = minutes - unused(index, self.prices[index]);
            self.slopes[index] = step * (self.prices[index] + unit) / f64::from(minutes.max(1));
            let excess = (self.booked[index] - i64::from(minutes)).min(minutes.into());
            self.levels[index] = self.prices[index] + self.slopes[index] * excess as f64;
            self.prices[index] = self.levels[index].max(self.floors[index]);
        }
    }

    #[inline]
    fn book(&mut self, index: usize, minutes: Minute) {
        self.booked[index] += i64::from(minutes);
        self.levels[index] += self.slopes[index] * f64::from(minutes);
        self.prices[index] = self.levels[index].max(self.floors[index]);
    }
}

//! Pays each case a price for being treated, and lets every session choose its cases: a knapsack
//! in which each surgeon costs something to bring in.
//!
//! This sees what prices on minutes cannot: that cases do not split, and surgeons do not either.

use super::{Bound, Relaxation};

const MOST_ROUNDS: u64 = 1000;
/// A knapsack counts minutes in units so large that it has no more cells than this. Rounding each
/// case down only lets more of them in.
const MOST_CELLS: usize = 128;

/// With less effort than this for each pair of a case and a session, too few rounds would be made.
const FEWEST_STEPS_A_LOOK: u64 = 1000;
/// The first step as a share of the gap for each minute, and the share of that left at the end.
const FIRST_STEP: f64 = 0.1;
const LAST_STEP_SHARE: f64 = 0.03;
/// A case that more sessions take than this gets no cheaper for it.
const MOST_TIMES: f64 = 8.0;
/// The weight of the last round in the average by which prices move.
const SMOOTHING: f64 = 0.3;

/// A case that a session could take.
struct Offer {
    case: u32,
    cells: u32,
    /// What it costs there, its surgeon's minutes included.
    cost: f64,
}

struct Knapsack {
    cells: usize,
    /// Each number of cells that takes overtime, with the least that this costs.
    overtime: Vec<(usize, f64)>,
    /// For each surgeon, what bringing them in costs, and their cases.
    surgeons: Vec<(f64, Vec<Offer>)>,
}

/// `known` is the cost of some plan. It sets the length of the first steps.
pub(super) fn solve(relaxation: &Relaxation, first: &Bound, known: f64, effort: u64) -> f64 {
    let sessions = relaxation.sessions;
    if relaxation.looks() * FEWEST_STEPS_A_LOOK > effort {
        return 0.0;
    }
    // A surgeon's day in r rooms costs at least r times `room_cost`, and the rest once.
    let room_cost = sessions.room_costs.0.min(sessions.room_costs.1);
    let rest = sessions.room_costs.0 - room_cost;
    let lowered = |(day, price): (usize, &f64)| price - relaxation.even_price(day, room_cost);
    let surgeon_prices: Vec<f64> =
        first.surgeon_prices.iter().enumerate().map(lowered).map(|p| p.max(0.0)).collect();
    let settled = relaxation.settled - relaxation.surgeon_rebate(&surgeon_prices, rest);
    let knapsacks = knapsacks(relaxation, &surgeon_prices, room_cost);

    let mut prices = first.case_prices.clone();
    let mut excess = vec![0.0; prices.len()];
    let mut taken = vec![0_u32; prices.len()];
    let (mut best, mut table) = (0.0_f64, Table::default());
    let minutes: f64 =
        relaxation.cases.iter().map(|&(case, _)| f64::from(sessions.demands[case].minutes)).sum();
    let first_step = FIRST_STEP * (known - first.cost).max(0.0).min(0.2 * first.cost) / minutes;
    for round in 0..MOST_ROUNDS {
        let spent = (table.steps as f64 / effort as f64).max(round as f64 / MOST_ROUNDS as f64);
        if spent >= 1.0 {
            break;
        }
        let paid: f64 = relaxation.cases.iter().map(|&(case, _)| prices[case]).sum();
        let gained: f64 =
            knapsacks.iter().map(|knapsack| table.best(knapsack, &prices, &mut taken)).sum();
        best = best.max(settled + paid - gained);
        let step = first_step * LAST_STEP_SHARE.powf(spent);
        for &(case, outside) in &relaxation.cases {
            let times = f64::from(std::mem::take(&mut taken[case])).min(MOST_TIMES);
            excess[case] += SMOOTHING * (times - 1.0 - excess[case]);
            let change = step * excess[case] * f64::from(sessions.demands[case].minutes);
            // Above this price it would rather stay outside, and the bound would be false.
            prices[case] = (prices[case] - change).min(outside);
        }
    }
    best
}

fn knapsacks(relaxation: &Relaxation, surgeon_prices: &[f64], room_cost: f64) -> Vec<Knapsack> {
    let sessions = relaxation.sessions;
    let lengths = relaxation.cases.iter().map(|&(case, _)| relaxation.measure.cases[case] as usize);
    let common = lengths.fold(0, greatest_common_divisor).max(1);
    let unit = |session: usize| {
        common * (relaxation.session_minutes[session] as usize / common).div_ceil(MOST_CELLS).max(1)
    };
    let empty = |session: usize| {
        let (minutes, unit) = (relaxation.session_minutes[session] as usize, unit(session));
        let regular = minutes - relaxation.overtime(session) as usize;
        let cost = |cells: usize| (cells, (cells * unit - regular) as f64 * sessions.overtime_cost);
        let overtime = (regular / unit + 1..=minutes / unit).map(cost).collect();
        Knapsack { cells: minutes / unit, overtime, surgeons: Vec::new() }
    };
    let mut knapsacks: Vec<_> = (0..sessions.all.len()).map(empty).collect();
    let mut cases = relaxation.cases.clone();
    cases.sort_by_key(|&(case, _)| sessions.group_of(case).surgeon);
    let surgeon_of = |case: usize| sessions.group_of(case).surgeon;
    for (case, outside) in cases {
        let demand = &sessions.demands[case];
        for &session in sessions.group_of(case).options.iter() {
            let (session, day) = (session as usize, sessions.all[session as usize].day);
            let surgeon_day = surgeon_of(case).map(|surgeon| sessions.surgeon_day(surgeon, day));
            let price = surgeon_day.map_or(0.0, |day| surgeon_prices[day]);
            let cost = sessions.least_cost(demand, day) + price * f64::from(demand.surgeon_minutes);
            if cost >= outside || !relaxation.admits(case, session, surgeon_day) {
                continue;
            }
            let surgeons = &mut knapsacks[session].surgeons;
            if surgeons
                .last()
                .is_none_or(|(_, offers)| surgeon_of(offers[0].case as usize) != surgeon_of(case))
            {
                // A surgeon who stays in one room from one session to the next pays once.
                let is_free = surgeon_day.is_none_or(|day| relaxation.is_paid[day]);
                let share = room_cost / sessions.of_room_day(session).len() as f64;
                surgeons.push((if is_free { 0.0 } else { share }, Vec::new()));
            }
            let cells = (relaxation.measure.of(case, session) as usize / unit(session)) as u32;
            if let Some((_, offers)) = surgeons.last_mut() {
                offers.push(Offer { case: case as u32, cells, cost });
            }
        }
    }
    knapsacks
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// The dynamic programme of one knapsack. Each row has the most that each number of cells gains.
#[derive(Default)]
struct Table {
    rows: Vec<f64>,
    /// How each row after the first came about.
    origins: Vec<Origin>,
    steps: u64,
}

enum Origin {
    /// From the row before, with the choice of this case and its cells.
    Case(u32, usize),
    /// From the row before, less the cost of a surgeon.
    Surgeon,
    /// The better of the row before and this one, which is without that surgeon.
    Either(usize),
}

impl Table {
    /// The most that `knapsack` can gain at `prices`. Counts the cases that it takes in `taken`.
    fn best(&mut self, knapsack: &Knapsack, prices: &[f64], taken: &mut [u32]) -> f64 {
        let width = knapsack.cells + 1;
        self.origins.clear();
        self.rows.resize(self.rows.len().max(width), 0.0);
        self.rows[..width].fill(0.0);
        for (cost, offers) in &knapsack.surgeons {
            let without = self.origins.len();
            self.add_row(Origin::Surgeon, width, |before, row| {
                row.iter_mut()
                    .zip(&before[before.len() - width..])
                    .for_each(|(new, old)| *new = old - cost);
            });
            self.steps += offers.len() as u64;
            for offer in offers {
                let (gain, cells) =
                    (prices[offer.case as usize] - offer.cost, offer.cells as usize);
                if gain > 0.0 {
                    self.add_row(Origin::Case(offer.case, cells), width, |before, row| {
                        let last = &before[before.len() - width..];
                        row[..cells].copy_from_slice(&last[..cells]);
                        for ((new, &old), &less) in
                            row[cells..].iter_mut().zip(&last[cells..]).zip(last)
                        {
                            *new = larger(old, less + gain);
                        }
                    });
                }
            }
            self.add_row(Origin::Either(without), width, |before, row| {
                let pairs = before[before.len() - width..].iter().zip(&before[without * width..]);
                row.iter_mut().zip(pairs).for_each(|(new, (&a, &b))| *new = larger(a, b));
            });
        }
        let at = |row: usize, cell: usize| self.rows[row * width + cell];
        let (mut row, mut cell) = (self.origins.len(), knapsack.cells - knapsack.overtime.len());
        let mut best = at(row, cell);
        for &(cells, cost) in &knapsack.overtime {
            if at(row, cells) - cost > best {
                (best, cell) = (at(row, cells) - cost, cells);
            }
        }
        while row > 0 {
            row = match self.origins[row - 1] {
                Origin::Either(without) if at(without, cell) >= at(row, cell) => without,
                Origin::Case(case, cells) if at(row, cell) > at(row - 1, cell) => {
                    taken[case as usize] += 1;
                    cell -= cells;
                    row - 1
                }
                _ => row - 1,
            };
        }
        best
    }

    #[inline(always)]
    fn add_row(&mut self, origin: Origin, width: usize, fill: impl FnOnce(&[f64], &mut [f64])) {
        self.origins.push(origin);
        let start = self.origins.len() * width;
        self.rows.resize(self.rows.len().max(start + width), 0.0);
        let (before, row) = self.rows.split_at_mut(start);
        fill(before, &mut row[..width]);
        self.steps += 8 + width as u64 / 3;
    }
}

/// Unlike `f64::max`, which minds NaN, this becomes one vector instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

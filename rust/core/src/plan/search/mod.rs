//! The search for the cheapest plan: annealing on the plan itself, one chain to a thread.

mod annealing;
mod chain;
mod division;
mod draws;
mod first_lists;
mod first_plan;
mod list_moves;
mod recreate;
mod resettle;
mod timing;

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;

use super::Plan;
use super::bound::Bound;
use super::timer::Timer;
use crate::parallel;
use chain::{Chain, Guide};
use division::Division;
pub use first_plan::complete;

/// With fewer cases to a thread, independent chains do better than parts of one plan.
const FEWEST_CASES_TO_A_PART: usize = 1500;
/// Each time that a case is passed over, leaving it out gets this much dearer.
const SURCHARGE: f64 = 0.5;

pub struct Search {
    chains: Vec<Chain>,
    /// Without one, each chain searches the whole plan by itself.
    division: Option<Division>,
    size: usize,
    /// The cheapest plan so far in which nobody jumps the queue.
    best: Plan,
    timer: Timer,
}

impl Search {
    /// Completes `plan`, which must be valid but for its fixed cases. There must be a seed. Unless
    /// it `is_warm`, that plan is only the one to beat, and the chains draft their own. `effort` is
    /// that of the bound.
    pub fn new(mut plan: Plan, seeds: &[u64], effort: u64, is_warm: bool, timer: Timer) -> Self {
        complete(&mut plan, &|| timer.is_long_over());
        plan.open_sessions();
        plan.keep_teams_together(&timer);
        plan.end_queue_jumps(&timer);
        plan.commit();
        plan.recount();
        let sessions = plan.sessions.clone();
        let may_move =
            |&case: &usize| !plan.fixed[case] && sessions.demands[case].first_day < i32::MAX;
        let cases: Vec<_> = (0..sessions.demands.len()).filter(may_move).collect();
        let size = cases.len();
        let guide = Arc::new(guide(&plan, Bound::new(&plan, effort, &timer), &cases));
        let best = plan.clone();
        let mut chain =
            Chain::new(plan, guide, cases.into_iter().map(|case| case as u32).collect());
        if !is_warm {
            chain.draft_lists(&timer);
        }
        let chains = seeds.iter().map(|&seed| Chain { rng: Rng::with_seed(seed), ..chain.clone() });
        let mut search = Self { chains: chains.collect(), division: None, size, best, timer };
        search.divide(seeds.len().min(size / FEWEST_CASES_TO_A_PART));
        search
    }

    /// Gives each of so many chains a part of one plan, if there are that many parts.
    pub(super) fn divide(&mut self, parts: usize) {
        self.division = Division::new(&self.chains[0].plan, &self.chains[0].cases, parts);
        if self.is_divided() {
            self.chains.truncate(parts);
        }
    }

    pub(super) fn is_divided(&self) -> bool {
        self.division.is_some()
    }

    /// A plan that is divided may have fewer than there are seeds.
    pub fn chains(&self) -> usize {
        self.chains.len()
    }

    /// How many cases can move.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn best(&self) -> &Plan {
        &self.best
    }

    pub fn bound(&self) -> &Bound {
        &self.chains[0].guide.bound
    }

    /// Lets each chain try its number of `moves`, and returns how many were tried in all.
    pub fn advance(&mut self, temperature: f64, moves: &[u64], deadline: Option<Instant>) -> u64 {
        let advance =
            |(chain, &moves): (&mut Chain, &u64)| chain.advance(temperature, moves, deadline);
        if let Some(division) = &self.division {
            follow(&mut self.chains, 0);
            division.divide(&mut self.chains);
        }
        let made = parallel::map(self.chains.iter_mut().zip(moves), advance).iter().sum();
        self.division.as_ref().inspect(|division| division.join(&mut self.chains));
        made
    }

    /// Ends the queue jumps in each chain's plan, and keeps the result if it is the best so far.
    ///
    /// With `insist`, the chain goes on from there, and leaving out one of the cases that were
    /// passed over costs it more from now on.
    pub fn review(&mut self, insist: bool) {
        let (record, timer) = (self.best.cost(), &self.timer);
        let review = |chain: &mut Chain| {
            chain.plan.keep_teams_together(timer);
            chain.plan.commit();
            chain.plan.recount();
            let mark = chain.plan.mark();
            let admitted = chain.plan.end_queue_jumps(timer);
            let fair =
                (admitted.is_some() && chain.plan.cost() < record).then(|| chain.plan.clone());
            let Some(admitted) = admitted.filter(|_| insist) else {
                chain.plan.rewind(mark);
                return fair;
            };
            chain.plan.commit();
            for case in admitted {
                chain.surcharges[case] += chain.left_out_cost(case) * SURCHARGE + chain.guide.scale;
            }
            fair
        };
        let whole = if self.is_divided() { 1 } else { self.chains.len() };
        for fair in parallel::map(&mut self.chains[..whole], review) {
            if let Some(fair) = fair.filter(|fair| fair.cost() < self.best.cost()) {
                self.best = fair;
                self.best.commit();
            }
        }
    }

    /// Makes every chain go on from the cheapest plan that any has now.
    pub fn regroup(&mut self) {
        if !self.is_divided() {
            let costs = self.chains.iter().map(|chain| chain.plan.cost()).enumerate();
            let cheapest = costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
            follow(&mut self.chains, cheapest);
        }
    }
}

/// Gives every chain the plan of chain `leader`.
fn follow(chains: &mut [Chain], leader: usize) {
    for index in (0..chains.len()).filter(|&index| index != leader) {
        chains[index].plan = chains[leader].plan.clone();
        chains[index].surcharges = chains[leader].surcharges.clone();
    }
}

/// `cases` are those that can move.
fn guide(plan: &Plan, bound: Bound, cases: &[usize]) -> Guide {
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
        bound,
    }
}

/// The largest of: a surgeon's day, a part of a usual case's minutes at their price, and a day's
/// delay of a usual case.
fn scale(plan: &Plan, bound: &Bound, cases: &[usize]) -> f64 {
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(0.0)
    };
    let demands = || cases.iter().map(|&case| &plan.sessions.demands[case]);
    let minutes = 0.2 * median(demands().map(|demand| demand.minutes.into()).collect());
    let delay =
        median(demands().map(|own| plan.least_cost(own, 1) - plan.least_cost(own, 0)).collect());
    let guarantees = plan.guarantees();
    let room = guarantees.first_room.max(guarantees.further_room);
    let day = if plan.problem.surgeons.is_empty() { 0.0 } else { room };
    let scale = day.max(minutes * median(bound.minute_prices.clone())).max(delay);
    if scale > 0.0 { scale } else { 1.0 }
}

//! The search for the cheapest plan: annealing on the plan itself, one chain to a thread.

mod assignment;
mod chain;
mod division;
mod draws;
mod first_plan;
mod list_moves;
mod recreate;
mod resettle;
mod slack;
mod timing;

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;

use super::Plan;
use super::sessions::{Demand, Sessions};
use crate::{Minute, parallel};
use assignment::Assignment;
use chain::Chain;
use division::Division;
pub use first_plan::complete;

/// With fewer cases to a thread, independent chains do better than parts of one plan.
const FEWEST_CASES_TO_A_PART: usize = 1500;
/// With more pairs of a case and a session, a draft would take seconds.
const MOST_LOOKS_TO_DRAFT: u64 = 20_000_000;
/// Each time that a case is passed over, leaving it out gets this much dearer.
const SURCHARGE: f64 = 0.5;

pub struct Search {
    chains: Vec<Chain>,
    /// Without one, each chain searches the whole plan by itself.
    division: Option<Division>,
    size: usize,
    /// The cheapest plan so far in which nobody jumps the queue.
    best: Plan,
}

impl Search {
    /// Goes on from `plan`, which must be valid but for its fixed cases. There must be a seed.
    /// Unless it `is_warm`, the plan is only the one to beat, and the chains draft their own.
    pub fn new(
        mut plan: Plan,
        sessions: Arc<Sessions>,
        minute_prices: &[f64],
        seeds: &[u64],
        is_warm: bool,
    ) -> Self {
        plan.keep_teams_together();
        plan.end_queue_jumps(&sessions);
        plan.commit();
        plan.recount();
        let (problem, demands) = (&plan.problem, &sessions.demands);
        let may_move = |&case: &usize| !plan.fixed[case] && demands[case].first_day < i32::MAX;
        let cases: Vec<_> = (0..demands.len()).filter(may_move).collect();
        let own_needs = |case: usize| 1 + usize::from(problem.cases[case].surgeon.is_some());
        let least_minutes = |own: &Demand| own.minutes.min(own.expected_minutes as Minute).max(1);
        let mut chain = Chain {
            assignment: Assignment::new(sessions.clone(), &plan),
            minute_prices: minute_prices.into(),
            scale: scale(&sessions, minute_prices, &cases),
            shortest: cases.iter().map(|&case| least_minutes(&demands[case])).min().unwrap_or(1),
            shares_more: cases
                .iter()
                .any(|&case| problem.cases[case].surgery.needs.len() > own_needs(case))
                || problem.has_followers,
            cases: cases.into_iter().map(|case| case as u32).collect(),
            is_open: vec![true; sessions.all.len()],
            rng: Rng::with_seed(0),
            sessions,
            plan,
        };
        let best = chain.plan.clone();
        let looks = chain.sessions.looks(chain.cases.iter().map(|&case| case as usize));
        if !is_warm && looks <= MOST_LOOKS_TO_DRAFT {
            chain.draft_by_prices();
        }
        let seeded = |&seed: &u64| Chain { rng: Rng::with_seed(seed), ..chain.clone() };
        let size = chain.cases.len();
        let parts =
            if chain.shares_more { 1 } else { seeds.len().min(size / FEWEST_CASES_TO_A_PART) };
        let division = Division::new(&chain.sessions, &chain.cases, parts);
        let chains = seeds.iter().take(division.as_ref().map_or(seeds.len(), |_| parts));
        Self { chains: chains.map(seeded).collect(), division, size, best }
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

    /// Lets each chain try its number of `moves`, and returns how many were tried in all.
    pub fn advance(&mut self, temperature: f64, moves: &[u64], deadline: Option<Instant>) -> u64 {
        let advance = |(chain, &moves): (&mut Chain, &u64)| {
            chain.advance(temperature * chain.scale, moves, deadline)
        };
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
        let record = self.best.cost();
        let review = |chain: &mut Chain| {
            chain.plan.keep_teams_together();
            chain.plan.commit();
            chain.plan.recount();
            let mark = chain.plan.mark();
            let admitted = chain.plan.end_queue_jumps(&chain.sessions);
            let fair = (chain.plan.cost() < record).then(|| chain.plan.clone());
            if insist {
                chain.plan.commit();
                chain.assignment.follow_all(&chain.plan);
                for &case in &admitted {
                    let amount = chain.assignment.left_out_cost(case) * SURCHARGE + chain.scale;
                    chain.assignment.surcharge(case, amount);
                }
            } else {
                chain.plan.rewind(mark);
            }
            fair
        };
        for fair in parallel::map(self.whole_chains(), review) {
            if let Some(fair) = fair.filter(|fair| fair.cost() < self.best.cost()) {
                self.best = fair;
                self.best.commit();
            }
        }
    }

    /// Makes every chain go on from the cheapest plan that any has now.
    pub fn regroup(&mut self) {
        let costs = self.whole_chains().iter().map(|chain| chain.plan.cost()).enumerate();
        let cheapest = costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        follow(&mut self.chains, cheapest);
    }

    /// The chains that have a whole plan of their own.
    fn whole_chains(&mut self) -> &mut [Chain] {
        if self.division.is_some() { &mut self.chains[..1] } else { &mut self.chains }
    }
}

/// Gives every chain the plan of chain `leader`.
fn follow(chains: &mut [Chain], leader: usize) {
    for index in (0..chains.len()).filter(|&index| index != leader) {
        chains[index].plan = chains[leader].plan.clone();
        chains[index].assignment = chains[leader].assignment.clone();
    }
}

/// The largest of: a surgeon's day, a part of a usual case's minutes at their price, and a day's
/// delay of a usual case.
fn scale(sessions: &Sessions, minute_prices: &[f64], cases: &[usize]) -> f64 {
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(0.0)
    };
    let each =
        |value: &dyn Fn(usize) -> f64| median(cases.iter().map(|&case| value(case)).collect());
    let demand = |case: usize| &sessions.demands[case];
    let minutes = each(&|case| demand(case).minutes.into()) * median(minute_prices.to_vec());
    let delay =
        each(&|case| sessions.least_cost(demand(case), 1) - sessions.least_cost(demand(case), 0));
    let (first, further) =
        if sessions.surgeons.is_empty() { (0.0, 0.0) } else { sessions.room_costs };
    let scale = first.max(further).max(0.2 * minutes).max(delay);
    if scale > 0.0 { scale } else { 1.0 }
}

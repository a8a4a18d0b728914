//! Annealing over insertion orders, on a soft makespan.
//!
//! A chain sweeps along its order. At each position it tries one change, for which only what
//! follows has to be placed again; then it books that position and goes on.

mod moves;
mod open_time;
mod scarcity;
mod shortfall;
mod soft_makespan;
#[cfg(test)]
mod tests;
mod trial;

use std::time::Instant;

use fastrand::Rng;

use crate::Minute;
use crate::instance::Surgery;
use crate::order::cost::Cost;
use crate::order::placer::Placer;
use crate::placement::timeline::{Checkpoint, Outcome};
use shortfall::{CasePenalty, Shortfall};
use soft_makespan::SoftMakespan;

/// A sweep covers at least this many of the last positions, and twice as many half as often.
const SHORTEST_SWEEP: usize = 256;

/// A sweep starts in order of time unless that costs more than this many times the heat.
const SORTING_HEATS: f64 = 1.5;
/// Minutes of soft makespan by which a move may look too costly, and still be tried.
const BENEFIT_OF_DOUBT: f64 = 30.0;

/// The temperatures and the like, which the caller lowers from call to call. Times are minutes.
#[derive(Clone)]
pub struct AnnealingParams {
    /// The makespan aimed at.
    pub target: Minute,
    /// How much earlier a surgery must be to count for 1/e as much in the soft makespan.
    pub softness: f64,
    /// The share of the weight that is spread evenly, and not by the use of scarce resources.
    pub evenness: f64,
    pub heat: f64,
    pub unscheduled_heat: f64,
    pub late_heat: f64,
    /// A neighbour whose operating rooms fall this far behind is given up.
    pub most_lag: f64,
    /// The share of neighbours that are followed up however far behind they fall.
    pub patience: f64,
    /// The weight of the mean lateness, beside the soft makespan. It packs the early days tight.
    pub pull: f64,
    /// The lateness from which a surgery is sorted to the front of its priority.
    pub stranded: f64,
}

pub struct Chain {
    placer: Placer,
    rng: Rng,
    soft_makespan: SoftMakespan,
    penalties: Vec<CasePenalty>,
    durations: Vec<Minute>,
    /// For each position, the end of the positions of its priority.
    level_ends: Vec<usize>,

    /// For each pool, the surgeries that need it.
    users: Vec<Vec<usize>>,
    /// For each surgery, the first pool that it shares with some others but not with most.
    scarce_pools: Vec<Option<usize>>,

    order: Vec<usize>,
    positions: Vec<usize>,
    /// By surgery, as are the terms.
    outcomes: Vec<Option<Outcome>>,
    terms: Vec<f64>,
    /// What one minute of soft makespan adds to the sum of the terms.
    minute: f64,
    shortfall: Shortfall,

    /// The placer holds the order up to here. `marks` has the way back to each position before.
    position: usize,
    marks: Vec<Checkpoint>,
    settled: Shortfall,

    trial: Vec<usize>,
    trial_outcomes: Vec<Option<Outcome>>,

    best: (Cost, Vec<usize>),
    least: Shortfall,
}

impl Chain {
    /// `order` must be sorted by priority, and `empty` have nothing booked.
    pub fn new(mut empty: Placer, order: Vec<usize>, seed: u64) -> Self {
        let instance = empty.instance().clone();
        let surgeries = &instance.surgeries;
        let mut placer = empty.clone();
        let cost = crate::order::decode::cost(&mut placer, &order);
        let level_end =
            |&s: &usize| order.partition_point(|&o| surgeries[o].level <= surgeries[s].level);
        let mut users = vec![Vec::new(); instance.pools.len()];
        for (index, surgery) in surgeries.iter().enumerate() {
            surgery.needs.iter().for_each(|need| users[need.pool].push(index));
        }
        let scarce_pool = |surgery: &Surgery| {
            let mut pools = surgery.needs.iter().map(|need| need.pool);
            pools.find(|&pool| (2..=order.len() / 2).contains(&users[pool].len()))
        };
        let mut chain = Self {
            placer,
            rng: Rng::with_seed(seed),
            penalties: CasePenalty::of_each(&mut empty),
            soft_makespan: SoftMakespan::new(empty, (1.5 * cost.value) as Minute),
            durations: surgeries.iter().map(|surgery| surgery.operation.1).collect(),
            level_ends: order.iter().map(level_end).collect(),
            scarce_pools: surgeries.iter().map(scarce_pool).collect(),
            users,
            order: order.clone(),
            positions: vec![0; order.len()],
            outcomes: vec![None; order.len()],
            terms: vec![0.0; order.len()],
            minute: 0.0,
            shortfall: Shortfall::default(),
            position: 0,
            marks: vec![Checkpoint::default(); order.len() + 1],
            settled: Shortfall::default(),
            trial: order.clone(),
            trial_outcomes: vec![None; order.len()],
            best: (cost, order.clone()),
            least: Shortfall { unscheduled: i64::MAX, late: i64::MAX },
        };
        chain.restart(&order);
        chain
    }

    /// The best order that it has seen, with its exact cost.
    pub fn best(&self) -> &(Cost, Vec<usize>) {
        &self.best
    }

    /// Goes on from `order`, which must be sorted by priority.
    pub fn restart(&mut self, order: &[usize]) {
        self.go_back(0);
        self.trial.copy_from_slice(order);
        self.place_trial();
        self.accept();
        // So that the next call begins a sweep.
        while self.position < self.order.len() {
            self.step();
        }
    }

    /// Tries up to `evaluations` neighbours, and returns how many: none only if none exists.
    pub fn advance(
        &mut self,
        params: &AnnealingParams,
        evaluations: u64,
        deadline: Option<Instant>,
    ) -> u64 {
        let size = self.order.len();
        if (0..size).all(|position| self.level_ends[position] == position + 1) {
            return 0;
        }
        self.soft_makespan.set(params.target, params.softness, params.evenness);
        self.weigh(0);
        self.minute = self.terms.iter().sum::<f64>() / params.softness;
        self.soft_makespan.slope = params.pull * self.minute;
        self.weigh(0);
        let mut done = 0;
        while done < evaluations {
            if self.position == size {
                self.begin_sweep(params);
            }
            let span = self.level_ends[self.position] - self.position - 1;
            if span > 0 {
                self.try_a_move(span, params);
                done += 1;
            }
            self.step();
            if done > 0 && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break;
            }
        }
        done
    }

    fn try_a_move(&mut self, span: usize, params: &AnnealingParams) {
        let allowance = self.draw_allowance(params);
        let doubt = if self.shortfall.is_none() { BENEFIT_OF_DOUBT } else { f64::INFINITY };
        let change = self.draw_move(span, allowance.terms + doubt * self.minute);
        change.apply(&mut self.trial, self.position);
        let accepted = self.evaluate(change, &allowance, params);
        self.placer.rewind(self.marks[self.position]);
        if accepted {
            self.accept();
        } else {
            let moved = self.position..=change.other;
            self.trial[moved.clone()].copy_from_slice(&self.order[moved]);
        }
    }

    /// Goes back, and puts what follows in order of time if that costs little.
    ///
    /// Then neighbours in the order are neighbours in time, and a swap exchanges two time slots.
    fn begin_sweep(&mut self, params: &AnnealingParams) {
        let length = SHORTEST_SWEEP << self.rng.u32(1..).trailing_zeros().min(16);
        // A shortfall may have its cause anywhere.
        let length = if self.shortfall.is_none() { length } else { usize::MAX };
        self.go_back(self.order.len().saturating_sub(length));
        let mut trial = std::mem::take(&mut self.trial);
        let level = |s: usize| self.level_of(s);
        // One that is far too late needs a gap that the more urgent left: it gets the first pick.
        let stranded = |s: usize| {
            let too_late =
                |o: Outcome| self.soft_makespan.lateness(s, o.discharge) > params.stranded;
            level(s) > 0 && self.outcomes[s].is_some_and(too_late)
        };
        trial[self.position..]
            .sort_by_key(|&s| (level(s), !stranded(s), self.start_of(s).unwrap_or(Minute::MAX)));
        self.trial = trial;
        if self.trial == self.order {
            return;
        }
        self.place_trial();
        let (mut shortfall, mut growth) = (self.settled, 0.0);
        for &surgery in &self.trial[self.position..] {
            let outcome = self.trial_outcomes[surgery];
            shortfall += self.penalties[surgery].shortfall(outcome);
            growth += self.term(surgery, outcome) - self.terms[surgery];
        }
        if (shortfall, growth) <= (self.shortfall, SORTING_HEATS * params.heat * self.minute) {
            self.accept();
        } else {
            self.trial.copy_from_slice(&self.order);
        }
    }

    fn level_of(&self, surgery: usize) -> u32 {
        self.placer.instance().surgeries[surgery].level
    }

    fn place_trial(&mut self) {
        for &surgery in &self.trial[self.position..] {
            self.trial_outcomes[surgery] = self.placer.place(surgery);
        }
        self.placer.rewind(self.marks[self.position]);
    }

    fn go_back(&mut self, position: usize) {
        self.placer.rewind(self.marks[position]);
        self.settled = self.shortfall_of(&self.order[..position]);
        self.position = position;
    }

    fn step(&mut self) {
        let surgery = self.order[self.position];
        let outcome = self.placer.place(surgery);
        debug_assert_eq!(outcome, self.outcomes[surgery]);
        self.settled += self.penalties[surgery].shortfall(outcome);
        self.position += 1;
        self.marks[self.position] = self.placer.mark();
    }

    /// Makes the trial the current order.
    fn accept(&mut self) {
        for position in self.position..self.order.len() {
            let surgery = self.trial[position];
            self.positions[surgery] = position;
            (self.order[position], self.outcomes[surgery]) =
                (surgery, self.trial_outcomes[surgery]);
        }
        self.weigh(self.position);
        self.shortfall = self.shortfall_of(&self.order[self.position..]);
        self.shortfall += self.settled;
        self.least = self.least.min(self.shortfall);
        let instance = self.placer.instance();
        let mut cost = Cost::of_pinned(instance);
        self.order.iter().for_each(|&s| cost.add(&instance.surgeries[s], self.outcomes[s]));
        if cost < self.best.0 {
            self.best = (cost, self.order.clone());
        }
    }

    /// Brings the terms up to date from position `from` on.
    fn weigh(&mut self, from: usize) {
        for &surgery in &self.order[from..] {
            self.terms[surgery] = self.term(surgery, self.outcomes[surgery]);
        }
    }

    fn shortfall_of(&self, surgeries: &[usize]) -> Shortfall {
        let mut sum = Shortfall::default();
        surgeries.iter().for_each(|&s| sum += self.penalties[s].shortfall(self.outcomes[s]));
        sum
    }

    #[inline]
    fn term(&self, surgery: usize, outcome: Option<Outcome>) -> f64 {
        outcome.map_or(0.0, |outcome| self.soft_makespan.term(surgery, outcome.discharge))
    }

    /// When its operation starts in the current order.
    #[inline]
    fn start_of(&self, surgery: usize) -> Option<Minute> {
        self.outcomes[surgery].map(|outcome| outcome.operation_end - self.durations[surgery])
    }
}

//! Simulated annealing at one temperature: shake, then accept by the Metropolis rule.

use std::slice;

use fastrand::Rng;

use super::decoder::{Decoder, Halt};
use super::job::Job;
use super::operators::Shaking;
use super::solution::Solution;
use crate::order::cost::Cost;

/// The first term in which two costs differ, of each. For a schedule, every term is in minutes.
pub fn deciding_terms(a: &Cost, b: &Cost) -> (f64, f64) {
    let at = |cost: &Cost, level| {
        cost.unscheduled.iter().find(|entry| entry.0 == level).map_or(0, |entry| entry.1)
    };
    let levels = a.unscheduled.iter().chain(&b.unscheduled).map(|entry| entry.0);
    match levels.filter(|&level| at(a, level) != at(b, level)).max() {
        Some(level) => (at(a, level) as f64, at(b, level) as f64),
        None if a.late != b.late => (a.late as f64, b.late as f64),
        None => (a.value, b.value),
    }
}

pub(super) fn accepts(current: &Cost, candidate: &Cost, temperature: f64, rng: &mut Rng) -> bool {
    let (before, after) = deciding_terms(current, candidate);
    after <= before || rng.f64() < ((before - after) / temperature).exp()
}

pub struct Walk {
    current: Solution,
    best: Solution,
    shaking: Shaking,
    temperature: f64,
    steps_left: usize,
    rng: Rng,
}

impl Walk {
    pub fn new(
        from: Solution,
        shaking: Shaking,
        temperature: f64,
        steps: usize,
        seed: u64,
    ) -> Self {
        let (best, rng) = (from.clone(), Rng::with_seed(seed));
        Self { current: from, best, shaking, temperature, steps_left: steps, rng }
    }
}

impl Job for Walk {
    fn step(&mut self, decoder: &mut dyn Decoder, _: usize) -> Result<usize, Halt> {
        let keys = self.shaking.apply(&self.current.keys, &mut self.rng);
        let candidate = Solution::decoded(keys, decoder)?;
        self.best.replace_if_better(&candidate);
        if accepts(&self.current.cost, &candidate.cost, self.temperature, &mut self.rng) {
            self.current = candidate;
        }
        self.steps_left -= 1;
        Ok(1)
    }

    fn best(&self) -> Option<&Solution> {
        Some(&self.best)
    }

    fn outcome(&self) -> Option<&[Solution]> {
        (self.steps_left == 0).then_some(slice::from_ref(&self.current))
    }
}

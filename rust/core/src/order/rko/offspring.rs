//! Makes and decodes new vectors: a first population, a generation's offspring, shaken copies.

use fastrand::Rng;

use super::decoder::{Decoder, Halt};
use super::job::Job;
use super::operators::{Blending, Shaking};
use super::solution::Solution;

pub enum Recipe {
    /// Uniform vectors of this size.
    Random(usize),
    Given(Vec<f64>),
    /// Each of these in turn, shaken.
    Shaken(Vec<Solution>, Shaking),
    /// Blends of any one of the first parents with any one of the second.
    Blended(Vec<Solution>, Vec<Solution>, Blending),
}

pub struct OffspringBatch {
    recipe: Recipe,
    count: usize,
    rng: Rng,
    made: Vec<Solution>,
    best: usize,
}

impl OffspringBatch {
    /// Unless `count` is 0, none of the recipe's lists may be empty.
    pub fn new(recipe: Recipe, count: usize, seed: u64) -> Self {
        Self { recipe, count, rng: Rng::with_seed(seed), made: Vec::new(), best: 0 }
    }

    fn make(&mut self, index: usize) -> Vec<f64> {
        let rng = &mut self.rng;
        match &self.recipe {
            Recipe::Random(size) => (0..*size).map(|_| rng.f64()).collect(),
            Recipe::Given(keys) => keys.clone(),
            Recipe::Shaken(all, shaking) => shaking.apply(&all[index % all.len()].keys, rng),
            Recipe::Blended(first, second, blending) => {
                let [a, b] = [first, second].map(|parents| &parents[rng.usize(..parents.len())]);
                blending.apply(&a.keys, &b.keys, rng)
            }
        }
    }
}

impl Job for OffspringBatch {
    fn step(&mut self, decoder: &mut dyn Decoder, most: usize) -> Result<usize, Halt> {
        let first = self.made.len();
        let count = most.min(decoder.rows_at_once()).min(self.count - first);
        let rows: Vec<_> = (first..first + count).map(|index| self.make(index)).collect();
        for (cost, keys) in decoder.costs(&rows)?.into_iter().zip(rows) {
            if self.best().is_some_and(|best| cost < best.cost) {
                self.best = self.made.len();
            }
            self.made.push(Solution::new(keys, cost));
        }
        Ok(count)
    }

    fn best(&self) -> Option<&Solution> {
        self.made.get(self.best)
    }

    fn outcome(&self) -> Option<&[Solution]> {
        (self.made.len() == self.count).then_some(&self.made)
    }
}

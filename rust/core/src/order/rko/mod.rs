//! The operators of the Random-Key Optimizer, for any decoder.
//!
//! Whatever decodes is a `Job` that can pause after any evaluation and go on later, so that a
//! caller keeps to its budget and stays responsive however long a local search takes.

mod decoder;
mod descent;
mod neighbourhoods;
mod offspring;
mod operators;
mod orders;
mod parallel_decoder;
mod prefix;
mod simplex;
mod walk;

#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use crate::order::cost::Cost;
pub use decoder::{Decoder, Halt};
pub use descent::Descent;
pub use offspring::{OffspringBatch, Recipe};
pub use operators::{Blending, Shaking};
pub use orders::Orders;
pub use parallel_decoder::ParallelDecoder;
pub use walk::{Walk, deciding_terms};

#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub keys: Arc<[f64]>,
    pub cost: Cost,
    /// Whether an RVND ended here, so that no swap and no mirrored key improves it.
    pub searched: bool,
}

impl Solution {
    fn new(keys: Vec<f64>, cost: Cost) -> Self {
        Self { keys: keys.into(), cost, searched: false }
    }

    fn decoded(keys: Vec<f64>, decoder: &mut dyn Decoder) -> Result<Self, Halt> {
        let cost = decoder.cost(&keys)?;
        Ok(Self::new(keys, cost))
    }

    fn replace_if_better(&mut self, other: &Self) {
        if other.cost < self.cost {
            *self = other.clone();
        }
    }
}

/// Where a job pauses has no effect on what it finds.
pub trait Job: Send + Sync {
    /// Does a little of an unfinished job. Returns the evaluations made: at most `most`, which
    /// is positive.
    fn step(&mut self, decoder: &mut dyn Decoder, most: usize) -> Result<usize, Halt>;

    /// The best solution that it has met.
    fn best(&self) -> Option<&Solution>;

    /// What it made, once it has finished.
    fn outcome(&self) -> Option<&[Solution]>;
}

/// When a job pauses.
#[derive(Clone, Copy)]
pub struct Turn<'a> {
    pub evaluations: usize,
    pub deadline: Option<Instant>,
    /// It also pauses on a solution that is better than this.
    pub record: Option<&'a Cost>,
}

impl Turn<'_> {
    /// Returns the evaluations made. Even past the deadline it takes one step, so jobs do end.
    pub fn take(self, job: &mut dyn Job, decoder: &mut dyn Decoder) -> Result<usize, Halt> {
        let mut spent = 0;
        while spent < self.evaluations && job.outcome().is_none() {
            spent += job.step(decoder, self.evaluations - spent)?;
            let is_record = job.best().zip(self.record).is_some_and(|(best, r)| best.cost < *r);
            if is_record || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break;
            }
        }
        Ok(spent)
    }
}

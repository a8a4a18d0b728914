//! Work that can pause after any evaluation.

use std::time::Instant;

use super::decoder::{Decoder, Halt};
use super::solution::Solution;
use crate::order::cost::Cost;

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

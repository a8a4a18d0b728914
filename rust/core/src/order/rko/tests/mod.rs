mod local_search;
mod operators;
mod simplex;

use super::{Decoder, Halt, Job, Solution, Turn};
use crate::order::cost::Cost;

/// A function as a decoder that remembers what it was asked.
struct Spy<F>(F, Vec<Vec<f64>>);

fn spy<F: FnMut(&[f64]) -> f64>(function: F) -> Spy<F> {
    Spy(function, Vec::new())
}

impl<F: FnMut(&[f64]) -> f64> Decoder for Spy<F> {
    fn cost(&mut self, keys: &[f64]) -> Result<Cost, Halt> {
        self.1.push(keys.to_vec());
        Ok(cost((self.0)(keys)))
    }
}

fn cost(value: f64) -> Cost {
    Cost { value, ..Cost::default() }
}

fn solution(keys: &[f64], value: f64) -> Solution {
    Solution::new(keys.to_vec(), cost(value))
}

/// Runs `job` to its end in turns of `evaluations`.
fn finish(mut job: impl Job, decoder: &mut dyn Decoder, evaluations: usize) -> Vec<Solution> {
    while job.outcome().is_none() {
        let spent = Turn { evaluations, deadline: None, record: None }.take(&mut job, decoder);
        assert!(spent.unwrap() <= evaluations);
    }
    job.outcome().unwrap().to_vec()
}

fn share(keys: &[f64], of: f64) -> f64 {
    keys.iter().filter(|&&key| key == of).count() as f64 / keys.len() as f64
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

//! Each minute between a surgeon's operations of a day, beyond the cleaning.

use super::prelude::*;

#[derive(Clone)]
pub struct Idle;

impl Feature for Idle {
    const ABOUT: About = About::goal("idle", 0.5);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        Ok(problem.has_times_of_day.then_some(Self))
    }

    #[inline]
    fn of_surgeon_day(&self, operations: &[Operation]) -> Option<f64> {
        let gaps = operations.windows(2).map(|pair| pair[0].idle_until(&pair[1]));
        Some(gaps.map(f64::from).sum())
    }
}

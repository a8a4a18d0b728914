//! A case's claim for each day from the plan's first to that of its operation.

use super::{Claim, Goal, Treatment};

pub struct Waiting;

impl Goal for Waiting {
    const NAME: &str = "waiting";
    const DEFAULT_PRICE: f64 = 0.01;

    #[inline]
    fn of_case(claim: Claim, treatment: Treatment) -> Option<f64> {
        Some(claim.weight * f64::from(treatment.day.max(0)))
    }
}

//! The claim of each case without a time.

use super::{Claim, Goal, Treatment};

pub struct LeftOut;

impl Goal for LeftOut {
    const NAME: &str = "left_out";
    const DEFAULT_PRICE: f64 = 1.0;

    #[inline]
    fn of_case(claim: Claim, treatment: Treatment) -> Option<f64> {
        Some(if treatment.scheduled { 0.0 } else { claim.weight })
    }
}

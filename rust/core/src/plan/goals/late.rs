//! A case's claim for each day, or part of one, that it is late within the plan.

use super::{Claim, Goal, Treatment};
use crate::plan::days::DAY;

pub struct Late;

impl Goal for Late {
    const NAME: &str = "late";
    const DEFAULT_PRICE: f64 = 0.1;

    #[inline]
    fn of_case(claim: Claim, treatment: Treatment) -> Option<f64> {
        let minutes = claim.due.map_or(0, |due| (treatment.end - due.max(0)).max(0));
        Some(claim.weight * f64::from((minutes + DAY - 1) / DAY))
    }
}

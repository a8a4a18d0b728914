//! A case's claim for each day from the plan's first to that of its operation.

use super::prelude::*;

#[derive(Clone)]
pub struct Waiting;

impl Feature for Waiting {
    const ABOUT: About = About::goal("waiting", 0.01);

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self))
    }

    #[inline(always)]
    fn of_case(&self, claim: Claim, treatment: Treatment) -> Option<f64> {
        Some(claim.weight * f64::from(treatment.day.max(0)))
    }
}

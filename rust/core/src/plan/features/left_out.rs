//! The claim of each case without a time.

use super::prelude::*;

#[derive(Clone)]
pub struct LeftOut;

impl Feature for LeftOut {
    const ABOUT: About = About::goal("left_out", 1.0);

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self))
    }

    #[inline(always)]
    fn of_case(&self, claim: Claim, treatment: Treatment) -> Option<f64> {
        Some(if treatment.scheduled { 0.0 } else { claim.weight })
    }
}

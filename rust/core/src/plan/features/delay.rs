//! Each day from that on which a case could first be treated to that of its operation.

use super::prelude::*;

#[derive(Clone)]
pub struct Delay;

impl Feature for Delay {
    const ABOUT: About = About::goal("delay", 0.0);

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self))
    }

    #[inline(always)]
    fn of_case(&self, claim: Claim, treatment: Treatment) -> Option<f64> {
        let days = if treatment.scheduled { treatment.day - claim.release_day } else { 0 };
        Some(days.max(0).into())
    }
}

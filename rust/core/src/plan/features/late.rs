//! A case's claim for each day, or part of one, that it is late within the plan.

use super::prelude::*;

#[derive(Clone)]
pub struct Late;

impl Feature for Late {
    const ABOUT: About = About::goal("late", 0.1);

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self))
    }

    #[inline(always)]
    fn of_case(&self, claim: Claim, treatment: Treatment) -> Option<f64> {
        let minutes = claim.due.map_or(0, |due| (treatment.end - due.max(0)).max(0));
        Some(claim.weight * f64::from((minutes + DAY - 1) / DAY))
    }
}

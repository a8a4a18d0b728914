//! A patient who holds a room has a time to arrive before the first step, and one to leave after
//! the last. The slot search keeps this, because it widens what the case books.

use super::prelude::*;

#[derive(Clone)]
pub struct AdmissionAndDischarge;

impl Feature for AdmissionAndDischarge {
    const ABOUT: About =
        About::rule("stay hours", &["problem.admission_windows", "problem.discharge_windows"]);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        Ok(problem.cases.iter().any(|case| case.hours.is_some()).then_some(Self))
    }

    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        let own = &state.problem.cases[case];
        let Some(hours) = &own.hours else { return };
        let (start, end) = (place.starts[0], own.last_end(&place.starts));
        let is_in_time = |admission| state.fixed[case] || admission >= state.now;
        if !hours.admission_for(start).is_some_and(is_in_time) {
            found.push(Conflict::new("admission", None, start));
        }
        if hours.discharge_for(end).is_none() {
            found.push(Conflict::new("discharge", None, end));
        }
    }
}

//! A patient who holds a room has a time to arrive before the first step, and one to leave after
//! the last.

use super::Conflict;
use crate::placement::Placement;
use crate::plan::Plan;

pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let own = &plan.problem.cases[case];
    let (start, end) = (placement.starts[0], own.last_end(&placement.starts));
    let broken = own.hours.as_ref().map(|hours| {
        let is_in_time = |admission| plan.fixed[case] || admission >= plan.now;
        let admitted = hours.admission_for(start).is_some_and(is_in_time);
        [
            (!admitted).then(|| Conflict::new("admission", None, start)),
            hours.discharge_for(end).is_none().then(|| Conflict::new("discharge", None, end)),
        ]
    });
    broken.into_iter().flatten().flatten()
}

//! A step starts once the patient has arrived, and within the limit on waiting.

use super::Conflict;
use crate::placement::Placement;
use crate::plan::Plan;

pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let (offsets, starts) = (&plan.problem.cases[case].surgery.offsets, &placement.starts);
    (1..starts.len()).filter_map(move |step| {
        let wait = starts[step] - starts[step - 1] - (offsets[step] - offsets[step - 1]);
        let rule = if wait < 0 { "moving" } else { "wait" };
        (!(0..=plan.problem.max_wait).contains(&wait))
            .then(|| Conflict::new(rule, None, starts[step]))
    })
}

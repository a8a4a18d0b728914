//! No patient is admitted before their release, nor in the past unless they are fixed.

use super::Conflict;
use crate::placement::Placement;
use crate::plan::Plan;

pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let own = plan.problem.cases[case].surgery.release;
    let (admission, earliest) =
        (placement.starts[0], if plan.fixed[case] { own } else { plan.release(case) });
    (admission < earliest).then(|| Conflict::new("release", None, admission)).into_iter()
}

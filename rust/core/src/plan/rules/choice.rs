//! Each choice of people is made, and from those who are eligible. One surgeon does all operations.

use super::Conflict;
use crate::placement::Placement;
use crate::plan::Plan;

pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let (problem, own) = (&plan.problem, &plan.problem.cases[case]);
    own.surgery.needs.iter().enumerate().filter_map(move |(number, need)| {
        let chosen = placement.units[number];
        let is_eligible = problem.choice(need)?.contains(&chosen);
        let is_kept =
            !own.terms[number].is_surgeon || own.surgeon_at(placement) == Some(chosen as _);
        (!(is_eligible && is_kept))
            .then(|| Conflict::new("choice", Some(number), placement.starts[need.first]))
    })
}

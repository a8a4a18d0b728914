//! A case that comes after another has a time only if that one has, and a gap after its discharge.

use smallvec::SmallVec;

use super::Conflict;
use crate::Minute;
use crate::placement::Placement;
use crate::plan::{Mark, Plan};

/// With the case before it, which never makes way for it, and with those that follow.
pub fn conflicts(
    plan: &Plan,
    case: usize,
    placement: &Placement,
) -> impl Iterator<Item = Conflict> {
    let start = placement.starts[0];
    let too_soon = plan.may_follow_from(case).is_none_or(|earliest| start < earliest);
    let overtaken = plan
        .followers_too_soon(case, placement)
        .map(move |other| Conflict { others: vec![other], ..Conflict::new("after", None, start) });
    too_soon.then(|| Conflict::new("after", None, start)).into_iter().chain(overtaken)
}

impl Plan {
    /// The first start that the case before it allows. None while that one has no time.
    #[inline]
    pub fn may_follow_from(&self, case: usize) -> Option<Minute> {
        let Some((before, gap)) = self.problem.cases[case].after else { return Some(Minute::MIN) };
        Some(self.problem.cases[before].discharge(&self.placement(before)?.starts) + gap)
    }

    /// The cases that would follow too soon if `case` were at `placement`.
    pub(in crate::plan) fn followers_too_soon(
        &self,
        case: usize,
        placement: &Placement,
    ) -> impl Iterator<Item = usize> {
        let cases = &self.problem.cases;
        cases[case].followers.iter().copied().filter(move |&other| {
            self.placement(other).zip(cases[other].after).is_some_and(|(theirs, (_, gap))| {
                theirs.starts[0] < cases[case].discharge(&placement.starts) + gap
            })
        })
    }

    /// Takes out every case that the changes since `mark` have left without the one before it.
    #[inline]
    pub(super) fn take_out_followers(&mut self, mark: Mark) {
        if !self.problem.has_followers {
            return;
        }
        let mut next = 0;
        while let Some(&(case, _)) = self.changes(mark).get(next) {
            next += 1;
            let is_stranded = |&other: &usize| {
                let start = self.placement(other).map(|placement| placement.starts[0]);
                let earliest = self.may_follow_from(other).unwrap_or(Minute::MAX);
                !self.fixed[other] && start.is_some_and(|start| start < earliest)
            };
            let linked = self.problem.cases[case].followers.iter().copied().chain([case]);
            for other in linked.filter(is_stranded).collect::<SmallVec<[_; 2]>>() {
                self.set(other, None);
            }
        }
    }
}

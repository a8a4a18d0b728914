//! What the features together say of a case's place, and changes that keep every rule.

use super::feature::{Conflict, Feature};
use super::features::{ABOUT, each};
use super::rule_set::Rules;
use super::{Mark, Plan};
use crate::placement::Placement;

impl Plan {
    /// The rules that ask more than free time of each need.
    pub fn rules(&self) -> Rules {
        self.rules.among(Rules::such_that(|about| about.rule.is_some()))
    }

    /// From now on, the plan keeps none of these.
    pub fn lift(&mut self, rules: Rules) {
        self.rules = self.rules.without(rules);
    }

    /// Every rule that `case` breaks where it is.
    pub fn conflicts(&self, case: usize) -> Vec<Conflict> {
        self.conflicts_with(case, self.rules)
    }

    pub(super) fn conflicts_with(&self, case: usize, rules: Rules) -> Vec<Conflict> {
        let mut found = Vec::new();
        if let Some(placement) = self.placement(case) {
            each!(&self.features, |number, feature| if rules.has(number) {
                feature.conflicts(self, case, placement, &mut found);
            });
        }
        found
    }

    /// What `rule` says of `case`, or of the resource `person`, where it keeps the case out.
    pub fn obstacle(&self, rule: &str, case: usize, person: Option<usize>) -> Option<String> {
        each!(&self.features, |number, feature| if ABOUT[number].rule == Some(rule) {
            return feature.obstacle(case, person);
        });
        None
    }

    /// Puts a case at `placement` if that breaks no rule. Otherwise nothing changes.
    pub fn take(&mut self, case: usize, placement: Placement) -> bool {
        self.make_room(case, placement, &|_| None::<()>).is_some()
    }

    /// As `take` for each in turn, but a day is judged only once it is whole.
    pub fn take_all(&mut self, places: Vec<(usize, Placement)>) {
        let (mark, rules) = (self.mark(), self.rules);
        self.lift(Rules::FOR_WHOLE_DAYS);
        places.into_iter().for_each(|(case, place)| _ = self.take(case, place));
        self.rules = rules;
        self.mend(mark);
    }

    /// Takes out every case that breaks a rule because of what has left or moved since `mark`.
    pub fn mend(&mut self, mark: Mark) {
        let mut next = 0;
        while next < self.changes(mark).len() {
            match self.stranded_by(&self.changes(mark)[next]) {
                Some(case) => self.set(case, None),
                None => next += 1,
            }
        }
    }

    #[inline]
    pub(super) fn stranded_by(&self, (case, before): &(usize, Option<Placement>)) -> Option<usize> {
        // A case that has left has its old times in an earlier change, if not in this one.
        let placement = before.as_ref().or(self.placement(*case))?;
        let now = self.placement(*case).filter(|_| before.is_some());
        each!(&self.features, |number, feature| if self.rules.has(number) {
            let mut places = [placement].into_iter().chain(now);
            if let Some(other) = places.find_map(|place| feature.stranded(self, *case, place)) {
                return Some(other);
            }
        });
        None
    }

    /// Puts a case at `placement`, and returns the cases that it took out to make room.
    ///
    /// `reluctance` is None for a case that must stay; of the others, the least reluctant goes
    /// first. If a rule would still be broken, nothing changes. Those that break a rule without one
    /// that is taken out stay where they are, in case it finds another place: see `mend`.
    pub fn make_room<R: PartialOrd>(
        &mut self,
        case: usize,
        placement: Placement,
        reluctance: &dyn Fn(usize) -> Option<R>,
    ) -> Option<Vec<usize>> {
        let (mark, mut taken_out) = (self.mark(), Vec::new());
        let before = self.problem.predecessors(case);
        self.set(case, Some(placement));
        while let Some(conflict) = self.conflicts(case).into_iter().next() {
            let others = conflict.others.into_iter();
            let movable = others.filter(|other| !self.fixed[*other] && !before.contains(other));
            let yielding = movable.filter_map(|other| Some((reluctance(other)?, other)));
            let Some((_, other)) = yielding.reduce(|a, b| if b.0 < a.0 { b } else { a }) else {
                self.rewind(mark);
                return None;
            };
            self.set(other, None);
            taken_out.push(other);
        }
        Some(taken_out)
    }
}

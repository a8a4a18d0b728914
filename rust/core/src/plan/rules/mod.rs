//! The rules of a valid plan. Each says whether a case may stand where it is, and if not, why;
//! those that depend on a resource also say from when it might.

mod after;
pub(super) mod capacity;
mod choice;
pub mod daily_limits;
pub mod list_limits;
mod release;
mod stay_hours;
mod wait;
pub(super) mod window;

use super::{Mark, Plan};
use crate::Minute;
use crate::placement::Placement;

/// One rule that a case breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub rule: &'static str,
    /// The need concerned, if the rule is about a resource.
    pub need: Option<usize>,
    pub time: Minute,
    /// The cases that are in the way.
    pub others: Vec<usize>,
}

impl Conflict {
    fn new(rule: &'static str, need: Option<usize>, time: Minute) -> Self {
        Self { rule, need, time, others: Vec::new() }
    }
}

impl Plan {
    /// Every rule that `case` breaks where it is.
    pub fn conflicts(&self, case: usize) -> Vec<Conflict> {
        let Some(placement) = self.placement(case) else { return Vec::new() };
        let with_others = self.conflicts_with_others(case, placement);
        self.conflicts_alone(case, placement).chain(with_others).collect()
    }

    /// `case` must be in the plan, at `placement`.
    fn conflicts_with_others(
        &self,
        case: usize,
        placement: &Placement,
    ) -> impl Iterator<Item = Conflict> {
        let own_rules = self.problem.cases[case].has_own_rules.then(|| {
            after::conflicts(self, case, placement)
                .chain(daily_limits::conflicts(self, case, placement))
        });
        let lists = self.limits_lists.then(|| list_limits::conflicts(self, case, placement));
        capacity::conflicts(self, case, placement)
            .chain(own_rules.into_iter().flatten())
            .chain(lists.into_iter().flatten())
    }

    /// The rules that it would break at `placement` even with no other case in the plan.
    fn conflicts_alone(
        &self,
        case: usize,
        placement: &Placement,
    ) -> impl Iterator<Item = Conflict> {
        let own_rules = self.problem.cases[case].has_own_rules.then(|| {
            choice::conflicts(self, case, placement)
                .chain(stay_hours::conflicts(self, case, placement))
        });
        (release::conflicts(self, case, placement))
            .chain(wait::conflicts(self, case, placement))
            .chain(window::conflicts(self, case, placement))
            .chain(own_rules.into_iter().flatten())
    }

    /// Puts a case at `placement` if that breaks no rule. Otherwise nothing changes.
    pub fn take(&mut self, case: usize, placement: Placement) -> bool {
        self.make_room(case, placement, |_| None::<()>).is_some()
    }

    /// As `take` for each in turn, but a list is held to its limits only once it is whole.
    pub fn take_all(&mut self, places: impl IntoIterator<Item = (usize, Placement)>) {
        let (mark, limits) = (self.mark(), std::mem::take(&mut self.limits_lists));
        places.into_iter().for_each(|(case, place)| _ = self.take(case, place));
        self.limits_lists = limits;
        self.mend(mark);
    }

    /// Takes out every case that breaks a rule because of what has left or moved since `mark`.
    #[inline]
    pub fn mend(&mut self, mark: Mark) {
        self.take_out_followers(mark);
        while self.limits_lists
            && let Some(case) = self.one_too_many(mark)
        {
            self.set(case, None);
            self.take_out_followers(mark);
        }
    }

    /// Puts a case at `placement`, and returns the cases that it took out to make room.
    ///
    /// `reluctance` is None for a case that must stay; of the others, the least reluctant goes
    /// first. If a rule would still be broken, nothing changes. Those that come after one that is
    /// taken out stay where they are, in case it finds another place: see `mend`.
    pub fn make_room<R: PartialOrd>(
        &mut self,
        case: usize,
        placement: Placement,
        reluctance: impl Fn(usize) -> Option<R>,
    ) -> Option<Vec<usize>> {
        if self.conflicts_alone(case, &placement).next().is_some() {
            return None;
        }
        let (mark, mut taken_out) = (self.mark(), Vec::new());
        self.set(case, Some(placement.clone()));
        loop {
            let Some(conflict) = self.conflicts_with_others(case, &placement).next() else {
                return Some(taken_out);
            };
            let before = self.problem.predecessors(case);
            let movable = conflict
                .others
                .into_iter()
                .filter(|other| !self.fixed[*other] && !before.contains(other));
            let yielding = movable.filter_map(|other| Some((reluctance(other)?, other)));
            let Some((_, other)) = yielding.reduce(|a, b| if b.0 < a.0 { b } else { a }) else {
                self.rewind(mark);
                return None;
            };
            self.set(other, None);
            taken_out.push(other);
        }
    }
}

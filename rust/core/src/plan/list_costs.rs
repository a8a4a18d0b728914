//! Keeps up to date what the goals count of each list, where durations are uncertain.
//!
//! That takes longer than all else in a change, so a run of changes can have it done once.

use smallvec::SmallVec;

use super::goals::{self, ByGoal};
use super::lists::Operation;
use super::problem::{Problem, Span};
use super::{Plan, State, add};
use crate::{FOREVER, Minute};

/// The lists whose units are missing from a plan's, each by its room and its window.
pub type Unpriced = SmallVec<[(usize, Span); 4]>;

impl Plan {
    /// Until `price_lists`, the cost is stale, and the plan must not be marked or rewound.
    #[inline]
    pub(super) fn put_off_pricing_lists(&mut self) {
        self.state.prices_lists_later = true;
    }

    #[inline]
    pub(super) fn price_lists(&mut self) {
        self.state.prices_lists_later = false;
        self.state.price_lists(&self.problem);
    }
}

impl Problem {
    /// The overtime of `operation`, less what the expected overtime of its list stands for.
    pub(super) fn unexpected_overtime(&self, operation: &Operation) -> Minute {
        let is_expected =
            self.lists.tails.is_some() && !self.cases[operation.case as usize].outside_theatres;
        let window =
            is_expected.then(|| self.list_window(operation.room as usize, operation.start));
        let past = window.flatten().map_or(0, |window| operation.cleaned() - window.closes);
        operation.overtime - past.clamp(0, operation.overtime)
    }
}

impl State {
    /// Must come before `operation` comes or goes.
    #[inline(never)]
    pub(super) fn unprice_list(&mut self, problem: &Problem, operation: &Operation) {
        let (room, start) = (operation.room as usize, operation.start);
        if !self.unpriced.iter().any(|&list| holds(list, room, start))
            && let Some(window) = problem.list_window(room, start)
        {
            let list = (room, (window.opens, window.closes));
            let units = self.list_units(problem, list);
            add(&mut self.units, -1.0, units.map(Some));
            self.unpriced.push(list);
        }
    }

    #[inline]
    pub(super) fn price_lists(&mut self, problem: &Problem) {
        while let Some(list) = self.unpriced.pop() {
            let units = self.list_units(problem, list);
            add(&mut self.units, 1.0, units.map(Some));
        }
    }

    /// Adds the units of every list to `total`.
    pub(super) fn count_lists(&self, problem: &Problem, total: &mut ByGoal) {
        for (room, lists) in self.lists.iter().enumerate() {
            let first = lists.days().next().map(|day| &day[0]);
            if first.is_some_and(|first| {
                first.room as usize == room && !problem.cases[first.case as usize].outside_theatres
            }) {
                for window in problem.resources[room].windows.iter().filter(|w| w.closes < FOREVER)
                {
                    let units = self.list_units(problem, (room, (window.opens, window.closes)));
                    add(total, 1.0, units.map(Some));
                }
            }
        }
    }

    #[inline(never)]
    fn list_units(&self, problem: &Problem, (room, (opens, closes)): (usize, Span)) -> ByGoal {
        let list = self.lists[room].starting(opens..closes);
        let finish = list.iter().map(Operation::cleaned).max();
        let units =
            |finish: Minute| goals::of_list(problem.lists.deviation(list.iter()), closes - finish);
        finish.map_or(ByGoal::default(), units)
    }
}

/// Whether an operation in `room` at `start` is on the list of this room and window.
#[inline]
pub fn holds((own, (opens, closes)): (usize, Span), room: usize, start: Minute) -> bool {
    own == room && (opens..closes).contains(&start)
}

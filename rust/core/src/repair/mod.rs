//! Mends a plan while changing it as little as possible.
//!
//! Every surgery whose old place is still good starts there. Each attempt then lifts one that is
//! worse off than it would be alone, and inserts it as if some of the others were not there. Those
//! that it does push out are inserted in turn. Late acceptance decides which attempts are kept.

mod attempt;
mod case;
mod draft;
mod insert;
mod ledger;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;

use crate::instance::Instance;
use crate::placement::kernel::Isa;
use crate::placement::timeline::Placement;
use crate::{FOREVER, Minute};
use attempt::{ALL, Yielding};
use case::Loss;
pub use case::{Case, Old, Role, Upset};
use draft::Draft;

/// An attempt is kept if it is no worse than the plan of this many attempts ago.
const MEMORY: usize = 40;
/// The search gives up after this many attempts without gain, and as many for each troubled one.
const PATIENCE: u64 = 500;

pub struct Repair {
    draft: Draft,
    rng: Rng,
    /// The surgeries that may move, and that would fit if only the fixed ones were there.
    movable: Vec<usize>,
    /// For each of them, its loss and its discharge in that case.
    alone: Vec<(Loss, Minute)>,
    upset: Upset,
    memory: VecDeque<Upset>,
    attempts_left: u64,
    pub best: (Upset, Vec<Option<Placement>>),
}

impl Repair {
    /// There is one case for each surgery of `instance`. Only fixed ones start before `now`.
    pub fn new(
        instance: Arc<Instance>,
        cases: Vec<Case>,
        now: Minute,
        seed: u64,
    ) -> Result<Self, String> {
        let surgeries = &instance.surgeries;
        if cases.len() != surgeries.len() || !cases.iter().zip(surgeries).all(|(c, s)| c.suits(s)) {
            return Err("the cases do not match the surgeries".into());
        }
        let mut draft = Draft::new(instance, Isa::available()[0], cases, now.clamp(0, FOREVER));
        let mut alone = vec![(Loss::default(), 0); draft.cases.len()];
        let mut movable = Vec::new();
        for (index, alone) in alone.iter_mut().enumerate() {
            let role = draft.cases[index].role;
            if matches!(role, Role::Fixed | Role::Waiting) {
                continue;
            }
            if !draft.go_home(index) || draft.losses[index] != Loss::default() {
                draft.lift(index);
                draft.insert(index, None, &|_| false, None);
            }
            if let Some(discharge) = draft.discharge(index) {
                *alone = (draft.losses[index], discharge);
                movable.push(index);
            }
            draft.rewind(0);
        }
        movable.sort_by_key(|&index| {
            let (case, surgery) = (&draft.cases[index], &draft.instance.surgeries[index]);
            let time = case.old.as_ref().map_or(surgery.due, |old| old.operation.0);
            (case.role != Role::Emergency, surgery.level, case.role, time)
        });
        let mut repair = Self {
            draft,
            rng: Rng::with_seed(seed),
            movable,
            alone,
            upset: Upset::default(),
            memory: VecDeque::new(),
            attempts_left: 0,
            best: Default::default(),
        };
        repair.construct();
        Ok(repair)
    }

    /// Makes up to `attempts`, and returns how many.
    pub fn advance(&mut self, attempts: u64, deadline: Option<Instant>) -> u64 {
        let mut made = 0;
        while made < attempts && !self.is_done() && deadline.is_none_or(|d| Instant::now() < d) {
            made += 1;
            self.attempts_left -= 1;
            self.vary();
            let bar = self.memory.pop_front().filter(|old| *old > self.upset);
            self.keep_if_within(&bar.unwrap_or_else(|| self.upset.clone()));
            self.memory.push_back(self.upset.clone());
            if self.upset < self.best.0 {
                self.record();
            }
        }
        made
    }

    /// Whether no surgery could be better off, or many attempts have gained nothing.
    pub fn is_done(&self) -> bool {
        self.attempts_left == 0
    }

    /// A first plan, which is whole however soon the search is stopped.
    fn construct(&mut self) {
        for &index in &self.movable {
            self.draft.go_home(index);
        }
        self.draft.commit();
        self.upset = self.measure();
        for index in self.troubled() {
            for yielding in [Yielding::Nobody, ALL] {
                let (loss, best) = (self.draft.losses[index], self.alone[index].0);
                if loss > best {
                    self.draft.lift(index);
                    self.insert_all([index].into(), None, [yielding, Yielding::Nobody], false);
                    self.keep_if_within(&self.upset.clone());
                }
            }
        }
        self.memory = vec![self.upset.clone(); MEMORY].into();
        self.record();
    }

    fn record(&mut self) {
        self.best = (self.upset.clone(), self.draft.places.clone());
        let troubled = self.troubled().len() as u64;
        self.attempts_left = if troubled == 0 { 0 } else { PATIENCE * (troubled + 1) };
    }

    fn keep_if_within(&mut self, bar: &Upset) {
        let upset = self.measure();
        if upset <= *bar {
            self.upset = upset;
            self.draft.commit();
        } else {
            self.draft.rewind(0);
        }
    }

    /// Those that are worse off than they would be alone, or new and needlessly the last to leave.
    fn troubled(&self) -> Vec<usize> {
        let is_due = |index: usize| self.draft.cases[index].role == Role::Due;
        let end =
            |i: usize| if is_due(i) { Some(self.alone[i].1) } else { self.draft.discharge(i) };
        let least_makespan = (0..self.alone.len()).filter_map(end).max();
        let is_troubled = |&index: &usize| {
            self.draft.losses[index] > self.alone[index].0
                || self.draft.discharge(index) > least_makespan
        };
        self.movable.iter().copied().filter(is_troubled).collect()
    }

    fn measure(&self) -> Upset {
        let Draft { instance, cases, places, losses, .. } = &self.draft;
        let makespan = (0..cases.len()).filter_map(|index| self.draft.discharge(index)).max();
        let mut upset = Upset { makespan: makespan.unwrap_or(0), ..Upset::default() };
        for &index in &self.movable {
            let (surgery, role, loss) =
                (&instance.surgeries[index], cases[index].role, losses[index]);
            let level = u64::from(surgery.level);
            match (role, &places[index]) {
                (Role::Emergency, None) => upset.emergencies_left_out.add(level, 1),
                (Role::Emergency, _) => upset.delay.add(level, loss.delay.into()),
                (_, None) => {
                    // Nobody loses a good place to one who is only as urgent, however long.
                    let claim =
                        if role == Role::Due { 2 } else { self.alone[index].0.moved.into() };
                    upset.unscheduled.add(3 * level + claim, surgery.operating_minutes.into());
                }
                (Role::Due, Some(place)) => upset.new_starts += i64::from(place.starts[0]),
                _ => {}
            }
            upset.late += i64::from(loss.late);
            if loss.moved {
                upset.other_day += u32::from(loss.other_day);
                upset.moved += 1;
                upset.urgency.add(2 * level + u64::from(!loss.other_day), 1);
                upset.shift += i64::from(loss.shift);
            }
        }
        upset
    }
}

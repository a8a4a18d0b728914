//! What each case loses against the old plan, kept up to date case by case.

use std::collections::BTreeSet;

use super::score::{Loss, Part};
use crate::Minute;
use crate::placement::Placement;
use crate::plan::Plan;

pub struct Losses {
    pub parts: Vec<Part>,
    originals: Vec<Option<Placement>>,
    outcomes: Vec<Outcome>,
    /// Those that count, and are not in their old places or lose something there.
    affected: BTreeSet<usize>,
    discharges: BTreeSet<(Minute, usize)>,
}

#[derive(Clone, Copy, Default)]
struct Outcome {
    /// Whether it takes part in the search.
    counts: bool,
    loss: Loss,
    is_original: bool,
    /// When its operation starts, and when the patient leaves.
    times: Option<(Minute, Minute)>,
}

impl Losses {
    pub fn new(plan: &Plan, parts: Vec<Part>) -> Self {
        let mut losses = Self {
            originals: parts.iter().map(Part::original).collect(),
            outcomes: vec![Outcome::default(); parts.len()],
            affected: BTreeSet::new(),
            discharges: BTreeSet::new(),
            parts,
        };
        (0..losses.parts.len()).for_each(|case| losses.update(plan, case));
        losses
    }

    pub fn count_in(&mut self, plan: &Plan, case: usize) {
        self.outcomes[case].counts = true;
        self.update(plan, case);
    }

    /// Must follow each change of `case` in `plan`.
    pub fn update(&mut self, plan: &Plan, case: usize) {
        let (own, placement) = (&plan.problem.cases[case], plan.placement(case));
        if let Some(discharge) = self.discharge(case) {
            self.discharges.remove(&(discharge, case));
        }
        let is_original = placement.is_some() && placement == self.originals[case].as_ref();
        let starts = placement.map(|place| &place.starts[..]);
        let outcome = Outcome {
            counts: self.outcomes[case].counts,
            loss: self.parts[case].loss(&own.surgery, starts, is_original),
            is_original,
            times: starts.map(|starts| (starts[own.surgery.operation.0], own.discharge(starts))),
        };
        self.discharges.extend(outcome.times.map(|(_, discharge)| (discharge, case)));
        if outcome.counts && (!is_original || outcome.loss != Loss::default()) {
            self.affected.insert(case);
        } else {
            self.affected.remove(&case);
        }
        self.outcomes[case] = outcome;
    }

    pub fn of(&self, case: usize) -> Loss {
        self.outcomes[case].loss
    }

    pub fn counts(&self, case: usize) -> bool {
        self.outcomes[case].counts
    }

    pub fn original(&self, case: usize) -> Option<&Placement> {
        self.originals[case].as_ref()
    }

    pub fn is_original(&self, case: usize) -> bool {
        self.outcomes[case].is_original
    }

    pub fn old_start(&self, case: usize) -> Option<Minute> {
        Some(self.parts[case].old.as_ref()?.operation.0)
    }

    pub fn start(&self, case: usize) -> Option<Minute> {
        Some(self.outcomes[case].times?.0)
    }

    pub fn discharge(&self, case: usize) -> Option<Minute> {
        Some(self.outcomes[case].times?.1)
    }

    pub fn affected(&self) -> impl Iterator<Item = usize> {
        self.affected.iter().copied()
    }

    /// Each discharge with its case.
    pub fn latest_first(&self) -> impl Iterator<Item = (Minute, usize)> {
        self.discharges.iter().rev().copied()
    }
}

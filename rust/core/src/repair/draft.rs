//! A plan under repair, with every change undoable.

use std::sync::Arc;

use super::case::{Case, Loss, Role};
use super::ledger::{Ledger, span};
use crate::Minute;
use crate::instance::Instance;
use crate::placement::kernel::Isa;
use crate::placement::timeline::Placement;

pub struct Draft {
    pub instance: Arc<Instance>,
    pub cases: Vec<Case>,
    pub now: Minute,
    pub ledger: Ledger,
    pub places: Vec<Option<Placement>>,
    pub losses: Vec<Loss>,
    homes: Vec<Option<Placement>>,
    journal: Vec<(usize, Option<Placement>)>,
}

impl Draft {
    /// With only the fixed surgeries in it.
    pub fn new(instance: Arc<Instance>, isa: Isa, cases: Vec<Case>, now: Minute) -> Self {
        let mut draft = Self {
            ledger: Ledger::new(instance.clone(), isa, &cases),
            places: vec![None; cases.len()],
            losses: vec![Loss { left_out: true, ..Loss::default() }; cases.len()],
            homes: cases.iter().map(Case::home).collect(),
            journal: Vec::new(),
            instance,
            cases,
            now,
        };
        for index in 0..draft.cases.len() {
            if draft.cases[index].role == Role::Fixed {
                draft.write(index, draft.homes[index].clone());
            }
        }
        draft
    }

    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn rewind(&mut self, mark: usize) {
        for (index, place) in self.journal.split_off(mark).into_iter().rev() {
            self.write(index, place);
        }
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn lift(&mut self, index: usize) {
        self.set(index, None);
    }

    pub fn is_home(&self, index: usize) -> bool {
        !self.losses[index].left_out && !self.losses[index].moved && self.homes[index].is_some()
    }

    pub fn discharge(&self, index: usize) -> Option<Minute> {
        let (surgery, place) = (&self.instance.surgeries[index], self.places[index].as_ref()?);
        Some(place.starts.last()? - surgery.offsets.last()? + surgery.stay)
    }

    /// Puts a surgery back in its old place, if that is free.
    pub fn go_home(&mut self, index: usize) -> bool {
        self.homes[index].clone().and_then(|home| self.take(index, home, |_| false)).is_some()
    }

    /// Puts a surgery at `place`, and returns those that it lifted to make room. If that breaks a
    /// rule, or takes lifting one that does not yield, nothing changes.
    pub fn take(
        &mut self,
        index: usize,
        place: Placement,
        yields: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let instance = self.instance.clone();
        let (surgery, starts) = (&instance.surgeries[index], &place.starts);
        let wait =
            |i: usize| starts[i] - starts[i - 1] - surgery.offsets[i] + surgery.offsets[i - 1];
        let needs = || {
            let units = surgery.needs.iter().zip(&place.units);
            units.map(|(need, &unit)| (need, unit, span(surgery, need, starts)))
        };
        let is_allowed = starts[0] >= surgery.release.max(self.now)
            && (1..starts.len()).all(|step| (0..=instance.max_wait).contains(&wait(step)))
            && needs().all(|(need, unit, span)| self.ledger.is_open(need, unit, span));
        if !is_allowed {
            return None;
        }
        let (mark, mut lifted) = (self.mark(), Vec::new());
        self.set(index, Some(place.clone()));
        for (need, unit, span) in needs() {
            while let Some(crowd) = self.ledger.crowd(need, unit, span) {
                let others = crowd.into_iter().filter(|&other| other != index && yields(other));
                let ease = |&other: &usize| (!self.is_home(other), instance.surgeries[other].level);
                let Some(other) = others.max_by_key(ease) else {
                    self.rewind(mark);
                    return None;
                };
                self.lift(other);
                lifted.push(other);
            }
        }
        Some(lifted)
    }

    fn set(&mut self, index: usize, place: Option<Placement>) {
        let before = self.write(index, place);
        self.journal.push((index, before));
    }

    fn write(&mut self, index: usize, place: Option<Placement>) -> Option<Placement> {
        if let Some(before) = &self.places[index] {
            self.ledger.release(index, before);
        }
        self.losses[index] = Loss { left_out: true, ..Loss::default() };
        if let Some(after) = &place {
            self.ledger.book(index, after);
            let (surgery, at_home) = (&self.instance.surgeries[index], place == self.homes[index]);
            self.losses[index] = self.cases[index].loss(surgery, &after.starts, at_home);
        }
        std::mem::replace(&mut self.places[index], place)
    }
}

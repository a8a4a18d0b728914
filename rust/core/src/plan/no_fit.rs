//! Remembers which cases found no place, so that longer ones of their kind need not look.
//!
//! On a long waiting list most cases fit nowhere, and each would search every session in vain.

use std::collections::BTreeMap;

use super::Plan;
use super::feature::Feature;
use super::features::each;
use super::model::case::Case;
use super::rule_set::Rules;
use super::slots::{Keeping, Slot, Yields};
use crate::Minute;

/// By kind of operation, the cases that found no place. Good for as long as no case leaves the plan
/// that was in the way of one of them.
#[derive(Default)]
pub struct NoFit(BTreeMap<Vec<u64>, Vec<Failed>>);

struct Failed {
    case: usize,
    /// Whether its operation is what does not fit, once that has been asked.
    is_operation: Option<bool>,
}

impl NoFit {
    /// The result of `search`, which is skipped if an operation that asks for no more has no time.
    /// `operation_fits` tells whether that of a case would fit without its other steps.
    pub fn unless_hopeless<T>(
        &mut self,
        plan: &Plan,
        index: usize,
        search: impl FnOnce() -> Option<T>,
        operation_fits: impl Fn(usize) -> bool,
    ) -> Option<T> {
        let (cases, case) = (&plan.problem.cases, &plan.problem.cases[index]);
        let failed = self.0.entry(plan.kind_of_operation(index)).or_default();
        let asks_no_more = |other: &Case| {
            let mut pairs = other.operation_needs().zip(case.operation_needs());
            (other.is_mandatory
                || !case.is_mandatory && other.standing.far_behind <= case.standing.far_behind)
                && soonest(other) <= soonest(case)
                && pairs.all(|((_, theirs), (_, own))| theirs.length() <= own.length())
        };
        // A longer operation shifts the other steps, perhaps to times that are free. So a case
        // speaks for others only if its operation is what does not fit.
        let speaks = |other: &mut Failed| {
            asks_no_more(&cases[other.case])
                && *other.is_operation.get_or_insert_with(|| !operation_fits(other.case))
        };
        if failed.iter_mut().rev().any(speaks) {
            return None;
        }
        failed.retain(|other| other.is_operation != Some(false));
        let found = search();
        // One that comes after another never does, because that one may be all that is in its way.
        if found.is_none() && case.after.is_none() {
            failed.push(Failed { case: index, is_operation: None });
        }
        found
    }
}

impl Plan {
    /// Whether the first operating step of `case` has a time, whatever its other steps need.
    pub(super) fn operation_fits(&self, case: usize, yields: Yields) -> bool {
        let own = &self.problem.cases[case];
        // Not from the plan's `now`: with a longer lead, that would be later than for others.
        let slot = Slot { earliest: own.surgery.release, ..Slot::ANY };
        let needs: Vec<_> = own.operation_needs().map(|(number, _)| number).collect();
        let keeping =
            Keeping { needs: Some(&needs), rules: self.rules_of_operations(), own_steps: false };
        self.earliest_keeping(case, slot, keeping, &self.staying(case, yields)).is_some()
    }

    fn rules_of_operations(&self) -> Rules {
        self.rules.among(Rules::FOR_PEOPLE.and(Rules::FOR_WHOLE_DAYS))
    }

    /// All that decides whether that step has a time, apart from its length and its release.
    pub(super) fn kind_of_operation(&self, index: usize) -> Vec<u64> {
        let (case, rules) = (&self.problem.cases[index], self.rules_of_operations());
        let step = case.operations[0];
        let held_beyond = case.theatre_need().length() - step.duration - step.cleaning;
        let mut kind = vec![if rules == Rules::NONE { 0 } else { held_beyond as u64 }];
        for (number, need) in case.operation_needs() {
            kind.extend([need.pool, case.terms[number].overtime as usize].map(|own| own as u64));
            kind.extend(need.classes.iter().copied().map(u64::from));
        }
        each!(&self.features, |number, feature| if rules.has(number) {
            feature.likeness(index, &mut kind);
        });
        kind
    }
}

fn soonest(case: &Case) -> Minute {
    case.surgery.release.saturating_add(case.lead())
}

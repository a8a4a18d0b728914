//! Remembers which cases found no place, so that longer ones of their kind need not look.
//!
//! On a long waiting list most cases fit nowhere, and each would search every session in vain.

use std::collections::BTreeMap;

use super::problem::Case;

/// A priority, with each need's pool and classes.
type Kind<'a> = (u32, Vec<(usize, &'a [u32])>);

/// Good for as long as no case leaves the plan that was in the way of one that is remembered.
#[derive(Default)]
pub struct NoFit<'a>(BTreeMap<Kind<'a>, Vec<&'a Case>>);

impl<'a> NoFit<'a> {
    /// The result of `search`, which is skipped if a case that asks for no more has found nothing.
    pub fn unless_hopeless<T>(
        &mut self,
        case: &'a Case,
        search: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let surgery = &case.surgery;
        // With several steps, a longer one shifts the others, perhaps to times that are free.
        // And its needs do not tell all that the hospital's own rules ask of a case.
        let is_linked = case.after.is_some() || !case.followers.is_empty();
        if surgery.offsets.len() > 1
            || is_linked
            || case.hours.is_some()
            || !case.surgeons.is_empty()
        {
            return search();
        }
        let needs = surgery.needs.iter().map(|need| (need.pool, &need.classes[..]));
        let failed = self.0.entry((surgery.level, needs.collect())).or_default();
        let asks_no_more = |other: &&Case| {
            let mut pairs = other.surgery.needs.iter().zip(&surgery.needs);
            other.surgery.release <= surgery.release
                && pairs.all(|(theirs, own)| theirs.end <= own.end)
        };
        if failed.iter().rev().any(asks_no_more) {
            return None;
        }
        let found = search();
        failed.extend(found.is_none().then_some(case));
        found
    }
}

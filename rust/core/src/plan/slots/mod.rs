//! The earliest place for one case in a plan, by the slot search that the decoder uses too.

mod lining_up;
mod people;
mod slot;

use super::Plan;
use super::model::description::UNCHOSEN;
use super::rule_set::Rules;
use super::state::bookings::NOBODY;
use crate::placement::Placement;
use crate::placement::shifts::Shifts;
use lining_up::LiningUp;
pub use slot::{Keeping, Slot};

/// Tells of a case whether a search may act as if it were not there.
pub type Yields<'a> = &'a dyn Fn(usize) -> bool;
pub const NOBODY_YIELDS: Yields = &|_| false;

/// A number below 256 that is drawn for `case` from `seed`, so that a random set of cases can
/// yield without being listed.
#[inline]
pub fn lot(case: usize, seed: u64) -> u16 {
    fastrand::Rng::with_seed(seed ^ (case as u64) << 20).u16(..256)
}

impl Plan {
    /// The earliest placement of `case` within `slot`, were the cases that yield not there. Its own
    /// bookings are never in the way, and those of the cases that it comes after always are.
    pub fn earliest(&self, case: usize, slot: Slot, yields: Yields) -> Option<Placement> {
        let slot = Slot { earliest: slot.earliest.max(self.release(case)), ..slot };
        let keeping = Keeping { needs: None, rules: self.rules, own_steps: true };
        let stays = self.staying(case, yields);
        let mut found = self.earliest_keeping(case, slot, keeping, &stays)?;
        found.bay = self.bay_for(case, &found, &stays);
        Some(found)
    }

    /// The earliest placement that keeps some of the rules, beside the bookings that stay.
    pub(super) fn earliest_keeping(
        &self,
        case: usize,
        slot: Slot,
        keeping: Keeping,
        stays: &dyn Fn(u32) -> bool,
    ) -> Option<Placement> {
        LiningUp::new(self, case, keeping, stays).earliest(slot)
    }

    /// As `earliest`, but the patient comes in no sooner than the operation requires.
    pub fn find(&self, case: usize, slot: Slot, yields: Yields) -> Option<Placement> {
        let (found, own) = (self.earliest(case, slot, yields)?, &self.problem.cases[case]);
        let just_in_time = own.operation(&found.starts).0 - own.lead();
        if just_in_time == found.starts[0] {
            return Some(found);
        }
        let later = Slot { earliest: just_in_time, latest: just_in_time, ..slot };
        let as_early =
            |other: &Placement| own.operation(&other.starts) == own.operation(&found.starts);
        self.earliest(case, later, yields).filter(as_early).or(Some(found))
    }

    /// `place` with a person who is free for each choice that it has left open, if there is one
    /// and its rooms are free too. Those who are `preferred` are taken first.
    pub fn with_people(
        &self,
        case: usize,
        place: &Placement,
        preferred: &[u32],
        yields: Yields,
    ) -> Option<Placement> {
        let (own, stays) = (&self.problem.cases[case], self.staying(case, yields));
        let rules = self.rules.among(Rules::FOR_PEOPLE.and(Rules::STAY_HOURS));
        let keeping = Keeping { needs: None, rules, own_steps: true };
        let mut search = LiningUp::new(self, case, keeping, &stays);
        search.preferred = preferred;
        for (number, (need, &unit)) in own.surgery.needs.iter().zip(&place.units).enumerate() {
            let is_open = unit == UNCHOSEN && self.problem.kind(need).choice().is_some();
            search.trial.decided[number] = (!is_open).then_some(unit);
        }
        let mut shifts = Shifts::new(self.problem.max_wait);
        shifts.reset(place.starts.len(), place.starts[0]);
        for (step, (start, offset)) in place.starts.iter().zip(&own.surgery.offsets).enumerate() {
            shifts.raise(step, start - offset);
        }
        let surgeon = own.surgeon_at(place).map(|person| person as u32);
        let found = search.search(&mut shifts, place.starts[0], surgeon);
        found
            .filter(|found| found.starts == place.starts)
            .map(|own| Placement { bay: place.bay, ..own })
    }

    /// Where to look for a place for `case` in `session`.
    #[inline]
    pub fn slot(&self, case: usize, session: usize) -> Slot {
        let (lead, own) = (self.problem.cases[case].lead(), &self.sessions.all[session]);
        let (earliest, latest) = (own.starts.start - lead, own.starts.end - 1 - lead);
        Slot { earliest, latest, theatre: Some(own.unit), surgeon: None }
    }

    /// Tells of a booking's case whether it is in the way of `case`.
    pub(super) fn staying(&self, case: usize, yields: Yields) -> impl Fn(u32) -> bool {
        let is_needed = move |other: usize| self.problem.predecessors(case).contains(&other);
        move |other| {
            let index = other as usize;
            other == NOBODY || (index != case && (!yields(index) || is_needed(index)))
        }
    }
}

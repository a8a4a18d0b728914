//! The earliest place for one case in a plan, by the slot search that the decoder uses too.

use smallvec::{SmallVec, smallvec};

use super::Plan;
use super::bookings::NOBODY;
use super::rules::{capacity, window};
use crate::placement::Placement;
use crate::placement::shifts::Shifts;
use crate::{FOREVER, Minute};

/// Where to look.
#[derive(Clone, Copy)]
pub struct Slot {
    /// The first and the last admission.
    pub earliest: Minute,
    pub latest: Minute,
    /// The unit of the operating room, if only one will do.
    pub theatre: Option<u32>,
}

impl Slot {
    pub const ANY: Self = Self { earliest: 0, latest: FOREVER, theatre: None };
}

/// A number below 256 that is drawn for `case` from `seed`, so that a random set of cases can
/// yield without being listed.
#[inline]
pub fn lot(case: usize, seed: u64) -> u16 {
    fastrand::Rng::with_seed(seed ^ (case as u64) << 20).u16(..256)
}

impl Plan {
    /// The earliest placement of `case` within `slot`, were the cases that `yield` not there.
    /// Its own bookings, if it has any, are never in the way.
    pub fn earliest(
        &self,
        case: usize,
        slot: Slot,
        yields: impl Fn(usize) -> bool,
    ) -> Option<Placement> {
        let slot = Slot { earliest: slot.earliest.max(self.release(case)), ..slot };
        let stays = self.staying(case, yields);
        if self.problem.cases[case].has_self_conflicts {
            return self.earliest_on_timeline(case, slot, &stays);
        }
        self.line_up(case, slot, |_| true, stays)
    }

    /// As `earliest`, but the patient comes in no sooner than the operation requires.
    pub fn find(
        &self,
        case: usize,
        slot: Slot,
        yields: impl Fn(usize) -> bool,
    ) -> Option<Placement> {
        let (found, own) = (self.earliest(case, slot, &yields)?, &self.problem.cases[case]);
        let just_in_time = own.operation(&found.starts).0 - own.lead();
        if just_in_time == found.starts[0] {
            return Some(found);
        }
        let later = Slot { earliest: just_in_time, latest: just_in_time, ..slot };
        let as_early =
            |other: &Placement| own.operation(&other.starts) == own.operation(&found.starts);
        self.earliest(case, later, yields).filter(as_early).or(Some(found))
    }

    /// Tells of a booking's case whether it is in the way of `case`.
    pub(super) fn staying(
        &self,
        case: usize,
        yields: impl Fn(usize) -> bool,
    ) -> impl Fn(u32) -> bool {
        move |other| other == NOBODY || (other as usize != case && !yields(other as usize))
    }

    /// The first times at which each of the `wanted` needs, taken alone, is free.
    #[inline]
    pub(super) fn line_up(
        &self,
        index: usize,
        slot: Slot,
        wanted: impl Fn(usize) -> bool,
        stays: impl Fn(u32) -> bool,
    ) -> Option<Placement> {
        let (problem, case) = (&*self.problem, &self.problem.cases[index]);
        let (needs, offsets) = (&case.surgery.needs, &case.surgery.offsets);
        let latest = slot.latest.min(FOREVER);
        (slot.earliest <= latest).then_some(())?;
        let mut shifts = Shifts::new(problem.max_wait);
        shifts.reset(offsets.len(), slot.earliest);
        let mut units: SmallVec<[u32; 8]> = smallvec![0; needs.len()];
        shifts.settle(needs.len(), 0, latest, |shifts, number| {
            let need = &needs[number];
            let (start, until) = shifts.span(need);
            let mut best = (!wanted(number)).then_some(start);
            let mut resources = problem.resources_of(need.pool);
            let first = resources.start;
            if let Some(unit) = slot.theatre.filter(|_| number == case.operations[0].need) {
                resources = first + unit as usize..first + unit as usize + 1;
            }
            let waits = (need.first as Minute).saturating_mul(problem.max_wait);
            for resource in resources {
                if best == Some(start) {
                    break;
                }
                let by = best.map_or((latest + need.start).saturating_add(waits), |best| best - 1);
                if let Some(time) =
                    self.first_free(index, number, resource, (start, until), by, &stays)
                {
                    (best, units[number]) = (Some(time), (resource - first) as u32);
                }
            }
            Some((need.first, start - need.start, best? - need.start))
        })?;
        let starts = offsets.iter().enumerate().map(|(step, offset)| shifts.get(step) + offset);
        Some(Placement { starts: starts.collect(), units })
    }

    /// The first start on `resource`, from `start` to `latest`, of a booking that reaches `until`.
    #[inline]
    fn first_free(
        &self,
        case: usize,
        need: usize,
        resource: usize,
        (start, until): (Minute, Minute),
        latest: Minute,
        stays: impl Fn(u32) -> bool,
    ) -> Option<Minute> {
        let (case, bookings) = (&self.problem.cases[case], &self.state.bookings[resource]);
        let resource = &self.problem.resources[resource];
        let spare = resource.units.checked_sub(case.units_wanted[need])?;
        let need = &case.surgery.needs[need];
        for window in window::open_after(resource, need, until - 1) {
            if window.opens > latest {
                break;
            }
            let (span, last) = ((start.max(window.opens), until), window.closes - need.length());
            let found =
                capacity::earliest(bookings, spare, span, need.length(), last.min(latest), &stays);
            if found.is_some() {
                return found;
            }
        }
        None
    }
}

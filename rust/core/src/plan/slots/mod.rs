//! The earliest place for one case in a plan, by the slot search that the decoder uses too.

mod branching;
mod people;

use smallvec::{SmallVec, smallvec};

use super::Plan;
use super::bookings::NOBODY;
use super::problem::{OperatingStep, Terms, UNCHOSEN};
use super::rules::{capacity, window};
use crate::instance::Need;
use crate::placement::Placement;
use crate::placement::shifts::Shifts;
use crate::{FOREVER, Minute};
use branching::Branching;

type Listed<'a> = Option<(usize, &'a OperatingStep)>;

/// Where to look.
#[derive(Clone, Copy)]
pub struct Slot {
    /// The first and the last admission.
    pub earliest: Minute,
    pub latest: Minute,
    /// The unit of the operating room, if only one will do.
    pub theatre: Option<u32>,
    /// Likewise the person, where there is a choice of surgeons.
    pub surgeon: Option<u32>,
}

impl Slot {
    pub const ANY: Self = Self { earliest: 0, latest: FOREVER, theatre: None, surgeon: None };
}

/// What a search keeps to. Leaving something out shows whether that is what keeps a case out.
#[derive(Clone, Copy)]
pub struct Keeping<'a> {
    /// All of them, if None.
    pub needs: Option<&'a [usize]>,
    /// Of cases, minutes and rooms.
    pub daily_limits: [bool; 3],
    pub stay_hours: bool,
    pub list_limits: bool,
    /// Whether its own steps can be in each other's way.
    pub own_steps: bool,
}

impl Keeping<'_> {
    pub const ALL: Self = Self {
        needs: None,
        daily_limits: [true; 3],
        stay_hours: true,
        list_limits: true,
        own_steps: true,
    };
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
        let own = &self.problem.cases[case];
        if self.limits_lists && own.surgery.offsets.len() > 1 {
            return self.earliest_within_limits(case, slot, &yields);
        }
        if own.has_own_rules || own.has_self_conflicts {
            return self.earliest_by_branching(case, slot, &yields);
        }
        self.line_up(case, slot, self.staying(case, yields))
    }

    /// The searches hold each operation to the limits by itself, and at its soonest within a stay.
    /// So a list can still refuse what they find.
    #[inline(never)]
    fn earliest_within_limits(
        &self,
        case: usize,
        mut slot: Slot,
        yields: &impl Fn(usize) -> bool,
    ) -> Option<Placement> {
        let (own, before) = (&self.problem.cases[case], self.problem.predecessors(case));
        let stays = self.staying(case, |other| yields(other) && !before.contains(&other));
        loop {
            let found = match own.has_own_rules || own.has_self_conflicts {
                true => self.earliest_by_branching(case, slot, yields)?,
                false => self.line_up(case, slot, &stays)?,
            };
            let is_exact =
                own.operations.len() == 1 && own.theatre_need().first == own.operations[0].step;
            match (!is_exact).then(|| self.refused_until(case, &found, &stays)).flatten() {
                Some(earliest) => slot.earliest = earliest,
                None => return Some(found),
            }
        }
    }

    #[inline(never)]
    fn earliest_by_branching(
        &self,
        case: usize,
        slot: Slot,
        yields: &impl Fn(usize) -> bool,
    ) -> Option<Placement> {
        let slot = Slot { earliest: slot.earliest.max(self.may_follow_from(case)?), ..slot };
        let before = self.problem.predecessors(case);
        let stays = self.staying(case, |other| yields(other) && !before.contains(&other));
        let found = Branching::new(self, case, Keeping::ALL, stays).earliest(slot)?;
        let is_in_time = self.followers_too_soon(case, &found).all(yields);
        is_in_time.then_some(found)
    }

    /// The earliest placement that keeps some of the rules, whatever comes before or after it.
    pub(super) fn earliest_keeping(
        &self,
        case: usize,
        slot: Slot,
        keeping: Keeping,
        stays: &dyn Fn(u32) -> bool,
    ) -> Option<Placement> {
        Branching::new(self, case, keeping, stays).earliest(slot)
    }

    /// `place` with a person who is free for each choice that it has left open, if there is one
    /// and its rooms are free too. Those who are `preferred` are taken first.
    pub fn with_people(
        &self,
        case: usize,
        place: &Placement,
        preferred: &[u32],
        yields: impl Fn(usize) -> bool,
    ) -> Option<Placement> {
        let (own, stays) = (&self.problem.cases[case], self.staying(case, yields));
        let keeping = Keeping { list_limits: false, ..Keeping::ALL };
        let mut search = Branching::new(self, case, keeping, &stays as &dyn Fn(u32) -> bool);
        search.preferred = preferred;
        for ((need, &unit), decided) in
            own.surgery.needs.iter().zip(&place.units).zip(&mut search.decided)
        {
            *decided = (unit != UNCHOSEN || self.problem.choice(need).is_none()).then_some(unit);
        }
        let mut shifts = Shifts::new(self.problem.max_wait);
        shifts.reset(place.starts.len(), place.starts[0]);
        for (step, (start, offset)) in place.starts.iter().zip(&own.surgery.offsets).enumerate() {
            shifts.raise(step, start - offset);
        }
        let surgeon = own.surgeon_at(place).map(|person| person as u32);
        search
            .search(&mut shifts, place.starts[0], surgeon)
            .filter(|found| found.starts == place.starts)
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

    /// The first times at which each need, taken alone, is free. The case must have none of the
    /// hospital's own rules.
    #[inline]
    fn line_up(&self, index: usize, slot: Slot, stays: impl Fn(u32) -> bool) -> Option<Placement> {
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
            let mut best = None;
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
                let terms = Terms { overtime: 0, ..case.terms[number] };
                let listed = self.listed(index, number);
                if let Some(time) =
                    self.first_free((need, terms, listed), resource, (start, until), by, &stays)
                {
                    (best, units[number]) = (Some(time), (resource - first) as u32);
                }
            }
            Some((need.first, start - need.start, best? - need.start))
        })?;
        let starts = offsets.iter().enumerate().map(|(step, offset)| shifts.get(step) + offset);
        Some(Placement { starts: starts.collect(), units })
    }

    /// The case and its operation, if need `need` is for a place on a list that has limits.
    #[inline(always)]
    fn listed(&self, case: usize, need: usize) -> Listed<'_> {
        let own = &self.problem.cases[case];
        (self.limits_lists && !own.outside_theatres).then_some(())?;
        Some((case, own.operations.iter().find(|step| step.need == need)?))
    }

    /// The first start on `resource`, from `start` to `latest`, of a booking that reaches `until`.
    #[inline(always)]
    fn first_free(
        &self,
        (need, terms, listed): (&Need, Terms, Listed),
        resource: usize,
        (start, until): (Minute, Minute),
        latest: Minute,
        stays: impl Fn(u32) -> bool,
    ) -> Option<Minute> {
        let room = resource;
        let (bookings, resource) =
            (&self.state.bookings[resource], &self.problem.resources[resource]);
        let spare = resource.units.checked_sub(terms.units)?;
        for (window, ends) in window::open_after(resource, need, terms.overtime, until - 1) {
            if window.opens > latest {
                break;
            }
            let (span, last) = ((start.max(window.opens), until), ends - need.length());
            let last = if terms.overtime > 0 { last.min(window.closes - 1) } else { last };
            let found =
                capacity::earliest(bookings, spare, span, need.length(), last.min(latest), &stays);
            // Later on the same list, the case would only finish later.
            let may_join = |time: Minute, (case, step): (usize, &OperatingStep)| {
                let start = time - need.start + self.problem.cases[case].surgery.offsets[step.step];
                self.may_join(case, &[(step, start)], (room, window), &stays)
            };
            if found.is_some_and(|time| listed.is_none_or(|listed| may_join(time, listed))) {
                return found;
            }
        }
        None
    }
}

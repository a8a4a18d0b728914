//! The slot search for a case whose needs depend on each other: on the surgeon who is chosen, on
//! the theatre that a person is limited to, or on the rooms of its own earlier steps.
//!
//! It raises the starts as the plain search does. Where a raise would depend on which room or
//! person a need gets, it tries each in turn.

use smallvec::{SmallVec, smallvec};

use super::{Keeping, Slot};
use crate::instance::Need;
use crate::placement::Placement;
use crate::placement::shifts::Shifts;
use crate::plan::Plan;
use crate::plan::bookings::Booking;
use crate::plan::problem::{Case, Problem, UNCHOSEN};
use crate::plan::rules::capacity;
use crate::{FOREVER, Minute};

/// Choices grow exponentially with the steps that clash. Past this many, the best so far stands.
const MOST_CHOICES: u32 = 20_000;
/// Steps that keep each other out can push each other on for ever, so such raises are counted.
const MOST_OWN_RAISES: u32 = 2000;

pub(super) struct Branching<'a, S> {
    pub plan: &'a Plan,
    pub problem: &'a Problem,
    pub index: usize,
    pub case: &'a Case,
    /// With the blocks that are open to the surgeon in question.
    pub needs: &'a [Need],
    pub keeping: Keeping<'a>,
    pub stays: S,
    /// The last start of the first step.
    pub latest: Minute,
    /// By need: the unit that it must have, and the one that it has at the present starts.
    pub decided: SmallVec<[Option<u32>; 12]>,
    pub units: SmallVec<[u32; 8]>,
    /// People who are taken before any others.
    pub preferred: &'a [u32],
    /// The need whose room or person must be decided before the search can go on.
    pub undecided: Option<usize>,
    pub own_raises_left: u32,
    choices_left: u32,
    best: Option<Placement>,
}

impl<'a, S: Fn(u32) -> bool> Branching<'a, S> {
    pub fn new(plan: &'a Plan, index: usize, keeping: Keeping<'a>, stays: S) -> Self {
        let case = &plan.problem.cases[index];
        let needs = &case.surgery.needs;
        Self {
            plan,
            problem: &plan.problem,
            index,
            case,
            needs,
            keeping,
            stays,
            latest: FOREVER,
            decided: smallvec![None; needs.len()],
            units: smallvec![UNCHOSEN; needs.len()],
            preferred: &[],
            undecided: None,
            own_raises_left: 0,
            choices_left: 0,
            best: None,
        }
    }

    pub fn earliest(mut self, slot: Slot) -> Option<Placement> {
        let earliest = match self.case.hours.as_ref().filter(|_| self.keeping.stay_hours) {
            Some(hours) => slot.earliest.max(hours.next_admission(self.plan.now)?),
            None => slot.earliest,
        };
        let mut shifts = Shifts::new(self.problem.max_wait);
        shifts.reset(self.case.surgery.offsets.len(), earliest);
        self.decided[self.case.operations[0].need] = slot.theatre;
        self.search(&mut shifts, slot.latest.min(FOREVER), slot.surgeon)
    }

    /// From `shifts` on, with `surgeon` or else the one who can operate soonest.
    pub fn search(
        &mut self,
        shifts: &mut Shifts,
        latest: Minute,
        surgeon: Option<u32>,
    ) -> Option<Placement> {
        let case = self.case;
        self.latest = latest;
        if case.surgeons.is_empty() {
            return self.with_any_rooms(shifts);
        }
        let mut best = None::<Placement>;
        for own in case.surgeons.iter().filter(|own| surgeon.is_none_or(|s| s == own.person)) {
            self.needs = &own.needs;
            for (decided, terms) in self.decided.iter_mut().zip(&case.terms) {
                *decided = if terms.is_surgeon { Some(own.person) } else { *decided };
            }
            let Some(found) = self.with_any_rooms(&mut shifts.clone()) else { continue };
            let key = |place: &Placement| (case.operation(&place.starts).0, self.tie(place));
            if best.as_ref().is_none_or(|best| key(&found) < key(best)) {
                self.latest = latest.min(case.operation(&found.starts).0 - case.lead());
                best = Some(found);
            }
        }
        best
    }

    /// Of surgeons who are equally soon, best one who is in that theatre on the day, then one who
    /// is in no other.
    fn tie(&self, place: &Placement) -> u8 {
        let room = self.problem.resource(self.case, self.case.operations[0].need, place) as u32;
        let day = self.problem.treatment(self.case, Some(place)).day;
        let own = self.case.surgeon_at(place).map_or(&[][..], |s| self.plan.operations_on(s, day));
        let others = own.iter().filter(|operation| (self.stays)(operation.case));
        others.map(|operation| if operation.room == room { 0 } else { 2 }).min().unwrap_or(1)
    }

    fn with_any_rooms(&mut self, shifts: &mut Shifts) -> Option<Placement> {
        let latest = self.latest;
        self.choices_left = MOST_CHOICES;
        self.explore(shifts);
        self.latest = latest;
        self.best.take()
    }

    fn explore(&mut self, shifts: &mut Shifts) {
        self.own_raises_left = MOST_OWN_RAISES;
        let is_settled = self.settle(shifts).is_some();
        let undecided = self.undecided.take();
        if !is_settled && undecided.is_none() {
            return;
        }
        let offsets = self.case.surgery.offsets.iter().enumerate();
        let starts: SmallVec<_> = offsets.map(|(step, offset)| shifts.get(step) + offset).collect();
        let may_win = |search: &Self| search.best.as_ref().is_none_or(|best| starts < best.starts);
        if let Some(need) = undecided {
            let (problem, own) = (self.problem, &self.needs[need]);
            let rooms = 0..problem.resources_of(own.pool).len() as u32;
            for unit in rooms.chain(problem.choice(own).unwrap_or_default().iter().copied()) {
                if self.choices_left > 0 && may_win(self) {
                    self.choices_left -= 1;
                    self.decided[need] = Some(unit);
                    self.explore(&mut shifts.clone());
                }
            }
            self.decided[need] = None;
        } else if may_win(self) {
            self.latest = starts[0];
            self.best = Some(Placement { starts, units: self.units.clone() });
        }
    }

    /// Each need alone comes first, then the people of each step together, then its own clashes.
    fn settle(&mut self, shifts: &mut Shifts) -> Option<()> {
        let (needs, steps) = (self.needs.len(), &self.case.staffed_steps);
        let clashes =
            if self.case.has_self_conflicts && self.keeping.own_steps { needs } else { 0 };
        // The first lookup is never repeated, so it must be one that raises nothing.
        shifts.settle(1 + needs + steps.len() + clashes, 0, self.latest, |shifts, turn| {
            let (step, least) = match turn.checked_sub(1) {
                None => (0, shifts.get(0)),
                Some(need) if need < needs => (self.needs[need].first, self.alone(shifts, need)?),
                Some(turn) => match steps.get(turn - needs) {
                    Some(&step) => (step, self.with_people(shifts, step)?),
                    None => {
                        let need = turn - needs - steps.len();
                        (self.needs[need].first, self.beside_own_steps(shifts, need)?)
                    }
                },
            };
            Some((step, shifts.get(step), least))
        })
    }

    #[inline]
    pub fn wants(&self, need: usize) -> bool {
        self.keeping.needs.is_none_or(|needs| needs.contains(&need))
    }

    /// The last shift of `step` that the latest admission allows.
    #[inline]
    pub fn last_shift(&self, step: usize) -> Minute {
        let waits = (step as Minute).saturating_mul(self.problem.max_wait);
        self.latest.saturating_add(waits).min(FOREVER)
    }

    /// The least shift at which need `number` is free. Roles are left to `with_people`.
    #[inline]
    fn alone(&mut self, shifts: &Shifts, number: usize) -> Option<Minute> {
        let need = &self.needs[number];
        let units = match self.decided[number] {
            Some(unit) => unit..unit + 1,
            None => 0..self.problem.resources_of(need.pool).len() as u32,
        };
        let is_role = units.is_empty() && self.problem.choice(need).is_some();
        if is_role || !self.wants(number) {
            self.units[number] = units.start;
            return Some(shifts.get(need.first));
        }
        let (mut start, mut until) = shifts.span(need);
        let is_stay = self.case.terms[number].is_stay && self.keeping.stay_hours;
        let hours = self.case.hours.as_ref().filter(|_| is_stay);
        if let Some(hours) = hours {
            let cleaning = need.end - self.case.surgery.stay;
            (start, until) =
                (hours.admission_for(start)?, hours.discharge_for(until - cleaning)? + cleaning);
        }
        let mut best = None;
        for unit in units {
            let by = best.map_or(self.last_shift(need.first) + need.start, |best| best - 1);
            let resource = self.problem.unit_of(need.pool, unit);
            if let Some(time) = self.first_free(number, resource, (start, until), by) {
                (best, self.units[number]) = (Some(time), unit);
                if time == start {
                    return Some(shifts.get(need.first));
                }
            }
        }
        hours.map_or(Some(best? - need.start), |hours| hours.next_admission(best?))
    }

    #[inline]
    pub fn first_free(
        &self,
        need: usize,
        resource: usize,
        span: (Minute, Minute),
        latest: Minute,
    ) -> Option<Minute> {
        let terms = self.case.terms[need];
        let listed = self.plan.listed(self.index, need).filter(|_| self.keeping.list_limits);
        self.plan.first_free(
            (&self.needs[need], terms, listed),
            resource,
            span,
            latest,
            &self.stays,
        )
    }

    /// The least shift at which need `number` has its unit beside those of the earlier steps.
    fn beside_own_steps(&mut self, shifts: &Shifts, number: usize) -> Option<Minute> {
        let (needs, need) = (self.needs, &self.needs[number]);
        let span = shifts.span(need);
        let shares = |&other: &usize| {
            needs[other].may_clash(need)
                && self.units[other] == self.units[number]
                && self.wants(other)
                && shifts.span(&needs[other]).1 > span.0
        };
        let earlier: SmallVec<[usize; 4]> = (0..needs.len()).filter(shares).collect();
        if earlier.is_empty() || !self.wants(number) {
            return Some(shifts.get(need.first));
        }
        if self.problem.is_room(need) {
            let mut involved = [number].into_iter().chain(earlier.iter().copied());
            self.undecided = involved.find(|&other| self.decided[other].is_none());
            self.undecided.is_none().then_some(())?;
        }
        let resource = self.problem.unit_of(need.pool, self.units[number]);
        let spare = self.problem.resources[resource].units - self.case.terms[number].units;
        let own = earlier.iter().map(|&other| {
            let (start, end) = shifts.span(&needs[other]);
            Booking { start, end, case: self.index as u32 }
        });
        let others = self.plan.state.bookings[resource].during(span);
        let mut all: Vec<_> = others.filter(|b| (self.stays)(b.case)).copied().chain(own).collect();
        all.sort_by_key(|booking| booking.start);
        let Some(running) = capacity::first_over(all.iter(), spare) else {
            return Some(shifts.get(need.first));
        };
        let outlasts_any_wait = |&&other: &&usize| {
            let waits = need.first.saturating_sub(needs[other].last) as Minute;
            needs[other].end - need.start > waits.saturating_mul(self.problem.max_wait)
        };
        (earlier.iter().filter(outlasts_any_wait).count() <= spare as usize).then_some(())?;
        self.own_raises_left = self.own_raises_left.checked_sub(1)?;
        Some(running.iter().map(|booking| booking.end).min()? - need.start)
    }
}

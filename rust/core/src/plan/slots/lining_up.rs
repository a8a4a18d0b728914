//! Raises the starts of a case's steps until each need is free and each feature agrees.
//!
//! Where a raise would depend on which room or person a need gets, it tries each in turn.

use smallvec::{SmallVec, smallvec};

use super::people::Staffing;
use super::slot::{Keeping, Slot};
use crate::placement::Placement;
use crate::placement::shifts::Shifts;
use crate::plan::Plan;
use crate::plan::feature::Feature;
use crate::plan::features::each;
use crate::plan::model::description::UNCHOSEN;
use crate::plan::rule_set::Rules;
use crate::plan::state::bookings::{Booking, first_over};
use crate::plan::state::operations::Operation;
use crate::plan::trial::{Refusal, Trial};
use crate::{FOREVER, Minute, Span};

/// Choices grow exponentially with the steps that clash. Past this many, the best so far stands.
const MOST_CHOICES: u32 = 20_000;
/// Steps that keep each other out can push each other on for ever, so such raises are counted.
const MOST_OWN_RAISES: u32 = 2000;
/// One that a feature asks for is by a day as a rule, and counts as this many.
const RAISES_FOR_A_DAY: u32 = 100;

pub(super) struct LiningUp<'a> {
    plan: &'a Plan,
    pub trial: Trial<'a>,
    rules: Rules,
    own_steps: bool,
    /// The last start of the first step.
    latest: Minute,
    /// People who are taken before any others.
    pub preferred: &'a [u32],
    /// The need whose room or person must be decided before the search can go on.
    undecided: Option<usize>,
    own_raises_left: u32,
    choices_left: u32,
    best: Option<Placement>,
}

impl<'a> LiningUp<'a> {
    #[inline]
    pub fn new(
        plan: &'a Plan,
        index: usize,
        keeping: Keeping<'a>,
        stays: &'a dyn Fn(u32) -> bool,
    ) -> Self {
        let case = &plan.problem.cases[index];
        let needs = &case.surgery.needs;
        let (decided, units) = (smallvec![None; needs.len()], smallvec![UNCHOSEN; needs.len()]);
        Self {
            plan,
            trial: Trial {
                state: plan,
                index,
                case,
                needs,
                wanted: keeping.needs,
                stays,
                decided,
                units,
            },
            rules: keeping.rules,
            own_steps: keeping.own_steps,
            latest: FOREVER,
            preferred: &[],
            undecided: None,
            own_raises_left: 0,
            choices_left: 0,
            best: None,
        }
    }

    #[inline]
    pub fn earliest(&mut self, slot: Slot) -> Option<Placement> {
        let case = self.trial.case;
        let earliest = match case.hours.as_ref().filter(|_| self.keeps_stay_hours()) {
            Some(hours) => slot.earliest.max(hours.next_admission(self.plan.now)?),
            None => slot.earliest,
        };
        let mut shifts = Shifts::new(self.plan.problem.max_wait);
        shifts.reset(case.surgery.offsets.len(), earliest);
        self.trial.decided[case.operations[0].need] = slot.theatre;
        self.search(&mut shifts, slot.latest.min(FOREVER), slot.surgeon)
    }

    /// From `shifts` on, with `surgeon` or else the one who can operate soonest.
    pub fn search(
        &mut self,
        shifts: &mut Shifts,
        latest: Minute,
        surgeon: Option<u32>,
    ) -> Option<Placement> {
        let case = self.trial.case;
        self.latest = latest;
        if case.surgeons.is_empty() {
            return self.with_any_rooms(shifts);
        }
        let mut best = None::<Placement>;
        for own in case.surgeons.iter().filter(|own| surgeon.is_none_or(|s| s == own.person)) {
            self.trial.needs = &own.needs;
            for (decided, terms) in self.trial.decided.iter_mut().zip(&case.terms) {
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
        let (problem, case) = (&self.plan.problem, self.trial.case);
        let room = problem.resource(case, case.operations[0].need, place) as u32;
        let day = problem.treatment(case, Some(place)).day;
        let own = case.surgeon_at(place).map_or(&[][..], |own| self.plan.operations_on(own, day));
        let others = own.iter().filter(|operation| (self.trial.stays)(operation.case));
        others.map(|operation| if operation.room == room { 0 } else { 2 }).min().unwrap_or(1)
    }

    #[inline]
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
        let place = self.trial.placement(shifts);
        let may_win = |search: &Self| search.best.as_ref().is_none_or(|b| place.starts < b.starts);
        if let Some(need) = undecided {
            let (problem, pool) = (&self.plan.problem, self.trial.needs[need].pool);
            for resource in problem.candidates(pool) {
                if self.choices_left > 0 && may_win(self) {
                    self.choices_left -= 1;
                    self.trial.decided[need] = Some((resource - problem.unit_of(pool, 0)) as u32);
                    self.explore(&mut shifts.clone());
                }
            }
            self.trial.decided[need] = None;
        } else if may_win(self) {
            self.latest = place.starts[0];
            self.best = Some(place);
        }
    }

    /// Each need alone comes first, then the features, then the people of each step together, and
    /// then the case's own clashes.
    #[inline(always)]
    fn settle(&mut self, shifts: &mut Shifts) -> Option<()> {
        let (case, needs) = (self.trial.case, self.trial.needs);
        let has_staffing = case.has_choices() || self.rules.has_any_of(Rules::FOR_PEOPLE);
        let steps = if has_staffing { &case.staffed_steps[..] } else { &[] };
        let clashes = if case.has_self_conflicts && self.own_steps { needs.len() } else { 0 };
        // The first lookup is never repeated. One for a stay may have to be, so another goes first.
        let skipped = usize::from(case.hours.is_some());
        let turns = skipped + needs.len() + 1 + steps.len() + clashes;
        shifts.settle(turns, 0, self.latest, |shifts, turn| {
            let (step, least) = match turn.checked_sub(skipped) {
                None => (0, shifts.get(0)),
                Some(need) if need < needs.len() => (needs[need].first, self.alone(shifts, need)?),
                Some(turn) if turn == needs.len() => self.time_test(shifts)?,
                Some(turn) => match steps.get(turn - needs.len() - 1) {
                    Some(&step) => (step, self.with_people(shifts, step)?),
                    None => {
                        let need = turn - needs.len() - 1 - steps.len();
                        (needs[need].first, self.beside_own_steps(shifts, need)?)
                    }
                },
            };
            Some((step, shifts.get(step), least))
        })
    }

    #[inline]
    fn keeps_stay_hours(&self) -> bool {
        self.rules.has_any_of(Rules::STAY_HOURS)
    }

    /// The last shift of `step` that the latest admission allows.
    #[inline]
    fn last_shift(&self, step: usize) -> Minute {
        let waits = (step as Minute).saturating_mul(self.plan.problem.max_wait);
        self.latest.saturating_add(waits).min(FOREVER)
    }

    /// The least shift at which need `number` is free. Roles are left to `with_people`.
    #[inline(always)]
    fn alone(&mut self, shifts: &Shifts, number: usize) -> Option<Minute> {
        let (problem, case, need) =
            (&*self.plan.problem, self.trial.case, &self.trial.needs[number]);
        let units = match self.trial.decided[number] {
            Some(unit) => unit..unit + 1,
            None => 0..problem.resources_of(need.pool).len() as u32,
        };
        let is_role = units.is_empty() && problem.kind(need).choice().is_some();
        if is_role || !self.trial.wants(number) {
            self.trial.units[number] = units.start;
            return Some(shifts.get(need.first));
        }
        let (mut start, mut until) = shifts.span(need);
        let hours =
            case.hours.as_ref().filter(|_| case.terms[number].is_stay && self.keeps_stay_hours());
        if let Some(hours) = hours {
            let cleaning = need.end - case.surgery.stay;
            start = hours.admission_for(start)?;
            until = hours.discharge_for(until - cleaning)? + cleaning;
        }
        let mut best = None;
        for unit in units {
            let by = best.map_or(self.last_shift(need.first) + need.start, |best| best - 1);
            let resource = problem.unit_of(need.pool, unit);
            let may_join = |time, window| self.may_join(number, resource, time, window);
            if let Some(time) =
                self.trial.first_free(number, resource, (start, until), by, may_join)
            {
                (best, self.trial.units[number]) = (Some(time), unit);
                if time == start {
                    return Some(shifts.get(need.first));
                }
            }
        }
        hours.map_or(Some(best? - need.start), |hours| hours.next_admission(best?))
    }

    /// Whether need `number` may start at `time` in this window of `room`, if it is for a list.
    #[inline(always)]
    fn may_join(&self, number: usize, room: usize, time: Minute, window: Span) -> bool {
        let (trial, case) = (&self.trial, self.trial.case);
        if !self.rules.has_any_of(Rules::FOR_WHOLE_DAYS)
            || !case.is_in_theatres
            || window.1 >= FOREVER
        {
            return true;
        }
        let Some(step) = case.operations.iter().enumerate().find(|own| own.1.need == number) else {
            return true;
        };
        let start = time - trial.needs[number].start + case.surgery.offsets[step.1.step];
        let operation = Operation::new(trial.index, step, room, start);
        each!(&self.plan.features, |own, feature| {
            if self.rules.has(own) && !feature.may_join(trial, operation, window) {
                return false;
            }
        });
        true
    }

    /// A step that some feature puts off, with its least shift.
    #[inline(always)]
    fn time_test(&self, shifts: &Shifts) -> Option<(usize, Minute)> {
        each!(&self.plan.features, |number, feature| if self.rules.has(number) {
            let (step, start) = feature.earliest(&self.trial, shifts)?;
            if start != Minute::MIN && start > self.trial.start(shifts, step) {
                return Some((step, start - self.trial.case.surgery.offsets[step]));
            }
        });
        Some((0, shifts.get(0)))
    }

    /// The least shift at which `step` might have its people. If that is its own, it has them.
    fn with_people(&mut self, shifts: &Shifts, step: usize) -> Option<Minute> {
        let offset = self.trial.case.surgery.offsets[step];
        let latest = self.last_shift(step) + offset;
        let staffing = Staffing::new(self.plan, &mut self.trial, self.rules, shifts, step, latest);
        let start = match staffing.choose(self.preferred) {
            Ok(()) => return Some(shifts.get(step)),
            Err(Refusal::Until(start)) => start,
            Err(Refusal::ByOwnStepsUntil(start)) => {
                self.own_raises_left = self.own_raises_left.checked_sub(RAISES_FOR_A_DAY)?;
                start
            }
            Err(Refusal::DependsOn(need)) => {
                self.undecided = Some(need);
                return None;
            }
            Err(Refusal::Always) => return None,
        };
        Some(start - offset)
    }

    /// The least shift at which need `number` has its unit beside those of the earlier steps.
    #[inline(never)]
    fn beside_own_steps(&mut self, shifts: &Shifts, number: usize) -> Option<Minute> {
        let (problem, trial) = (&self.plan.problem, &self.trial);
        let (needs, need) = (trial.needs, &trial.needs[number]);
        let span = shifts.span(need);
        let shares = |&other: &usize| {
            needs[other].may_clash(need)
                && trial.units[other] == trial.units[number]
                && trial.wants(other)
                && shifts.span(&needs[other]).1 > span.0
        };
        let earlier: SmallVec<[usize; 4]> = (0..needs.len()).filter(shares).collect();
        if earlier.is_empty() || !trial.wants(number) {
            return Some(shifts.get(need.first));
        }
        if problem.kind(need).is_of_rooms() {
            let mut involved = [number].into_iter().chain(earlier.iter().copied());
            self.undecided = involved.find(|&other| trial.decided[other].is_none());
            self.undecided.is_none().then_some(())?;
        }
        let resource = trial.resource(number);
        let spare = problem.resources[resource].units - trial.case.terms[number].units;
        let own = earlier.iter().map(|&other| trial.booking(shifts, other).0);
        let others = self.plan.bookings[resource].during(span).filter(|b| (trial.stays)(b.case));
        let mut all: Vec<Booking> = others.copied().chain(own).collect();
        all.sort_by_key(|booking| booking.start);
        let Some(running) = first_over(all.iter(), spare) else {
            return Some(shifts.get(need.first));
        };
        let outlasts_any_wait = |&&other: &&usize| {
            let waits = need.first.saturating_sub(needs[other].last) as Minute;
            needs[other].end - need.start > waits.saturating_mul(problem.max_wait)
        };
        (earlier.iter().filter(outlasts_any_wait).count() <= spare as usize).then_some(())?;
        self.own_raises_left = self.own_raises_left.checked_sub(1)?;
        Some(running.iter().map(|booking| booking.end).min()? - need.start)
    }
}

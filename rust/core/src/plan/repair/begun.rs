//! Cases that have begun: what has happened stands, and the rest follows as best it can, even if
//! that breaks rules.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Add;

use crate::placement::Placement;
use crate::plan::Plan;
use crate::plan::model::case::Case;
use crate::plan::model::problem::Problem;
use crate::plan::state::bookings::{Booking, NOBODY, spans_over};
use crate::{Minute, Span};

/// From each step, this many of the least harmful and earliest starts of the next are followed up.
const BRANCHES: usize = 12;

pub struct Begun {
    pub case: usize,
    /// All steps as planned, but for overruns. The first `done` of them stand.
    pub as_planned: Placement,
    pub done: usize,
    /// Whether the plan still has every step in a suitable room, and in time for the next.
    pub fits: bool,
    /// For each step, whether it was to start by now. It may then have started late.
    pub was_due: Vec<bool>,
    /// For each need, the first step that it serves, and the units that could serve it.
    pub choices: Vec<(usize, Vec<u32>)>,
}

/// Minutes of broken rules, the gravest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct ViolationMinutes {
    /// Two patients have one room, person or unit.
    overlap: i64,
    /// An operation that has yet to start lacks its room, people or equipment.
    unattended: i64,
    /// Anything else is used while it is closed, or the patient waits too long afterwards.
    overtime: i64,
    /// The patient waits too long for the operation.
    wait: i64,
    /// No broken rule yet: another begun case was to have the place, and must find a new one.
    crowding: i64,
}

impl Add for ViolationMinutes {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            overlap: self.overlap + other.overlap,
            unattended: self.unattended + other.unattended,
            overtime: self.overtime + other.overtime,
            wait: self.wait + other.wait,
            crowding: self.crowding + other.crowding,
        }
    }
}

impl ViolationMinutes {
    fn broken(self) -> Self {
        Self { crowding: 0, ..self }
    }
}

impl Begun {
    /// Whether nothing in it could make the search index out of range or overflow.
    pub fn suits(&self, problem: &Problem) -> bool {
        problem.can_hold(self.case, &self.as_planned) && {
            let surgery = &problem.cases[self.case].surgery;
            let steps = surgery.offsets.len();
            let are_units =
                |((step, units), need): (&(usize, Vec<u32>), &crate::instance::Need)| {
                    *step < steps
                        && !units.is_empty()
                        && units.iter().all(|&unit| problem.has_unit(need.pool, unit))
                };
            self.done <= steps
                && self.was_due.len() == steps
                && self.choices.len() == surgery.needs.len()
                && self.choices.iter().zip(&surgery.needs).all(are_units)
        }
    }
}

/// Gives each of `begun` its remaining steps and fixes it, one after another in that order.
///
/// They go around the fixed cases of `plan`. Its other cases will have to make way, but are spared
/// where another room is as good.
pub fn carry_on(plan: &mut Plan, begun: &[Begun], now: Minute) {
    let problem = plan.problem.clone();
    begun.iter().for_each(|own| plan.set(own.case, None));
    let mut pending: Vec<&Begun> = begun.iter().collect();
    let is_done = |own: &Begun| own.done == own.as_planned.starts.len();
    let is_operated = |own: &Begun| own.done > problem.cases[own.case].operations[0].step;
    // A patient whose operation has started cannot wait as safely as one in a bed. Of either kind,
    // those who can go on as planned are settled first.
    for (operated, troubled) in [(true, false), (true, true), (false, false), (false, true)] {
        for own in begun.iter().filter(|own| is_operated(own) == operated) {
            let Some(position) = pending.iter().position(|other| other.case == own.case) else {
                continue;
            };
            let rest = Rest { plan, pending: &pending, own, case: &problem.cases[own.case], now };
            let as_planned = own.fits.then(|| rest.as_planned().broken());
            let placement = if is_done(own) || as_planned == Some(ViolationMinutes::default()) {
                own.as_planned.clone()
            } else if troubled {
                let (least, best) = rest.best();
                if as_planned.is_some_and(|minutes| minutes <= least.broken()) {
                    own.as_planned.clone()
                } else {
                    best
                }
            } else {
                continue;
            };
            pending.remove(position);
            plan.set(own.case, Some(placement));
            plan.fix(own.case);
        }
    }
}

/// The search for the remaining steps of one case.
struct Rest<'a> {
    plan: &'a Plan,
    /// The begun cases that are not in the plan yet.
    pending: &'a [&'a Begun],
    own: &'a Begun,
    case: &'a Case,
    now: Minute,
}

/// A need's resource and time.
type Use = (usize, Span);

impl Rest<'_> {
    fn as_planned(&self) -> ViolationMinutes {
        let Placement { starts, units, .. } = &self.own.as_planned;
        let (mut total, mut used) = (ViolationMinutes::default(), Vec::new());
        for step in self.own.done..starts.len() {
            total = total + self.waiting(&starts[..=step]);
            for need in self.needs_ending_with(step) {
                let wanted = (self.resource(need, units[need]), self.case.span(need, starts));
                total = total + self.violation(need, wanted, &used);
                used.push(wanted);
            }
        }
        total
    }

    /// The steps that break the rules least, and of those the earliest.
    fn best(&self) -> (ViolationMinutes, Placement) {
        let (openings, planned) = (self.openings(), &self.own.as_planned);
        let done = planned.starts[..self.own.done].to_vec();
        let mut queue = BinaryHeap::from([Reverse((
            ViolationMinutes::default(),
            done,
            planned.units.clone(),
            Vec::new(),
        ))]);
        let mut seen = BTreeSet::new();
        while let Some(Reverse((total, starts, units, used))) = queue.pop() {
            let step = starts.len();
            if step == planned.starts.len() {
                return (total, Placement { starts: starts.into(), units, bay: planned.bay });
            }
            if !seen.insert((step, starts.last().copied())) {
                continue;
            }
            let ready = self.ready(&starts);
            let earliest = if self.own.was_due[step] { ready } else { ready.max(self.now) };
            let later = openings[step]
                .iter()
                .map(|&(_, minute)| minute)
                .filter(|&minute| minute > earliest);
            for minute in [earliest].into_iter().chain(later.take(BRANCHES)) {
                let starts = [&starts[..], &[minute]].concat();
                let (mut total, mut units, mut used) =
                    (total + self.waiting(&starts), units.clone(), used.clone());
                for need in self.needs_ending_with(step) {
                    let span = self.case.span(need, &starts);
                    let more;
                    (more, units[need]) = self.serve(need, span, &used);
                    total = total + more;
                    used.push((self.resource(need, units[need]), span));
                }
                queue.push(Reverse((total, starts, units, used)));
            }
        }
        unreachable!("every step has a start, so some path reaches the last")
    }

    /// Of equally good rooms, that which the fewest others were to have, and then the planned one.
    fn serve(&self, need: usize, span: Span, used: &[Use]) -> (ViolationMinutes, u32) {
        let judged = self.own.choices[need].1.iter().map(|&unit| {
            let resource = self.resource(need, unit);
            let others =
                self.plan.bookings[resource].during(span).filter(|b| !self.is_fixed(b)).count();
            (
                self.violation(need, (resource, span), used),
                others,
                unit != self.own.as_planned.units[need],
                unit,
            )
        });
        judged.min().map_or_else(Default::default, |(minutes, .., unit)| (minutes, unit))
    }

    /// For each remaining step, the starts worth trying: the least harmful first, then the earliest.
    fn openings(&self) -> Vec<Vec<(ViolationMinutes, Minute)>> {
        let (offsets, planned) = (&self.case.surgery.offsets, &self.own.as_planned.starts);
        let (mut found, mut minutes) = (vec![Vec::new(); offsets.len()], BTreeSet::new());
        for step in (self.own.done..offsets.len()).rev() {
            // A held room is the same whenever its step starts.
            let is_own = |&n: &usize| {
                let need = &self.case.surgery.needs[n];
                need.first == step && need.last <= step + 1 && self.own.choices[n].0 == step
            };
            let needs: Vec<_> = (0..self.own.choices.len()).filter(is_own).collect();
            let least = self.now.min(planned[0] + offsets[step]);
            for &need in &needs {
                for resource in
                    self.own.choices[need].1.iter().map(|&unit| self.resource(need, unit))
                {
                    let open = self.plan.problem.resources[resource].open_after(
                        &self.case.surgery.needs[need],
                        0,
                        least,
                    );
                    minutes.extend(open.map(|(window, _)| window.opens));
                    minutes.extend(
                        self.others(resource, (least, Minute::MAX)).map(|(booking, _)| booking.end),
                    );
                }
            }
            for &minute in minutes.range(least + 1..) {
                let starts: Vec<_> =
                    offsets.iter().map(|offset| minute - offsets[step] + offset).collect();
                let alone = needs
                    .iter()
                    .map(|&need| self.serve(need, self.case.span(need, &starts), &[]).0);
                found[step]
                    .push((alone.fold(ViolationMinutes::default(), Add::add).broken(), minute));
            }
            found[step].sort_unstable();
            // Starting later can spare the patient too long a wait for the next step.
            let lead = offsets[step] - offsets[step.saturating_sub(1)] + self.plan.problem.max_wait;
            minutes = found[step].iter().map(|(_, minute)| minute - lead).collect();
        }
        found
    }

    /// Of need `need` at `wanted`, beside the others' bookings and those that the case has `used`.
    fn violation(&self, need: usize, (resource, span): Use, used: &[Use]) -> ViolationMinutes {
        let own = &self.plan.problem.resources[resource];
        let earlier = used.iter().filter(|other| other.0 == resource);
        let earlier =
            earlier.map(|&(_, (start, end))| (Booking { start, end, case: NOBODY }, true));
        let others: Vec<_> = self.others(resource, span).chain(earlier).collect();
        let full = |only_firm: bool| {
            let counted =
                others.iter().filter(|(_, firm)| *firm || !only_firm).map(|(booking, _)| booking);
            let spans = spans_over(counted, own.units - 1).into_iter();
            spans
                .map(|(start, end)| i64::from((end.min(span.1) - start.max(span.0)).max(0)))
                .sum::<i64>()
        };
        // Without any unit no wait would help, and no other patient is in the way.
        let (closed, overlap, crowded) = match own.units {
            0 => (span.1 - span.0, 0, 0),
            _ => (
                own.minutes_outside(
                    &self.case.needs_at(&self.own.as_planned)[need],
                    self.case.terms[need].overtime,
                    span,
                ),
                full(true),
                full(false),
            ),
        };
        let step = self.own.choices[need].0;
        let operating =
            step >= self.own.done && self.case.operations.iter().any(|o| o.step == step);
        let (unattended, overtime) =
            if operating { (closed.into(), 0) } else { (0, closed.into()) };
        ViolationMinutes { overlap, unattended, overtime, wait: 0, crowding: crowded - overlap }
    }

    /// What the fixed and the pending cases book of `resource` during `span`, and whether each
    /// booking is firm. One for a step that has yet to start is not.
    fn others(&self, resource: usize, span: Span) -> impl Iterator<Item = (Booking, bool)> {
        let problem = &self.plan.problem;
        let fixed = self.plan.bookings[resource].during(span).filter(|b| self.is_fixed(b));
        let pending = self.pending.iter().filter(|other| other.case != self.own.case).flat_map(
            move |other| {
                let (case, place) = (&problem.cases[other.case], &other.as_planned);
                let here = (0..other.choices.len())
                    .filter(move |&need| problem.resource(case, need, place) == resource);
                here.map(|need| {
                    let (start, end) = case.span(need, &place.starts);
                    (
                        Booking { start, end, case: other.case as u32 },
                        other.choices[need].0 < other.done,
                    )
                })
            },
        );
        let pending =
            pending.filter(move |(booking, _)| booking.start < span.1 && span.0 < booking.end);
        fixed.map(|&booking| (booking, true)).chain(pending)
    }

    fn is_fixed(&self, booking: &Booking) -> bool {
        booking.case != NOBODY && self.plan.fixed[booking.case as usize]
    }

    /// Of the wait before the last of `starts`.
    fn waiting(&self, starts: &[Minute]) -> ViolationMinutes {
        let step = starts.len() - 1;
        let wait = if step == 0 { 0 } else { starts[step] - self.ready(&starts[..step]) };
        let (excess, none) =
            ((wait - self.plan.problem.max_wait).max(0).into(), ViolationMinutes::default());
        match step <= self.case.operations[0].step {
            true => ViolationMinutes { wait: excess, ..none },
            false => ViolationMinutes { overtime: excess, ..none },
        }
    }

    /// When the patient can be at the step after `starts`.
    fn ready(&self, starts: &[Minute]) -> Minute {
        let (offsets, step) = (&self.case.surgery.offsets, starts.len());
        starts
            .last()
            .map_or(self.own.as_planned.starts[0], |last| last + offsets[step] - offsets[step - 1])
    }

    fn needs_ending_with(&self, step: usize) -> impl Iterator<Item = usize> {
        let needs = &self.case.surgery.needs;
        (0..needs.len()).filter(move |&need| needs[need].last == step)
    }

    fn resource(&self, need: usize, unit: u32) -> usize {
        self.plan.problem.unit_of(self.case.surgery.needs[need].pool, unit)
    }
}

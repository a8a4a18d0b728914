//! A place that the slot search is trying for one case, as the features see it.

use smallvec::SmallVec;

use super::model::case::Case;
use super::state::State;
use super::state::bookings::Booking;
use super::state::operations::Operation;
use crate::instance::Need;
use crate::placement::Placement;
use crate::placement::shifts::Shifts;
use crate::{Minute, Span};

pub struct Trial<'a> {
    pub state: &'a State,
    pub index: usize,
    pub case: &'a Case,
    /// With the blocks that are open to the surgeon in question.
    pub needs: &'a [Need],
    /// The needs that count. All of them, if None.
    pub wanted: Option<&'a [usize]>,
    /// Tells of a booking's case whether it is in the way. The case itself never is.
    pub stays: &'a dyn Fn(u32) -> bool,
    /// By need: the unit that it must have, and the one that it has at the present starts.
    pub decided: SmallVec<[Option<u32>; 8]>,
    pub units: SmallVec<[u32; 8]>,
}

/// Why a person cannot take part in a step at its present start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The step might start at this minute.
    Until(Minute),
    /// Likewise, but the case's own earlier steps are the cause, so waiting seldom helps.
    ByOwnStepsUntil(Minute),
    /// Another room or person for this need might mend it.
    DependsOn(usize),
    Always,
}

impl Refusal {
    pub fn until(self) -> Option<Minute> {
        match self {
            Self::Until(minute) | Self::ByOwnStepsUntil(minute) => Some(minute),
            _ => None,
        }
    }

    /// Of the reasons of two people of whom either would do.
    pub fn most_hopeful(self, other: Self) -> Self {
        let key = |own: &Self| match *own {
            Self::DependsOn(_) => (Minute::MIN, false),
            Self::Until(minute) => (minute, false),
            Self::ByOwnStepsUntil(minute) => (minute, true),
            Self::Always => (Minute::MAX, true),
        };
        std::cmp::min_by_key(self, other, key)
    }
}

impl Trial<'_> {
    #[inline]
    pub fn wants(&self, need: usize) -> bool {
        self.wanted.is_none_or(|needs| needs.contains(&need))
    }

    #[inline]
    pub fn resource(&self, need: usize) -> usize {
        self.state.problem.unit_of(self.needs[need].pool, self.units[need])
    }

    #[inline]
    pub fn start(&self, shifts: &Shifts, step: usize) -> Minute {
        shifts.get(step) + self.case.surgery.offsets[step]
    }

    #[inline]
    pub fn placement(&self, shifts: &Shifts) -> Placement {
        let steps = 0..self.case.surgery.offsets.len();
        let starts = steps.map(|step| self.start(shifts, step)).collect();
        Placement { starts, units: self.units.clone(), bay: None }
    }

    /// The first start on `resource`, from `start` to `latest`, of need `number` if it must reach
    /// `until`. A window in which it `may_join` nothing at its first free time is passed over.
    #[inline(always)]
    pub fn first_free(
        &self,
        number: usize,
        resource: usize,
        (start, until): Span,
        latest: Minute,
        may_join: impl Fn(Minute, Span) -> bool,
    ) -> Option<Minute> {
        let (need, terms) = (&self.needs[number], self.case.terms[number]);
        let (bookings, own) =
            (&self.state.bookings[resource], &self.state.problem.resources[resource]);
        let spare = own.units.checked_sub(terms.units)?;
        for (window, ends) in own.open_after(need, terms.overtime, until - 1) {
            if window.opens > latest {
                break;
            }
            let last = (ends - need.length()).min(window.closes - 1).min(latest);
            let span = (start.max(window.opens), until);
            let found = bookings.earliest(spare, span, need.length(), last, self.stays);
            if found.is_some_and(|time| may_join(time, (window.opens, window.closes))) {
                return found;
            }
        }
        None
    }

    /// Need `number`, and those of earlier steps of the same day that `person` serves too.
    #[inline]
    pub fn needs_served(
        &self,
        shifts: &Shifts,
        number: usize,
        person: usize,
    ) -> impl Iterator<Item = usize> {
        let (problem, own) = (&*self.state.problem, &self.needs[number]);
        let day_of = move |need: &Need| problem.days.of(shifts.span(need).0);
        (0..self.needs.len()).filter(move |&other| {
            let need = &self.needs[other];
            other == number
                || (need.first < own.first
                    && problem.kind(need).is_of_people()
                    && self.wants(other)
                    && self.resource(other) == person
                    && day_of(need) == day_of(own))
        })
    }

    /// One of those of an earlier step that somebody else could serve.
    pub fn earlier_role(&self, shifts: &Shifts, number: usize, person: usize) -> Option<usize> {
        self.needs_served(shifts, number, person).find(|&other| {
            let is_choice = self.state.problem.kind(&self.needs[other]).choice().is_some();
            other != number && is_choice && self.decided[other].is_none()
        })
    }

    /// What need `number` would book, and the operation that this is for, if it is for one.
    #[inline]
    pub fn booking(&self, shifts: &Shifts, number: usize) -> (Booking, Option<Operation>) {
        let (start, end) = shifts.span(&self.needs[number]);
        let mut steps = self.case.operations.iter().enumerate();
        let step = steps.find(|(_, own)| own.step == self.needs[number].first);
        let operation =
            step.map(|own| Operation::new(self.index, own, self.resource(own.1.need), start));
        (Booking { start, end, case: self.index as u32 }, operation)
    }
}

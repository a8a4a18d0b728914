//! Where every case is: on which list, and at what times. Features read this, and only `Plan`
//! changes it.

pub mod bays;
pub mod bookings;
pub mod capacities;
pub mod lists;
pub mod operations;

use std::sync::Arc;

use super::model::bays::{BayPlace, Patient};
use super::model::problem::Problem;
use super::model::roster::{Care, Duty};
use super::model::sessions::Sessions;
use crate::placement::Placement;
use crate::{FOREVER, Minute};
use bays::BayUse;
use bookings::{Booking, Bookings, NOBODY};
use capacities::Capacities;
use lists::{Listing, Lists, SurgeonDay};
use operations::{Operation, Operations};

#[derive(Clone)]
pub struct State {
    pub problem: Arc<Problem>,
    pub sessions: Arc<Sessions>,
    pub capacities: Arc<Capacities>,
    /// Only fixed cases are admitted before this.
    pub now: Minute,
    /// By case: whether no search may move it, or take it out.
    pub fixed: Vec<bool>,
    pub lists: Lists,
    pub bays: BayUse,
    /// By case.
    pub placements: Vec<Option<Placement>>,
    /// Both are by resource. Only operating rooms and surgeons have operations.
    pub bookings: Vec<Bookings>,
    pub operations: Vec<Operations>,
}

impl State {
    pub fn new(problem: Arc<Problem>, now: Minute) -> Self {
        let (cases, resources) = (problem.cases.len(), problem.resources.len());
        let (sessions, capacities) = (Arc::default(), Arc::default());
        Self {
            lists: Lists::new(cases, &sessions, &capacities),
            bays: BayUse::new(&problem.bays),
            problem,
            sessions,
            capacities,
            now: now.clamp(0, FOREVER),
            fixed: vec![false; cases],
            placements: vec![None; cases],
            bookings: vec![Bookings::default(); resources],
            operations: vec![Operations::default(); resources],
        }
    }

    #[inline]
    pub fn placement(&self, case: usize) -> Option<&Placement> {
        self.placements[case].as_ref()
    }

    /// The earliest admission of a case that is not fixed.
    #[inline]
    pub fn release(&self, case: usize) -> Minute {
        self.problem.cases[case].surgery.release.max(self.now)
    }

    /// The session whose list `case` is on.
    #[inline]
    pub fn session_of(&self, case: usize) -> Option<usize> {
        Some(self.lists.listings[case]?.session? as usize)
    }

    /// The listing that goes with `placement`.
    #[inline]
    pub fn listing_at(&self, case: usize, placement: &Placement) -> Listing {
        let (problem, own) = (&*self.problem, &self.problem.cases[case]);
        let surgeon = own.surgeon_at(placement).and_then(|person| problem.surgeon_number(person));
        Listing {
            day: problem.days.of(placement.starts[own.operations[0].step]),
            session: self.sessions.containing(problem, own, placement),
            surgeon: surgeon.map(|number| number as u32),
        }
    }

    #[inline]
    pub fn surgeon_day(&self, surgeon: usize, day: i32) -> &SurgeonDay {
        &self.lists.surgeon_days[self.sessions.surgeon_day(surgeon, day)]
    }

    /// A cell of the capacities that has too little left for a waiting case on `day`.
    #[inline]
    pub fn lacking(&self, case: usize, day: i32) -> Option<usize> {
        let mut runs = self.capacities.runs(case, day);
        runs.find_map(|(mut cells, amount)| cells.find(|&cell| self.lists.left[cell] < amount))
    }

    /// The bays that `case` could have after an operation on `day`, beside the cases that stay.
    /// Those that are free as it is come first.
    pub fn possible_bays<'a>(
        &'a self,
        case: usize,
        patient: &'a Patient,
        day: i32,
        stays: &'a dyn Fn(u32) -> bool,
    ) -> impl Iterator<Item = u8> {
        let cases = self.problem.cases.len() as u32;
        let is_there = move |other: u32| other as usize != case && (other >= cases || stays(other));
        self.bays.free_beside(&self.problem.bays, patient, day, is_there)
    }

    /// Each of the bays' shifts that `patient` has at `place`, with the care that is needed in it
    /// and the duty of its nurse.
    #[inline(always)]
    pub fn care_of<'a>(
        &'a self,
        patient: &'a Patient,
        place: BayPlace,
    ) -> impl Iterator<Item = (usize, Care, u32)> {
        let (shifts, care) = self.bays.shifts(&self.problem.bays, patient, place);
        let duties = &self.bays.duties[shifts.clone()];
        shifts.zip(care).zip(duties).map(|((shift, &care), &duty)| (shift, care, duty))
    }

    #[inline(always)]
    pub fn duty(&self, duty: u32) -> Duty {
        self.problem.bays.roster.duties[duty as usize]
    }

    /// The patients of one of the bays' shifts.
    #[inline(always)]
    pub fn patients_in(&self, shift: usize) -> &[u32] {
        let own = &self.problem.bays.roster.bay_shifts[shift];
        self.bays.patients(own.bay as usize, own.day)
    }

    /// The operations of a room or a surgeon that start on `day`.
    #[inline]
    pub fn operations_on(&self, resource: usize, day: i32) -> &[Operation] {
        self.operations[resource].starting(self.problem.days.minutes(day))
    }

    /// The operations of `case` at `placement`.
    #[inline]
    pub fn operations_of(
        &self,
        case: usize,
        placement: &Placement,
    ) -> impl Iterator<Item = Operation> {
        let own = &self.problem.cases[case];
        own.operations.iter().enumerate().map(move |(number, step)| {
            let room = self.problem.resource(own, step.need, placement);
            Operation::new(case, (number, step), room, placement.starts[step.step])
        })
    }

    /// The steps of `person` that start on `day`.
    #[inline]
    pub fn steps_on(&self, person: usize, day: i32) -> impl Iterator<Item = &Booking> {
        let steps = self.bookings[person].starting(self.problem.days.minutes(day));
        steps.filter(|booking| booking.case != NOBODY)
    }

    /// The operation for which a person has `booking`, if it is for one.
    #[inline]
    pub fn operation_for(&self, booking: &Booking) -> Option<Operation> {
        let case = booking.case as usize;
        self.operations_of(case, self.placement(case)?).find(|own| own.start == booking.start)
    }

    /// Enters a placement in the bookings and the operations, or with a `sign` of -1 takes it out.
    #[inline(always)]
    pub(super) fn book(&mut self, index: usize, placement: &Placement, sign: i32) {
        let (problem, case) = (&*self.problem, &self.problem.cases[index]);
        for need in 0..case.surgery.needs.len() {
            let (start, end) = case.span(need, &placement.starts);
            let bookings = &mut self.bookings[problem.resource(case, need, placement)];
            bookings.change(Booking { start, end, case: index as u32 }, sign);
        }
        for (number, step) in case.operations.iter().enumerate() {
            let room = problem.resource(case, step.need, placement);
            let operation =
                Operation::new(index, (number, step), room, placement.starts[step.step]);
            self.operations[room].change(operation, sign);
            if let Some(surgeon) = case.surgeon_at(placement) {
                self.operations[surgeon].change(operation, sign);
            }
        }
    }
}

//! Each day on which an operating room is used.

use super::prelude::*;

#[derive(Clone, Default)]
pub struct TheatreDays {
    /// By session, the first that its room has on its day.
    firsts: Arc<[u32]>,
    /// By such a first session, the cases on all of that room's lists of the day.
    cases: Vec<i32>,
}

impl Feature for TheatreDays {
    const ABOUT: About = About::goal("theatre_days", 0.0);

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self::default()))
    }

    fn open(&mut self, state: &State) {
        let mut firsts = Vec::new();
        for own in state.sessions.all.chunk_by(|a, b| (a.day, a.room) == (b.day, b.room)) {
            firsts.extend(std::iter::repeat_n(firsts.len() as u32, own.len()));
        }
        *self = Self { cases: vec![0; firsts.len()], firsts: firsts.into() };
    }

    #[inline(always)]
    fn listed(&mut self, _: &State, _: usize, listing: Listing, sign: i32) {
        if let Some(session) = listing.session {
            self.cases[self.firsts[session as usize] as usize] += sign;
        }
    }

    fn cached(&self) -> Vec<f64> {
        self.cases.iter().copied().map(f64::from).collect()
    }

    fn of_room_day(&self, state: &State, operations: &[Operation]) -> Option<f64> {
        let is_theatre = |own: &Operation| state.problem.cases[own.case as usize].is_in_theatres;
        Some(operations.first().is_some_and(is_theatre).into())
    }

    #[inline(always)]
    fn for_joining(&self, _: &State, _: usize, session: usize) -> Option<f64> {
        Some((self.cases[self.firsts[session] as usize] == 0).into())
    }
}

//! Each time that a surgeon's next operation of the day is in another room. Without times of day,
//! each room of a surgeon's day but the first.

use super::prelude::*;

#[derive(Clone)]
pub struct RoomChanges {
    has_times_of_day: bool,
}

impl Feature for RoomChanges {
    const ABOUT: About = About::goal("room_changes", 45.0);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self { has_times_of_day: problem.has_times_of_day }))
    }

    #[inline]
    fn of_surgeon_day(&self, operations: &[Operation]) -> Option<f64> {
        let is_change = |&index: &usize| {
            let before = if self.has_times_of_day { index - 1..index } else { 0..index };
            operations[before].iter().all(|other| other.room != operations[index].room)
        };
        Some((1..operations.len()).filter(is_change).count() as f64)
    }

    #[inline]
    fn for_surgeon(&self, state: &State, day: &SurgeonDay, session: usize) -> Option<f64> {
        let all = &state.sessions.all;
        let is_elsewhere = |own: &(u32, u32)| all[own.0 as usize].room != all[session].room;
        Some(f64::from(!day.sessions.is_empty() && day.sessions.iter().all(is_elsewhere)))
    }

    fn guarantee(&self, _: &State, price: f64, guarantees: &mut Guarantees) {
        guarantees.further_room += price;
    }
}

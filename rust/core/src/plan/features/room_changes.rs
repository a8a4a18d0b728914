//! Each time that a surgeon's next operation of the day is in another room.

use super::prelude::*;

#[derive(Clone)]
pub struct RoomChanges;

impl Feature for RoomChanges {
    const ABOUT: About = About::goal("room_changes", 45.0);

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self))
    }

    #[inline]
    fn of_surgeon_day(&self, operations: &[Operation]) -> Option<f64> {
        Some(operations.windows(2).filter(|pair| pair[0].room != pair[1].room).count() as f64)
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

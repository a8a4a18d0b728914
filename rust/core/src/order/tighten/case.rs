//! A surgery as the lists see it. Its patient never waits, so one time fixes all of its bookings.

use smallvec::SmallVec;

use super::usage::PoolUse;
use crate::Minute;
use crate::instance::{Need, Surgery, Window};

/// Its times count from the start of its operation.
pub struct Movable {
    pub surgery: usize,
    pub duration: Minute,
    /// The minutes for which it takes the operating room.
    pub length: Minute,
    /// Until what counts for the target: the discharge, or the end of the operation.
    pub tail: Minute,
    pub others: SmallVec<[PoolUse; 6]>,
}

impl Movable {
    pub fn new(index: usize, surgery: &Surgery, until_discharge: bool) -> Self {
        let (lead, duration) = (surgery.needs[0].start, surgery.operation.1);
        let booking = |need: &Need| PoolUse {
            pool: need.pool as u32,
            start: need.start - lead,
            end: need.end - lead,
        };
        Self {
            surgery: index,
            duration,
            length: surgery.needs[0].length(),
            tail: if until_discharge { surgery.stay - lead } else { duration },
            others: surgery.needs[1..].iter().map(booking).collect(),
        }
    }
}

/// Whether `surgery` has one operation, and needs the pool of `rooms` for that and nothing else.
pub fn is_operated_in(surgery: &Surgery, rooms: usize) -> bool {
    let [room, others @ ..] = &surgery.needs[..] else { return false };
    let (step, duration) = surgery.operation;
    (room.pool, room.first, room.start) == (rooms, step, surgery.offsets[step])
        && room.length() >= duration
        && others.len() <= 64
        && others.iter().all(|need| need.pool != rooms)
}

/// The first and the last start in a room's `window` at which `surgery` is in time, and finds
/// each other thing that it needs among the `free` windows.
pub fn starts_in(
    window: &Window,
    surgery: &Surgery,
    free: &[Vec<Window>],
) -> Option<(Minute, Minute)> {
    let (room, lead) = (&surgery.needs[0], surgery.needs[0].start);
    room.admits(window.class).then_some(())?;
    let mut first = window.opens.max(surgery.release + lead);
    let mut last = (window.closes - room.length()).min(surgery.due - surgery.operation.1);
    for need in &surgery.needs[1..] {
        let usable = free[need.pool].iter().filter(|own| need.admits(own.class));
        let mut found = (Minute::MAX, Minute::MIN);
        for own in usable {
            let from = first.max(own.opens + lead - need.start);
            let to = last.min(own.closes + lead - need.end);
            if from <= to {
                found = (found.0.min(from), found.1.max(to));
            }
            if found == (first, last) {
                break;
            }
        }
        (first, last) = found;
    }
    (first <= last).then_some((first, last))
}

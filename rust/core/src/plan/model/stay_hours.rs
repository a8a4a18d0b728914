//! The hours in which a patient who holds a room can arrive and leave.

use crate::{Minute, Span};

/// Each list is in the order of time. Both ends of a span belong to it.
#[derive(Clone, Debug)]
pub struct StayHours {
    pub admissions: Vec<Span>,
    pub discharges: Vec<Span>,
}

impl StayHours {
    /// The last admission time at or before `start`.
    #[inline]
    pub fn admission_for(&self, start: Minute) -> Option<Minute> {
        let opened = self.admissions.partition_point(|span| span.0 <= start);
        Some(self.admissions[opened.checked_sub(1)?].1.min(start))
    }

    /// A booking that ends with so many minutes of `cleaning`, from admission to discharge.
    #[inline(never)]
    pub fn widened(&self, (start, end): Span, cleaning: Minute) -> Span {
        let discharge = self.discharge_for(end - cleaning);
        (self.admission_for(start).unwrap_or(start), discharge.map_or(end, |d| d + cleaning))
    }

    /// The first admission time at or after `time`.
    #[inline]
    pub fn next_admission(&self, time: Minute) -> Option<Minute> {
        next(&self.admissions, time)
    }

    /// The first discharge time at or after `end`.
    #[inline]
    pub fn discharge_for(&self, end: Minute) -> Option<Minute> {
        next(&self.discharges, end)
    }
}

#[inline]
fn next(spans: &[Span], time: Minute) -> Option<Minute> {
    Some(spans.get(spans.partition_point(|span| span.1 < time))?.0.max(time))
}

//! Who has booked one resource, and when. Bookings may overlap: the rules judge that.

use std::ops::Range;

use super::problem::Span;
use crate::Minute;

/// The case of a booking that belongs to none of the problem's.
pub const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Booking {
    pub start: Minute,
    pub end: Minute,
    pub case: u32,
}

#[derive(Clone, Default)]
pub struct Bookings {
    by_start: Vec<Booking>,
    /// No booking has been longer, so none that starts this long before a time reaches it.
    longest: Minute,
}

impl Bookings {
    #[inline]
    pub fn add(&mut self, booking: Booking) {
        let index = self.by_start.partition_point(|other| other.start <= booking.start);
        self.by_start.insert(index, booking);
        self.longest = self.longest.max(booking.end - booking.start);
    }

    #[inline]
    pub fn remove(&mut self, booking: Booking) {
        let first = self.by_start.partition_point(|other| other.start < booking.start);
        if let Some(offset) = self.by_start[first..].iter().position(|other| *other == booking) {
            self.by_start.remove(first + offset);
        }
    }

    /// Those that end after `time`, by their starts.
    #[inline]
    pub fn after(&self, time: Minute) -> impl Iterator<Item = &Booking> + Clone {
        let first = self.by_start.partition_point(|b| b.start + self.longest <= time);
        self.by_start[first..].iter().filter(move |booking| booking.end > time)
    }

    /// Those that start within `times`, by their starts.
    #[inline]
    pub fn starting(&self, times: Range<Minute>) -> impl Iterator<Item = &Booking> {
        let first = self.by_start.partition_point(|booking| booking.start < times.start);
        self.by_start[first..].iter().take_while(move |booking| booking.start < times.end)
    }

    /// Those that overlap `span`, by their starts.
    #[inline]
    pub fn during(&self, (start, end): Span) -> impl Iterator<Item = &Booking> + Clone {
        self.after(start).take_while(move |booking| booking.start < end)
    }
}

//! Who has booked one resource, and when. Bookings may overlap: the rules judge that.

use std::ops::Range;

use smallvec::SmallVec;

use crate::{Minute, Span};

/// The case of a booking that belongs to none of the problem's.
pub const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Booking {
    pub start: Minute,
    pub end: Minute,
    pub case: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Bookings {
    by_start: Vec<Booking>,
    /// No booking has been longer, so none that starts this long before a time reaches it.
    longest: Minute,
}

impl Bookings {
    /// Adds `booking`, or with a `sign` of -1 takes it out.
    #[inline]
    pub fn change(&mut self, booking: Booking, sign: i32) {
        let index = self.by_start.partition_point(|other| other.start < booking.start);
        if sign > 0 {
            self.by_start.insert(index, booking);
            self.longest = self.longest.max(booking.end - booking.start);
        } else if let Some(later) = self.by_start[index..].iter().position(|own| *own == booking) {
            self.by_start.remove(index + later);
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

    /// The first start from `start` on, and by `latest`, of a booking that lasts `length`, reaches
    /// `until`, and meets no more than `spare` others at a time of those that `stay`.
    #[inline]
    pub fn earliest(
        &self,
        spare: u32,
        (mut start, until): Span,
        length: Minute,
        latest: Minute,
        stays: &dyn Fn(u32) -> bool,
    ) -> Option<Minute> {
        if spare == 0 {
            for booking in self.after(start) {
                if start > latest || booking.start >= until.max(start + length) {
                    break;
                }
                if booking.end > start && stays(booking.case) {
                    start = booking.end;
                }
            }
        } else {
            while start <= latest {
                let during = self.during((start, until.max(start + length)));
                let Some(running) = first_over(during.filter(|b| stays(b.case)), spare) else {
                    break;
                };
                start = running.iter().map(|booking| booking.end).min()?;
            }
        }
        (start <= latest).then_some(start)
    }
}

/// The stretches in which more than `most` of `bookings` run, in the order of time.
pub fn spans_over<'a>(bookings: impl Iterator<Item = &'a Booking>, most: u32) -> Vec<Span> {
    // A start sorts before an end at the same time, so stretches that touch are joined.
    let mut changes: Vec<_> = bookings.flat_map(|b| [(b.start, -1), (b.end, 1)]).collect();
    changes.sort_unstable();
    let (mut spans, mut running, mut since) = (Vec::new(), 0_i64, 0);
    for (time, ends) in changes {
        running -= ends;
        match (running - i64::from(most), ends) {
            (1, -1) => since = time,
            (0, 1) if time > since => spans.push((since, time)),
            _ => {}
        }
    }
    spans
}

/// The bookings that run when there are first more than `most`. They must come by their starts.
#[inline]
pub fn first_over<'a>(
    bookings: impl Iterator<Item = &'a Booking>,
    most: u32,
) -> Option<SmallVec<[Booking; 8]>> {
    let mut running = SmallVec::<[Booking; 8]>::new();
    for booking in bookings {
        running.retain(|other| other.end > booking.start);
        running.push(*booking);
        if running.len() > most as usize {
            return Some(running);
        }
    }
    None
}

//! How many units of each pool are free in each minute. A count below zero is an overlap.

use std::ops::Range;

use crate::Minute;
use crate::instance::Window;

/// A booking on any unit of `pool`.
#[derive(Clone, Copy)]
pub struct PoolUse {
    pub pool: u32,
    pub start: Minute,
    pub end: Minute,
}

impl PoolUse {
    #[inline]
    pub fn at(self, shift: Minute) -> Self {
        Self { start: self.start + shift, end: self.end + shift, ..self }
    }

    /// The minutes that the two book of one pool together; not above 0 if there are none.
    #[inline]
    pub fn shares(self, other: Self) -> Minute {
        if self.pool == other.pool {
            self.end.min(other.end) - self.start.max(other.start)
        } else {
            0
        }
    }
}

pub struct Usage {
    minutes: Range<Minute>,
    /// By pool, then by minute.
    free: Vec<i16>,
    /// By pool: the minutes of units that are booked and not there.
    pub overlaps: Vec<i32>,
}

impl Usage {
    /// Every booking must lie within `minutes`.
    pub fn new(pools: &[Vec<Window>], minutes: Range<Minute>) -> Self {
        let mut free = vec![0_i16; minutes.len() * pools.len()];
        let index =
            |minute: Minute| (minute.clamp(minutes.start, minutes.end) - minutes.start) as usize;
        for (own, windows) in free.chunks_mut(minutes.len()).zip(pools) {
            for window in windows {
                let open = &mut own[index(window.opens)..index(window.closes)];
                open.iter_mut().for_each(|units| *units = (*units + 1).min(i16::MAX / 2));
            }
        }
        Self { minutes, free, overlaps: vec![0; pools.len()] }
    }

    #[inline]
    fn cells(&self, PoolUse { pool, start, end }: PoolUse) -> Range<usize> {
        let first = pool as usize * self.minutes.len() + (start - self.minutes.start) as usize;
        first..first + (end - start) as usize
    }

    /// The minutes of `booking` in which fewer than `units` are free.
    #[inline]
    pub fn short_of(&self, booking: PoolUse, units: i16) -> i32 {
        // Counting in 16 bits keeps twice the lanes busy.
        let count = |chunk: &[i16]| chunk.iter().map(|&free| i16::from(free < units)).sum::<i16>();
        self.free[self.cells(booking)].chunks(1 << 14).map(|chunk| i32::from(count(chunk))).sum()
    }

    /// By how much the overlaps would fall without `booking`.
    #[inline]
    pub fn overlap(&self, booking: PoolUse) -> i32 {
        if self.overlaps[booking.pool as usize] == 0 { 0 } else { self.short_of(booking, 0) }
    }

    /// Adds `booking`, or with a `sign` of -1 removes it. Returns by how much the overlaps rise.
    #[inline]
    pub fn book(&mut self, booking: PoolUse, sign: i16) -> i32 {
        let rise = if sign > 0 { self.short_of(booking, 1) } else { -self.overlap(booking) };
        let cells = self.cells(booking);
        self.free[cells].iter_mut().for_each(|free| *free -= sign);
        self.overlaps[booking.pool as usize] += rise;
        rise
    }
}

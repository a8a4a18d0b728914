//! How many units of each pool are free in each minute. A count below zero is an overlap.

use std::ops::Range;

use crate::Minute;
use crate::instance::Window;

/// The weight of a minute of excess, at the least and at the most.
pub const UNIT: i64 = 256;
const HEAVIEST: i64 = 50 * UNIT;
/// The factors on a weight where there is an excess, and where there is none.
const GROWTH: f64 = 1.12;
const DECAY: f64 = 0.99;
const MINUTES_A_WEIGHT: usize = 64;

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

    /// The minutes that the two book of one pool together, if there are any.
    #[inline]
    pub fn shared(self, other: Self) -> Option<Self> {
        let (start, end) = (self.start.max(other.start), self.end.min(other.end));
        (self.pool == other.pool && start < end).then_some(Self { start, end, ..self })
    }
}

#[derive(Clone)]
pub struct Usage {
    minutes: Range<Minute>,
    /// By pool, then by minute.
    free: Vec<i16>,
    /// What a minute of overlap counts for, in the same order.
    weights: Vec<i16>,
    /// By pool: whether any of its weights is above the least.
    is_weighted: Vec<bool>,
    /// By pool: the weighted minutes of units that are booked and not there.
    pub overlaps: Vec<i64>,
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
        let (weights, is_weighted) = (vec![UNIT as i16; free.len()], vec![false; pools.len()]);
        Self { minutes, free, weights, is_weighted, overlaps: vec![0; pools.len()] }
    }

    #[inline]
    fn cells(&self, PoolUse { pool, start, end }: PoolUse) -> Range<usize> {
        let first = pool as usize * self.minutes.len() + (start - self.minutes.start) as usize;
        first..first + (end - start) as usize
    }

    /// The weighted minutes of `booking` in which fewer than `units` are free.
    #[inline]
    pub fn short_of(&self, booking: PoolUse, units: i16) -> i64 {
        let count = |(free, weights): (&[i16], &[i16])| {
            let weighed = |(&free, &weight)| i32::from(i16::from(free < units)) * i32::from(weight);
            i64::from(free.iter().zip(weights).map(weighed).sum::<i32>())
        };
        let (cells, most) = (self.cells(booking), 1 << 16);
        self.free[cells.clone()].chunks(most).zip(self.weights[cells].chunks(most)).map(count).sum()
    }

    /// By how much the overlaps would fall without `booking`.
    #[inline]
    pub fn overlap(&self, booking: PoolUse) -> i64 {
        if self.overlaps[booking.pool as usize] == 0 { 0 } else { self.short_of(booking, 0) }
    }

    /// Adds `booking`, or with a `sign` of -1 removes it. Returns by how much the overlaps rise.
    #[inline]
    pub fn book(&mut self, booking: PoolUse, sign: i16) -> i64 {
        let rise = if sign > 0 { self.short_of(booking, 1) } else { -self.overlap(booking) };
        let cells = self.cells(booking);
        self.free[cells].iter_mut().for_each(|free| *free -= sign);
        self.overlaps[booking.pool as usize] += rise;
        rise
    }

    /// Without `remembers`, all weights go back to the least first.
    pub fn reweigh(&mut self, remembers: bool) {
        let width = self.minutes.len();
        let pools = self.free.chunks(width).zip(self.weights.chunks_mut(width));
        for (pool, (free, weights)) in pools.enumerate() {
            let has_excess = self.overlaps[pool] > 0;
            if !(has_excess || self.is_weighted[pool]) {
                continue;
            }
            (self.overlaps[pool], self.is_weighted[pool]) = (0, false);
            for (free, weights) in
                free.chunks(MINUTES_A_WEIGHT).zip(weights.chunks_mut(MINUTES_A_WEIGHT))
            {
                let lacking = |free: &i16| i32::from((-free).max(0));
                let excess: i32 = if has_excess { free.iter().map(lacking).sum() } else { 0 };
                let mut weight = if remembers { weights[0].into() } else { UNIT };
                // While a pool has an excess, it must not pay to move that back to where it was.
                if excess > 0 || !has_excess {
                    weight = reweighed(weight, excess > 0);
                }
                if weight != i64::from(weights[0]) {
                    weights.fill(weight as i16);
                }
                self.overlaps[pool] += weight * i64::from(excess);
                self.is_weighted[pool] |= weight > UNIT;
            }
        }
    }
}

pub fn reweighed(weight: i64, has_excess: bool) -> i64 {
    let factor = if has_excess { GROWTH } else { DECAY };
    ((weight as f64 * factor) as i64).clamp(UNIT, HEAVIEST)
}

//! Up to 128 gaps of one pool, in no order, laid out for the kernels.

use crate::Minute;
use crate::placement::kernel::{LANES, Lanes, SLOT_BITS, SLOT_MASK};

pub const SLOTS: usize = 1 << SLOT_BITS;

#[derive(Clone, Copy)]
pub struct Gap {
    pub opens: Minute,
    pub closes: Minute,
    pub unit: u32,
    pub class_bit: i32,
}

/// Shifts a time so that it compares as no less than an opening at that time in any slot.
#[inline(always)]
pub fn ceiling(time: Minute) -> i32 {
    time << SLOT_BITS | SLOT_MASK
}

#[derive(Clone)]
pub struct Page {
    lanes: [Lanes; SLOTS / LANES],
    units: [u32; SLOTS],
    /// Slots in use, emptied ones included. Less than `SLOTS` between bookings.
    pub len: usize,
    /// Gaps shorter than this serve no surgery, and are dropped.
    pub shortest: Minute,
    pub pool: u32,
    /// Which word of a need's classes applies to the gaps here.
    pub word: u32,
    /// Its place in its pool's directory, if the pool has one.
    pub entry: Option<u32>,
    /// Whether the directory's summary may be wider than it need be.
    pub stale: bool,
}

impl Page {
    pub fn new(pool: u32, word: u32, shortest: Minute) -> Self {
        let (lanes, units) = (Default::default(), [0; SLOTS]);
        Self { lanes, units, len: 0, shortest, pool, word, entry: None, stale: false }
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[Lanes] {
        // Never empty and never out of range, as the compiler can see.
        &self.lanes[..=self.len.saturating_sub(1) % SLOTS / LANES]
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> Gap {
        let (lanes, lane) = (&self.lanes[slot % SLOTS / LANES], slot % LANES);
        Gap {
            opens: lanes.opens[lane] >> SLOT_BITS,
            closes: lanes.closes[lane] >> SLOT_BITS,
            unit: self.units[slot % SLOTS],
            class_bit: lanes.tag[lane],
        }
    }

    /// A slot that closes at 0 is empty.
    #[inline(always)]
    pub fn set_times(&mut self, slot: usize, opens: Minute, closes: Minute) {
        let (lanes, lane) = (&mut self.lanes[slot % SLOTS / LANES], slot % LANES);
        lanes.opens[lane] = opens << SLOT_BITS | slot as i32;
        lanes.closes[lane] = ceiling(closes);
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, gap: Gap) {
        self.set_times(slot, gap.opens, gap.closes);
        self.lanes[slot % SLOTS / LANES].tag[slot % LANES] = gap.class_bit;
        self.units[slot % SLOTS] = gap.unit;
    }

    pub fn push(&mut self, gap: Gap) {
        self.set(self.len, gap);
        self.len += 1;
    }

    /// Becomes a copy of `earlier`, a state of the same page. It copies only the lanes in use.
    pub fn restore(&mut self, earlier: &Self) {
        let used = self.len.max(earlier.len).div_ceil(LANES);
        self.lanes[..used].copy_from_slice(&earlier.lanes[..used]);
        self.units[..used * LANES].copy_from_slice(&earlier.units[..used * LANES]);
        (self.len, self.entry, self.stale) = (earlier.len, earlier.entry, earlier.stale);
    }

    /// The gaps with their slots.
    pub fn gaps(&self) -> impl Iterator<Item = (usize, Gap)> {
        (0..self.len).map(|slot| (slot, self.get(slot))).filter(|(_, gap)| gap.closes > 0)
    }

    /// The first opening, the last closing and the greatest length, shifted.
    #[inline(always)]
    pub fn summary(&self) -> [i32; 3] {
        let (mut first, mut last, mut longest) = ([i32::MAX; LANES], [0; LANES], [0; LANES]);
        for lanes in self.lanes() {
            for lane in 0..LANES {
                let (opens, closes) = (lanes.opens[lane], lanes.closes[lane]);
                first[lane] = first[lane].min(if closes > SLOT_MASK { opens } else { i32::MAX });
                last[lane] = last[lane].max(closes);
                longest[lane] = longest[lane].max(closes - opens);
            }
        }
        [
            first.into_iter().fold(i32::MAX, i32::min),
            last.into_iter().fold(0, i32::max),
            longest.into_iter().fold(0, i32::max),
        ]
    }

    /// The gaps without the emptied slots: on one page, or on two with the earlier on the second.
    pub fn repacked(&self) -> (Self, Option<Self>) {
        let key = |slot: usize, gap: Gap| gap.closes << SLOT_BITS | slot as i32;
        let (mut keys, mut count) = ([0; SLOTS], 0);
        for (slot, gap) in self.gaps() {
            keys[count] = key(slot, gap);
            count += 1;
        }
        let crowded = count > SLOTS * 3 / 4;
        let median = if crowded { *keys[..count].select_nth_unstable(count / 2).1 } else { 0 };
        let mut earlier = Self::new(self.pool, self.word, self.shortest);
        let mut later = Self { entry: self.entry, stale: true, ..earlier.clone() };
        for (slot, gap) in self.gaps() {
            if key(slot, gap) < median { &mut earlier } else { &mut later }.push(gap);
        }
        (later, crowded.then_some(earlier))
    }
}

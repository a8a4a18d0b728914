//! A problem as the decoder sees it: pools of open windows, and surgeries that need them.

use crate::{FOREVER, Minute};

pub const MAX_STEPS: usize = 64;

/// A time in which one unit of a pool is free.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub opens: Minute,
    pub closes: Minute,
    pub unit: u32,
    /// Windows of one class admit the same needs.
    pub class: u32,
}

/// One booking of a surgery, on any unit of a pool.
///
/// A step's *shift* is its start less the time that the steps before it take without waiting.
/// The booking runs from `start` after the shift of step `first` to `end` after that of `last`.
#[derive(Clone, Debug)]
pub struct Need {
    pub pool: usize,
    pub first: usize,
    pub start: Minute,
    pub last: usize,
    pub end: Minute,
    /// The classes of window that it may use, 32 to a word.
    pub classes: Vec<u32>,
}

impl Need {
    pub fn length(&self) -> Minute {
        self.end - self.start
    }

    pub fn admits(&self, class: u32) -> bool {
        self.classes.get(class as usize / 32).is_some_and(|bits| bits >> (class % 32) & 1 == 1)
    }

    /// Whether this is of an earlier step than `later`, and may still hold its unit by then.
    pub fn may_clash(&self, later: &Self) -> bool {
        self.pool == later.pool && self.first < later.first && self.end > later.start
    }
}

#[derive(Clone, Debug)]
pub struct Surgery {
    /// Each step's start after the first's, without waiting.
    pub offsets: Vec<Minute>,
    /// From admission to discharge, without waiting.
    pub stay: Minute,
    /// The last step of the operation, and its duration.
    pub operation: (usize, Minute),
    pub operating_minutes: Minute,
    pub release: Minute,
    pub due: Minute,
    /// The minutes by which it counts as late if it is left out.
    pub late_if_left_out: u32,
    /// The rank of its priority: 0 is the most urgent.
    pub level: u32,
    /// Looked up in this order, so the likeliest to delay it should come first.
    pub needs: Vec<Need>,
}

#[derive(Clone, Debug)]
pub struct Instance {
    /// Among windows that fit equally well, the decoder takes the one listed first.
    pub(crate) pools: Vec<Vec<Window>>,
    pub(crate) surgeries: Vec<Surgery>,
    pub(crate) max_wait: Minute,
    pub(crate) least_urgent: u32,
    /// The last discharge and the lateness of pinned surgeries, which are not in `surgeries`.
    pub(crate) pinned: (Minute, i64),
}

impl Instance {
    /// Refuses whatever could make the decoder index out of range or overflow.
    pub fn new(
        pools: Vec<Vec<Window>>,
        surgeries: Vec<Surgery>,
        max_wait: Minute,
        pinned: (Minute, i64),
    ) -> Result<Self, String> {
        if !is_time(max_wait) {
            return Err(format!("the wait limit {max_wait} is out of range"));
        }
        let is_valid = |w: &Window| is_time(w.opens) && is_time(w.closes) && w.opens < w.closes;
        if let Some(window) = pools.iter().flatten().find(|w| !is_valid(w)) {
            return Err(format!("{window:?} is out of range"));
        }
        if let Some(index) = surgeries.iter().position(|s| !is_sound(s, pools.len())) {
            return Err(format!("surgery {index} is out of range"));
        }
        let least_urgent = surgeries.iter().map(|s| s.level).max().unwrap_or(0);
        Ok(Self { pools, surgeries, max_wait, least_urgent, pinned })
    }

    pub fn surgeries(&self) -> &[Surgery] {
        &self.surgeries
    }
}

fn is_time(minute: Minute) -> bool {
    (0..=FOREVER).contains(&minute)
}

fn is_sound(surgery: &Surgery, pools: usize) -> bool {
    let steps = surgery.offsets.len();
    let is_sound_need = |need: &Need| {
        need.pool < pools
            && need.first <= need.last
            && need.last < steps
            && is_time(need.start)
            && is_time(need.end)
            && need.start < need.end
    };
    let (operation, duration) = surgery.operation;
    steps <= MAX_STEPS
        && operation < steps
        && surgery.offsets.iter().copied().all(is_time)
        && [surgery.stay, duration, surgery.operating_minutes, surgery.release].map(is_time)
            == [true; 4]
        && (-FOREVER..=FOREVER).contains(&surgery.due)
        && surgery.needs.iter().all(is_sound_need)
}

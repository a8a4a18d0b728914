//! A clock that runs as fast as operating rooms are open.
//!
//! On it a night is short, so missing the evening by a minute is not a cliff.

use crate::instance::Instance;
use crate::{FOREVER, Minute};

/// The pace when every room is closed. Above zero, so that earlier is always better.
const CLOSED_PACE: f32 = 0.05;

pub struct OpenTime {
    /// The reading at each minute. Past the end, the clock runs at full pace.
    readings: Vec<f32>,
    /// The most rooms that are open at once.
    pub rooms: f64,
}

impl OpenTime {
    pub fn new(instance: &Instance, horizon: Minute) -> Self {
        // A surgery's first need is its operating room.
        let mut work = vec![0_i64; instance.pools.len()];
        for need in instance.surgeries.iter().filter_map(|surgery| surgery.needs.first()) {
            work[need.pool] += i64::from(need.length());
        }
        let busiest = (0..work.len()).max_by_key(|&pool| work[pool]);
        let horizon = horizon.clamp(0, FOREVER);
        let mut open = vec![0.0_f32; horizon as usize + 1];
        for window in busiest.iter().flat_map(|&pool| &instance.pools[pool]) {
            open[window.opens.min(horizon) as usize] += 1.0;
            open[window.closes.min(horizon) as usize] -= 1.0;
        }
        let (mut rooms, mut most) = (0.0, 1.0_f32);
        for change in &mut open {
            rooms += *change;
            (*change, most) = (rooms, most.max(rooms));
        }
        let mut reading = 0.0;
        for minute in &mut open {
            let pace = CLOSED_PACE + (1.0 - CLOSED_PACE) * *minute / most;
            *minute = reading as f32;
            reading += f64::from(pace);
        }
        Self { readings: open, rooms: most.into() }
    }

    #[inline]
    pub fn at(&self, minute: Minute) -> f64 {
        let known = minute.clamp(0, self.readings.len() as Minute - 1);
        f64::from(self.readings[known as usize]) + f64::from(minute - known)
    }
}

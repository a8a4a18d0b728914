//! The days of a plan, which are not all equally long where the clocks change.

use std::ops::Range;

use crate::Minute;

pub const DAY: Minute = 24 * 60;

/// The first minutes of day 0, day 1 and so on. Days before and after these last 24 hours.
#[derive(Clone, Debug)]
pub struct Days(Vec<Minute>);

impl Days {
    pub fn new(midnights: Vec<Minute>) -> Result<Self, String> {
        let is_near = |(day, &midnight): (i64, &Minute)| {
            (i64::from(midnight) - day * i64::from(DAY)).abs() <= 3 * i64::from(DAY)
        };
        let is_sound = (1..20_000).contains(&midnights.len())
            && midnights.is_sorted()
            && (0..).zip(&midnights).all(is_near);
        is_sound.then_some(Self(midnights)).ok_or_else(|| "the midnights are out of range".into())
    }

    #[inline]
    pub fn start(&self, day: i32) -> Minute {
        let known = day.clamp(0, self.0.len() as i32 - 1);
        self.0[known as usize] + (day - known) * DAY
    }

    #[inline]
    pub fn minutes(&self, day: i32) -> Range<Minute> {
        self.start(day)..self.start(day + 1)
    }

    #[inline]
    pub fn of(&self, minute: Minute) -> i32 {
        let mut day = (minute - self.0[0]).div_euclid(DAY);
        if self.0.len() > 1 {
            while self.start(day) > minute {
                day -= 1;
            }
            while self.start(day + 1) <= minute {
                day += 1;
            }
        }
        day
    }
}

//! Which of two solutions is better.

use std::cmp::{Ordering, Reverse};

use crate::instance::{Instance, Surgery};
use crate::placement::timeline::Outcome;

/// Compared field by field; the lower is better. It never falls as surgeries are added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cost {
    /// Operating minutes left out, for each priority level that has any, the most urgent first.
    pub unscheduled: Vec<(Reverse<u32>, i64)>,
    pub late: i64,
    /// The makespan; or all of the cost, for a decoder of another problem. Never NaN.
    pub value: f64,
}

impl Cost {
    /// The cost before any surgery is placed: that of the pinned ones.
    pub fn of_pinned(instance: &Instance) -> Self {
        let (makespan, late) = instance.pinned;
        Self { unscheduled: Vec::new(), late, value: makespan.into() }
    }

    /// Surgeries must be added in order of priority.
    #[inline]
    pub fn add(&mut self, surgery: &Surgery, outcome: Option<Outcome>) {
        let Some(outcome) = outcome else {
            let minutes = surgery.operating_minutes.into();
            match self.unscheduled.last_mut() {
                Some((level, total)) if level.0 == surgery.level => *total += minutes,
                _ => self.unscheduled.push((Reverse(surgery.level), minutes)),
            }
            self.late += i64::from(surgery.late_if_left_out);
            return;
        };
        self.late += i64::from((outcome.operation_end - surgery.due).max(0));
        self.value = self.value.max(outcome.discharge.into());
    }

    pub fn unscheduled_minutes(&self) -> i64 {
        self.unscheduled.iter().map(|(_, minutes)| minutes).sum()
    }
}

impl Eq for Cost {}

impl Ord for Cost {
    fn cmp(&self, other: &Self) -> Ordering {
        (&self.unscheduled, self.late)
            .cmp(&(&other.unscheduled, other.late))
            .then(self.value.partial_cmp(&other.value).unwrap_or(Ordering::Equal))
    }
}

impl PartialOrd for Cost {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

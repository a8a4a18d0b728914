//! What outranks the makespan: minutes left unscheduled, and minutes late.

use std::ops::AddAssign;

use crate::Minute;
use crate::instance::Surgery;
use crate::order::placer::Placer;
use crate::placement::timeline::{Checkpoint, Outcome};

/// Counts only what some order could avoid, so that zero means that nothing is left to gain.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shortfall {
    pub unscheduled: i64,
    pub late: i64,
}

impl Shortfall {
    pub fn is_none(self) -> bool {
        self == Self::default()
    }
}

impl AddAssign for Shortfall {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.unscheduled += other.unscheduled;
        self.late += other.late;
    }
}

/// What one surgery adds to the shortfall.
#[derive(Clone, Copy)]
pub struct CasePenalty {
    if_unscheduled: Shortfall,
    /// Its due time, or the end of its operation were it alone if that is later.
    due: Minute,
}

impl CasePenalty {
    pub fn of_each(empty: &mut Placer) -> Vec<Self> {
        let instance = empty.instance().clone();
        let penalty = |(index, surgery): (usize, &Surgery)| {
            let alone = empty.place(index);
            empty.rewind(Checkpoint::default());
            // Each priority weighs eight times the next. The best order is judged exactly.
            let weight = 1 << (3 * (instance.least_urgent - surgery.level).min(6));
            let Some(alone) = alone else {
                return Self { if_unscheduled: Shortfall::default(), due: 0 };
            };
            let due = alone.operation_end.max(surgery.due);
            let if_unscheduled = Shortfall {
                unscheduled: weight * i64::from(surgery.operating_minutes),
                late: (i64::from(surgery.late_if_left_out) - i64::from(due - surgery.due)).max(0),
            };
            Self { if_unscheduled, due }
        };
        instance.surgeries.iter().enumerate().map(penalty).collect()
    }

    #[inline]
    pub fn shortfall(&self, outcome: Option<Outcome>) -> Shortfall {
        match outcome {
            None => self.if_unscheduled,
            Some(outcome) => {
                let late = (outcome.operation_end - self.due).max(0);
                Shortfall { unscheduled: 0, late: late.into() }
            }
        }
    }
}

//! Each minute by which an operation runs past the end of a window; where durations are
//! uncertain, each minute by which a list is expected to.

use super::{Deviation, Goal, Minute, Operation};

pub struct Overtime;

impl Goal for Overtime {
    const NAME: &str = "overtime";
    const DEFAULT_PRICE: f64 = 2.0;
    const LEAST_FOR_OVERTIME: f64 = 1.0;

    #[inline]
    fn of_room_day(operations: &[Operation]) -> f64 {
        operations.iter().map(|operation| f64::from(operation.overtime)).sum()
    }

    #[inline]
    fn of_list(deviation: Deviation, slack: Minute) -> f64 {
        deviation.shape().expected_above(slack.into())
    }
}

//! Each minute between a surgeon's operations of a day, beyond the cleaning.

use super::{Goal, Operation};

pub struct Idle;

impl Goal for Idle {
    const NAME: &str = "idle";
    const DEFAULT_PRICE: f64 = 0.5;

    #[inline]
    fn of_surgeon_day(operations: &[Operation]) -> f64 {
        let gaps = operations.windows(2).map(|pair| pair[0].idle_until(&pair[1]));
        gaps.sum::<i32>().into()
    }
}

//! Each day on which a surgeon operates.

use super::{Goal, Operation};

pub struct SurgeonDays;

impl Goal for SurgeonDays {
    const NAME: &str = "surgeon_days";
    const DEFAULT_PRICE: f64 = 60.0;
    const LEAST_FOR_ROOMS: (f64, f64) = (1.0, 0.0);

    #[inline]
    fn of_surgeon_day(operations: &[Operation]) -> f64 {
        f64::from(!operations.is_empty())
    }
}

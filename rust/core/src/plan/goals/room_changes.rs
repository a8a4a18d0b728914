//! Each time that a surgeon's next operation of the day is in another room.

use super::{Goal, Operation};

pub struct RoomChanges;

impl Goal for RoomChanges {
    const NAME: &str = "room_changes";
    const DEFAULT_PRICE: f64 = 45.0;
    const LEAST_FOR_ROOMS: (f64, f64) = (0.0, 1.0);

    #[inline]
    fn of_surgeon_day(operations: &[Operation]) -> f64 {
        operations.windows(2).filter(|pair| pair[0].room != pair[1].room).count() as f64
    }
}

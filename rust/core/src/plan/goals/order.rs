//! Each pair of cases in one room and day that stand against their list order.

use super::{Goal, Operation};
use crate::plan::problem::LIST_ORDERS;

pub struct Order;

impl Goal for Order {
    const NAME: &str = "order";
    const DEFAULT_PRICE: f64 = 60.0;

    #[inline]
    fn of_room_day(operations: &[Operation]) -> f64 {
        let (mut before, mut pairs) = ([0_u32; LIST_ORDERS], 0);
        for order in operations.iter().filter_map(|operation| operation.list_order) {
            pairs += before[usize::from(order) + 1..].iter().sum::<u32>();
            before[usize::from(order)] += 1;
        }
        pairs.into()
    }
}

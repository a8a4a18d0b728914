//! Each pair of cases in one room and day that stand against their list order.

use serde::Deserialize;

use super::prelude::*;

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ListOrder {
    First,
    Early,
    #[default]
    Any,
    Late,
    Last,
}

/// By case, its turn.
#[derive(Clone)]
pub struct Order(Arc<[u8]>);

impl Feature for Order {
    const ABOUT: About = About::goal("order", 60.0);

    fn read(problem: &Problem, stated: &Statement) -> Read<Self> {
        let orders = stated.column("surgeries.list_order", problem.cases.len())?;
        let turn = |order: Option<ListOrder>| order.unwrap_or_default() as u8;
        Ok(orders.map(|orders| Self(orders.into_iter().map(turn).collect())))
    }

    fn of_room_day(&self, _: &State, operations: &[Operation]) -> Option<f64> {
        let (mut before, mut pairs) = ([0_u32; ListOrder::Last as usize + 1], 0);
        for first in operations.iter().filter(|operation| operation.number == 0) {
            let turn = usize::from(self.0[first.case as usize]);
            pairs += before[turn + 1..].iter().sum::<u32>();
            before[turn] += 1;
        }
        Some(pairs.into())
    }

    #[inline]
    fn turn(&self, case: usize) -> Option<u8> {
        Some(self.0[case])
    }
}

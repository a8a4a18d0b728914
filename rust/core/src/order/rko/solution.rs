//! Keys with their cost.

use std::sync::Arc;

use crate::order::cost::Cost;

#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub keys: Arc<[f64]>,
    pub cost: Cost,
    /// Whether an RVND ended here, so that no swap and no mirrored key improves it.
    pub searched: bool,
}

impl Solution {
    pub(super) fn new(keys: Vec<f64>, cost: Cost) -> Self {
        Self { keys: keys.into(), cost, searched: false }
    }

    pub(super) fn replace_if_better(&mut self, other: &Self) {
        if other.cost < self.cost {
            *self = other.clone();
        }
    }
}

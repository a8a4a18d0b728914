//! What the operators need to know of a problem.

use super::solution::Solution;
use crate::order::cost::Cost;

/// The decoder failed, and has kept the reason.
#[derive(Debug)]
pub struct Halt;

/// A small change to a vector of keys.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Swap(usize, usize),
    Set(usize, f64),
}

impl Move {
    pub fn applied(self, keys: &[f64]) -> Vec<f64> {
        let mut keys = keys.to_vec();
        match self {
            Self::Swap(i, j) => keys.swap(i, j),
            Self::Set(i, key) => keys[i] = key,
        }
        keys
    }
}

pub trait Decoder {
    fn cost(&mut self, keys: &[f64]) -> Result<Cost, Halt>;

    /// How many vectors `costs` likes to get at once.
    fn rows_at_once(&self) -> usize {
        1
    }

    fn costs(&mut self, rows: &[Vec<f64>]) -> Result<Vec<Cost>, Halt> {
        rows.iter().map(|keys| self.cost(keys)).collect()
    }

    /// How many moves `first_better` likes to get at once.
    fn moves_at_once(&self) -> usize {
        1
    }

    /// The index of the first of `moves` that, made alone, improves `from`, and the cost after it.
    fn first_better(
        &mut self,
        from: &Solution,
        moves: &[Move],
    ) -> Result<Option<(usize, Cost)>, Halt> {
        for (index, change) in moves.iter().enumerate() {
            let cost = self.cost(&change.applied(&from.keys))?;
            if cost < from.cost {
                return Ok(Some((index, cost)));
            }
        }
        Ok(None)
    }
}

impl Solution {
    pub(super) fn decoded(keys: Vec<f64>, decoder: &mut dyn Decoder) -> Result<Self, Halt> {
        let cost = decoder.cost(&keys)?;
        Ok(Self::new(keys, cost))
    }
}

//! Spreads one job's neighbours over several threads, when there are more threads than jobs.

use super::decoder::{Decoder, Halt, Move};
use super::orders::Orders;
use super::solution::Solution;
use crate::order::cost::Cost;
use crate::parallel;

/// Moves times keys that make it worth starting a thread.
const LEAST_SHARE: usize = 1500;

/// Gives the answers that any one of its decoders would. There must be at least one.
pub struct ParallelDecoder<'a>(pub &'a mut [Orders]);

impl Decoder for ParallelDecoder<'_> {
    fn cost(&mut self, keys: &[f64]) -> Result<Cost, Halt> {
        self.0[0].cost(keys)
    }

    fn moves_at_once(&self) -> usize {
        self.0[0].moves_at_once() * self.0.len()
    }

    fn first_better(
        &mut self,
        from: &Solution,
        moves: &[Move],
    ) -> Result<Option<(usize, Cost)>, Halt> {
        let threads = (moves.len() * from.keys.len() / LEAST_SHARE).clamp(1, self.0.len());
        if threads == 1 {
            return self.0[0].first_better(from, moves);
        }
        let share = moves.len().div_ceil(threads);
        let shares = moves.chunks(share).zip(self.0.iter_mut());
        let answers = parallel::map(shares, |(moves, orders)| orders.first_better(from, moves));
        for (part, answer) in answers.into_iter().enumerate() {
            if let Some((index, cost)) = answer? {
                return Ok(Some((part * share + index, cost)));
            }
        }
        Ok(None)
    }
}

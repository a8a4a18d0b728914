//! The Swap, Mirror and Farey local searches: the paper's Algorithms 4, 5 and 6.

use fastrand::Rng;

use super::decoder::{Decoder, Halt, Move};
use super::operators::{mirrored, uniform};
use super::solution::Solution;

/// The Farey sequence of order 7.
#[rustfmt::skip]
pub const FAREY: [f64; 19] = [
    0., 1. / 7., 1. / 6., 1. / 5., 1. / 4., 2. / 7., 1. / 3., 2. / 5., 3. / 7., 1. / 2.,
    4. / 7., 3. / 5., 2. / 3., 5. / 7., 3. / 4., 4. / 5., 5. / 6., 6. / 7., 1.,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Neighbourhood {
    Swap,
    Mirror,
    Farey,
}

/// Tries each move of a neighbourhood once, and keeps every one that improves.
pub struct Pass {
    neighbourhood: Neighbourhood,
    /// The keys whose turn is still to come, in random order.
    waiting: Vec<usize>,
    moves: Vec<Move>,
    tried: usize,
}

impl Pass {
    pub fn new(neighbourhood: Neighbourhood, size: usize, rng: &mut Rng) -> Self {
        let mut waiting: Vec<usize> = (0..size).collect();
        rng.shuffle(&mut waiting);
        Self { neighbourhood, waiting, moves: Vec::new(), tried: 0 }
    }

    pub fn is_over(&self) -> bool {
        self.waiting.is_empty() && self.tried == self.moves.len()
    }

    /// Tries up to `most` moves on `current`, and returns how many.
    pub fn step(
        &mut self,
        current: &mut Solution,
        decoder: &mut dyn Decoder,
        most: usize,
        rng: &mut Rng,
    ) -> Result<usize, Halt> {
        if self.tried == self.moves.len() {
            (self.moves, self.tried) = (self.next_moves(&current.keys, rng), 0);
        }
        let untried = &self.moves[self.tried..];
        let moves = &untried[..untried.len().min(most).min(decoder.moves_at_once())];
        let mut tried = moves.len();
        if let Some((index, cost)) = decoder.first_better(current, moves)? {
            *current = Solution::new(moves[index].applied(&current.keys), cost);
            tried = index + 1;
        }
        self.tried += tried;
        Ok(tried)
    }

    fn next_moves(&mut self, keys: &[f64], rng: &mut Rng) -> Vec<Move> {
        if self.neighbourhood == Neighbourhood::Mirror {
            return self.waiting.drain(..).map(|i| Move::Set(i, mirrored(keys[i]))).collect();
        }
        let Some(i) = self.waiting.pop() else { return Vec::new() };
        if self.neighbourhood == Neighbourhood::Swap {
            return self.waiting.iter().rev().map(|&j| Move::Swap(i, j)).collect();
        }
        FAREY.windows(2).map(|ends| Move::Set(i, uniform(ends[0], ends[1], rng))).collect()
    }
}

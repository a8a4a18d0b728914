//! The hospital's decoder, with short cuts for neighbours that never change the answer.

use std::cmp::Reverse;
use std::sync::Arc;

use super::decoder::{Decoder, Halt, Move};
use super::prefix::Prefix;
use super::solution::Solution;
use crate::instance::Instance;
use crate::order::cost::Cost;
use crate::order::decode::sort_by_keys;
use crate::order::placer::Placer;

/// Placements in one call of `first_better`, at most: some milliseconds of work.
const WORK_AT_ONCE: usize = 20_000;

pub struct Orders {
    instance: Arc<Instance>,
    prefix: Prefix,
    /// The solution whose neighbours are being tried, its order, and each surgery's place in it.
    keys: Arc<[f64]>,
    order: Vec<usize>,
    positions: Vec<usize>,
}

impl Orders {
    /// `placer` must be empty.
    pub fn new(placer: Placer) -> Self {
        let instance = placer.instance().clone();
        let prefix = Prefix::new(placer);
        Self { instance, prefix, keys: Arc::new([]), order: Vec::new(), positions: Vec::new() }
    }

    fn start_from(&mut self, keys: &Arc<[f64]>) {
        if !Arc::ptr_eq(&self.keys, keys) {
            self.keys = keys.clone();
            sort_by_keys(&self.instance, keys, &mut self.order);
            self.positions.resize(keys.len(), 0);
            for (position, &surgery) in self.order.iter().enumerate() {
                self.positions[surgery] = position;
            }
        }
    }

    /// How many surgeries of the present order come before `surgery` if its key is `key`.
    fn slot(&self, surgery: usize, key: f64) -> usize {
        let rank = |s: usize, key: f64| (self.instance.surgeries[s].level, key, s);
        self.order.partition_point(|&s| rank(s, self.keys[s]) < rank(surgery, key))
    }

    /// About where `change` first alters the order, and where it last does.
    fn reach(&self, change: Move) -> (usize, usize) {
        let (a, b) = match change {
            Move::Swap(i, j) => (self.positions[i], self.positions[j]),
            Move::Set(i, key) => (self.positions[i], self.slot(i, key)),
        };
        (a.min(b), a.max(b))
    }

    /// Fills `order` as `sort_by_keys` would after `change`.
    fn reorder(&self, change: Move, order: &mut Vec<usize>) {
        let moved: &[(usize, f64)] = match change {
            Move::Swap(i, j) => &[(i, self.keys[j]), (j, self.keys[i])],
            Move::Set(i, key) => &[(i, key)],
        };
        let rank = |s: usize| {
            let key = moved.iter().find(|m| m.0 == s).map_or(self.keys[s], |m| m.1);
            (self.instance.surgeries[s].level, key, s)
        };
        order.clone_from(&self.order);
        let mut removed = usize::MAX;
        for &(surgery, _) in moved {
            let position = self.positions[surgery];
            order.remove(position - usize::from(removed < position));
            removed = position;
        }
        for &(surgery, _) in moved {
            let own = rank(surgery);
            order.insert(order.partition_point(|&s| rank(s) < own), surgery);
        }
    }
}

impl Decoder for Orders {
    fn cost(&mut self, keys: &[f64]) -> Result<Cost, Halt> {
        let mut order = Vec::new();
        sort_by_keys(&self.instance, keys, &mut order);
        for &surgery in &order[self.prefix.keep_shared(&order)..] {
            self.prefix.push(&self.instance, surgery);
        }
        Ok(self.prefix.cost.clone())
    }

    fn moves_at_once(&self) -> usize {
        WORK_AT_ONCE.div_ceil(self.instance.surgeries.len().max(1))
    }

    fn first_better(
        &mut self,
        from: &Solution,
        moves: &[Move],
    ) -> Result<Option<(usize, Cost)>, Halt> {
        self.start_from(&from.keys);
        // Few moves improve, so trying them out of turn wastes little. With the latest change
        // first, each finds its unchanged prefix already placed.
        let mut turns: Vec<_> = moves.iter().map(|&m| Reverse(self.reach(m))).zip(0..).collect();
        turns.sort_unstable();
        let (mut first, mut order) = (None, Vec::new());
        for (_, index) in turns {
            if first.as_ref().is_some_and(|&(earliest, _)| earliest < index) {
                continue;
            }
            self.reorder(moves[index], &mut order);
            if order != self.order && self.prefix.beats(&self.instance, &order, &from.cost) {
                first = Some((index, self.prefix.cost.clone()));
            }
        }
        Ok(first)
    }
}

//! One chain of the annealing: draws a move, judges it, and keeps or undoes it.

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;

use super::assignment::Assignment;
use crate::Minute;
use crate::plan::Plan;
use crate::plan::sessions::Sessions;

const MOVES_BETWEEN_CLOCKS: u64 = 32;
/// The shares of moves that ruin and recreate, and that reorder a list. Both are slow, and matter
/// mostly where cases share beds, equipment or staff.
const WITH_MORE_SHARED: (f64, f64) = (0.1, 0.08);
const WITH_THEATRES_ALONE: (f64, f64) = (0.002, 0.01);

/// The share that exchange two surgeons' lists.
const EXCHANGING: f64 = 0.1;
/// The share that may give a surgeon two sessions at the same time.
const MAY_SHARE: f64 = 0.015;

#[derive(Clone)]
pub struct Chain {
    pub plan: Plan,
    pub(super) assignment: Assignment,
    pub(super) sessions: Arc<Sessions>,
    /// By session, what the bound takes one of its minutes to be worth.
    pub(super) minute_prices: Arc<[f64]>,
    /// What a usual move changes the cost by.
    pub(super) scale: f64,
    /// The fewest minutes that any case needs.
    pub(super) shortest: Minute,
    /// Whether cases share more than operating rooms and surgeons.
    pub(super) shares_more: bool,
    /// The cases and sessions that this chain may change.
    pub(super) cases: Vec<u32>,
    pub(super) is_open: Vec<bool>,
    pub(super) rng: Rng,
}

impl Chain {
    /// Tries up to `moves`, and returns how many.
    pub fn advance(&mut self, temperature: f64, moves: u64, deadline: Option<Instant>) -> u64 {
        for made in 0..moves {
            if made % MOVES_BETWEEN_CLOCKS == 1 && deadline.is_some_and(|d| Instant::now() >= d) {
                return made;
            }
            self.try_a_move(temperature);
        }
        moves
    }

    fn try_a_move(&mut self, temperature: f64) {
        // The Metropolis rule, drawn ahead so that a move can be given up before it is timed.
        let allowance = -temperature * (1.0 - self.rng.f64()).ln();
        let (mark, before) = (self.plan.mark(), self.plan.cost());
        if self.make_a_move(allowance).is_some() {
            self.plan.mend(mark);
            for (case, _) in self.plan.changes(mark) {
                self.assignment.follow(&self.plan, *case);
            }
            if self.plan.cost() - before + self.assignment.surcharged <= allowance {
                self.plan.commit();
                return self.assignment.commit(&self.plan);
            }
        }
        self.plan.rewind(mark);
        self.assignment.rewind();
    }

    fn make_a_move(&mut self, allowance: f64) -> Option<()> {
        let (recreating, reordering) =
            if self.shares_more { WITH_MORE_SHARED } else { WITH_THEATRES_ALONE };
        self.assignment.may_share = self.rng.f64() < MAY_SHARE;
        if self.assignment.has_own_rules {
            self.assignment.may_run_over = self.rng.bool();
            self.assignment.seed = self.rng.u64(..);
        }
        let draw = self.rng.f64();
        if draw < recreating {
            return self.ruin_and_recreate(allowance);
        } else if draw < recreating + reordering {
            self.reorder()?;
        } else if draw < recreating + reordering + EXCHANGING {
            self.exchange_surgeons(allowance)?;
        } else {
            self.move_case(allowance)?;
        }
        (self.assignment.estimate <= allowance).then_some(())?;
        self.time_lists(allowance)
    }
}

//! Decodes an order from where it leaves the one before, and only for as long as it can win.

use crate::Minute;
use crate::instance::{Instance, Surgery};
use crate::order::cost::Cost;
use crate::order::placer::Placer;
use crate::placement::timeline::Checkpoint;

/// Placements to let pass after a look ahead that proved nothing.
const LOOK_AHEAD_PAUSE: usize = 4;

/// The start of the last order that was tried, still on the placer.
pub struct Prefix {
    placer: Placer,
    placed: Vec<usize>,
    /// The state before each of `placed`.
    before: Vec<(Checkpoint, Cost)>,
    pub cost: Cost,
    /// Each surgery's stay, or 0 if looking ahead at it proves nothing.
    tails: Vec<Minute>,
    /// For each position, the longest tail from there on and its surgery.
    longest: Vec<(Minute, usize)>,
}

impl Prefix {
    pub fn new(placer: Placer) -> Self {
        // With two needs on one pool, the earliest admission need not be the earliest discharge.
        let tail = |s: &Surgery| {
            let mut needs = s.needs.iter().enumerate();
            let shares = needs.any(|(i, a)| s.needs[..i].iter().any(|b| a.pool == b.pool));
            if shares || !placer.only_delays() || s.operating_minutes == 0 { 0 } else { s.stay }
        };
        let tails: Vec<_> = placer.instance().surgeries.iter().map(tail).collect();
        let (cost, longest) = (Cost::of_pinned(placer.instance()), vec![(0, 0); tails.len() + 1]);
        Self { placer, placed: Vec::new(), before: Vec::new(), cost, tails, longest }
    }

    /// Takes back whatever `order` does not start with. Returns how many surgeries stay.
    pub fn keep_shared(&mut self, order: &[usize]) -> usize {
        let shared = self.placed.iter().zip(order).take_while(|(a, b)| a == b).count();
        if let Some((mark, cost)) = self.before.drain(shared..).next() {
            self.placer.rewind(mark);
            self.placed.truncate(shared);
            self.cost = cost;
        }
        shared
    }

    /// Returns about when the surgery is admitted.
    #[inline]
    pub fn push(&mut self, instance: &Instance, surgery: usize) -> Minute {
        self.before.push((self.placer.mark(), self.cost.clone()));
        self.placed.push(surgery);
        let (outcome, surgery) = (self.placer.place(surgery), &instance.surgeries[surgery]);
        self.cost.add(surgery, outcome);
        outcome.map_or(0, |outcome| outcome.discharge - surgery.stay)
    }

    /// Whether `order` costs less than `bound`. If so, all of it is placed.
    ///
    /// Costs only rise as surgeries are added, and a surgery's turn only gets later. So it is
    /// enough that the longest stay still to come would end too late if it were placed next.
    pub fn beats(&mut self, instance: &Instance, order: &[usize], bound: &Cost) -> bool {
        let shared = self.keep_shared(order);
        if self.cost >= *bound {
            return false;
        }
        let mut longest = (0, 0);
        for (slot, &surgery) in
            self.longest[shared..order.len()].iter_mut().zip(&order[shared..]).rev()
        {
            if self.tails[surgery] > longest.0 {
                longest = (self.tails[surgery], surgery);
            }
            *slot = longest;
        }
        let mut next_look = shared;
        for (position, &surgery) in order.iter().enumerate().skip(shared) {
            let admission = self.push(instance, surgery);
            if self.cost >= *bound {
                return false;
            }
            let (tail, longest) = self.longest[position + 1];
            if position >= next_look && tail > 0 && f64::from(admission + tail) >= bound.value {
                if self.is_doomed_by(longest, bound) {
                    return false;
                }
                next_look = position + LOOK_AHEAD_PAUSE;
            }
        }
        true
    }

    fn is_doomed_by(&mut self, surgery: usize, bound: &Cost) -> bool {
        if (&self.cost.unscheduled, self.cost.late) != (&bound.unscheduled, bound.late) {
            return false;
        }
        let mark = self.placer.mark();
        let outcome = self.placer.place(surgery);
        self.placer.rewind(mark);
        outcome.is_none_or(|outcome| f64::from(outcome.discharge) >= bound.value)
    }
}

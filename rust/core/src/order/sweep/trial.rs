//! Evaluates a neighbour from its first changed position on, and gives up as early as it can.

use super::moves::Move;
use super::shortfall::Shortfall;
use super::{AnnealingParams, Chain};

/// Minutes of soft makespan that the surgeries yet to be placed are never expected to win back.
const MOST_GROWTH: f64 = 30.0;
const LAG_SMOOTHING: f64 = 0.1;
/// After this many surgeries in a row at their old times, the rest are expected to be so too.
const BACK_IN_STEP: usize = 8;

/// By how much a neighbour may be worse and still be accepted: the Metropolis rule, drawn ahead.
pub struct Allowance {
    pub shortfall: Shortfall,
    pub terms: f64,
}

impl Chain {
    pub(super) fn draw_allowance(&mut self, params: &AnnealingParams) -> Allowance {
        let luck = -(1.0 - self.rng.f64()).ln();
        // Once an order without a shortfall is known, none with one is of interest.
        let allow = |least: i64, heat: f64| if least > 0 { (luck * heat) as i64 } else { 0 };
        let shortfall = Shortfall {
            unscheduled: allow(self.least.unscheduled, params.unscheduled_heat),
            late: allow(self.least.late, params.late_heat),
        };
        Allowance { shortfall, terms: luck * params.heat * self.minute }
    }

    /// Places `trial` from the position on. Returns whether it is accepted.
    pub(super) fn evaluate(
        &mut self,
        change: Move,
        allowance: &Allowance,
        params: &AnnealingParams,
    ) -> bool {
        let mut ceiling = self.shortfall;
        ceiling += allowance.shortfall;
        // With no shortfall to mend, the makespan alone decides, and can be forecast.
        let forecast = self.shortfall.is_none();
        let most_lag =
            if self.rng.f64() < params.patience { f64::INFINITY } else { params.most_lag };
        let most_growth = allowance.terms + MOST_GROWTH * self.minute;
        let first = self.order[self.position];
        let mut shortfall = self.settled;
        let mut growth = change.expected - self.terms[first];
        let (mut lag, mut extra_work, mut unchanged) = (0.0, 0, 0);
        for position in self.position..self.order.len() {
            let (surgery, before) = (self.trial[position], self.order[position]);
            let outcome = self.placer.place(surgery);
            self.trial_outcomes[surgery] = outcome;
            shortfall += self.penalties[surgery].shortfall(outcome);
            growth += self.term(surgery, outcome);
            growth -= if surgery == first { change.expected } else { self.terms[surgery] };
            unchanged = if outcome == self.outcomes[surgery] { unchanged + 1 } else { 0 };
            let past_move = position >= change.other;
            if shortfall.unscheduled > ceiling.unscheduled
                || (self.shortfall.unscheduled == 0 && shortfall.late > ceiling.late)
                || (past_move && unchanged > position - self.position)
            {
                return false;
            }
            if !forecast {
                continue;
            }
            // How far the operating rooms are behind the current order, for the same work.
            if let (Some(outcome), Some(usual)) = (outcome, self.start_of(before)) {
                let (clock, duration) = (&self.soft_makespan.clock, self.durations[surgery]);
                let behind = clock.at(outcome.operation_end - duration) - clock.at(usual);
                lag += LAG_SMOOTHING * (behind - f64::from(extra_work) / clock.rooms - lag);
                extra_work += duration - self.durations[before];
            }
            let back_in_step = past_move && unchanged >= BACK_IN_STEP;
            if lag > most_lag || growth > if back_in_step { allowance.terms } else { most_growth } {
                return false;
            }
        }
        if shortfall.unscheduled < self.shortfall.unscheduled {
            true
        } else if shortfall != self.shortfall {
            // Even one that leaves more out may not be much later, or lateness would drift.
            shortfall.late <= ceiling.late
        } else {
            growth <= allowance.terms
        }
    }
}

//! Gives bays their nurses, and says what the features make of each choice.

use super::Plan;
use super::feature::{Feature, Handover};
use super::features::{each, priced};

/// Nurses are chosen in so many rounds, because each choice changes which is the best for others.
const ROUNDS: usize = 3;

impl Plan {
    /// Gives each bay a nurse in each shift, and counts the nursing goals from now on. `given` has
    /// the duties that some of the bays' shifts keep; the others get the best beside those.
    pub fn allocate_nurses(&mut self, given: &[(usize, u32)]) {
        let problem = self.problem.clone();
        let shifts = &problem.bays.roster.bay_shifts;
        let places = self.bays.places.clone();
        let patients = || (0..places.len()).filter(|&patient| places[patient].is_some());
        patients().for_each(|patient| self.change_bay(patient, None));
        let in_turn = shifts.iter().map(|own| own.duties.start + own.bay % own.duties.len() as u32);
        self.state.bays.duties = in_turn.collect();
        let mut is_open = vec![true; shifts.len()];
        for &(shift, duty) in given {
            (self.state.bays.duties[shift], is_open[shift]) = (duty, false);
        }
        patients().for_each(|patient| self.change_bay(patient, places[patient]));
        for _ in 0..ROUNDS {
            for shift in (0..shifts.len()).filter(|&shift| is_open[shift]) {
                let cost = |duty| (self.handover_cost(self.handover(shift, duty)), duty);
                let best =
                    shifts[shift].duties.clone().map(cost).min_by(|a, b| a.0.total_cmp(&b.0));
                best.filter(|best| best.0 < 0.0).inspect(|best| self.change_nurse(shift, best.1));
            }
        }
    }

    /// Allocates them, unless that is done or there are none.
    pub(super) fn ensure_nurses(&mut self) {
        if !self.bays.has_nurses() && !self.problem.bays.roster.duties.is_empty() {
            self.allocate_nurses(&[]);
        }
    }

    #[inline(always)]
    pub(super) fn handover(&self, shift: usize, to: u32) -> Handover {
        Handover { shift, from: self.bays.duties[shift], to }
    }

    #[inline]
    pub(super) fn set_nurse(&mut self, shift: usize, duty: u32) {
        self.handed_over.push((shift, self.bays.duties[shift]));
        self.change_nurse(shift, duty);
    }

    #[inline]
    pub(super) fn change_nurse(&mut self, shift: usize, duty: u32) {
        let (handover, state) = (self.handover(shift, duty), &mut self.state);
        if handover.from != duty {
            each!(&mut self.features, |_, feature| feature.handed_over(state, handover));
            state.bays.duties[shift] = duty;
        }
    }

    /// By how much it would change the cost.
    #[inline(always)]
    pub(super) fn handover_cost(&self, handover: Handover) -> f64 {
        if handover.from == handover.to {
            return 0.0;
        }
        priced!(self, |feature| feature.for_handover(self, handover))
    }

    /// Likewise if the nurse who takes over gave the bay of the `other` shift in exchange.
    #[inline(always)]
    pub(super) fn exchange_cost(&self, handover: Handover, other: usize) -> f64 {
        priced!(self, |feature| feature.for_exchange(self, handover, other))
    }

    /// What the nursing of a case is likely to cost if its operation is on `day`.
    #[inline]
    pub(super) fn likely_nursing_cost(&self, case: usize, day: i32) -> f64 {
        let Some(patient) = self.problem.bays.patient(case) else { return 0.0 };
        let (roster, nights) = (&self.problem.bays.roster.wards[patient.ward], patient.nights(day));
        let days = f64::from(nights.end.min(roster.days) - nights.start);
        let for_each_shift = priced!(self, |feature| feature.likely_in_a_shift(days));
        if days > 0.0 { roster.shifts as f64 * for_each_shift } else { 0.0 }
    }
}

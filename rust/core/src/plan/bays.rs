//! Gives patients their bays, and says what the features make of each choice.

use super::Plan;
use super::feature::Feature;
use super::features::{each, priced};
use super::model::bays::{BayPlace, BaySet, members};
use crate::placement::Placement;

/// Of bays that are equally cheap, one that is in use is better: an empty one can take either sex.
const AN_EMPTY_NIGHT: f64 = 1e-3;

impl Plan {
    /// Moves a case to another bay or out of its own, whatever rules that breaks. If it has times
    /// on another day, it must be `set` before the next commit.
    #[inline]
    pub(super) fn set_bay(&mut self, case: usize, place: Option<BayPlace>) {
        if self.bays.places.get(case).is_some_and(|&before| before != place) {
            self.moved_bays.push((case, self.bays.places[case]));
            self.change_bay(case, place);
        }
    }

    pub(super) fn change_bay(&mut self, patient: usize, place: Option<BayPlace>) {
        for (place, sign) in [(self.bays.places[patient], -1), (place, 1)] {
            if let Some(place) = place {
                let state = &mut self.state;
                state.bays.change(&state.problem.bays, patient, place, sign);
                each!(&mut self.features, |_, feature| feature.in_bay(state, patient, place, sign));
            }
        }
        if let Some(Some(placement)) = self.state.placements.get_mut(patient) {
            placement.bay = place.map(|place| place.bay);
        }
    }

    /// What the goals count of the bays and their nurses.
    #[inline(always)]
    pub(super) fn cost_of_bays(&self) -> f64 {
        priced!(self, |feature| feature.of_bays())
    }

    /// The dearest unit of those goals.
    pub(super) fn dearest_of_bays(&self) -> f64 {
        let mut price = 0.0_f64;
        each!(&self.features, |number, feature| if feature.of_bays().is_some() {
            price = price.max(self.ledger.prices[number]);
        });
        price
    }

    /// What a case that has no bay would add at `place`.
    #[inline(always)]
    pub(super) fn bay_cost(&self, case: usize, place: BayPlace) -> f64 {
        let Some(patient) = self.problem.bays.patient(case) else { return 0.0 };
        priced!(self, |feature| feature.for_bay(self, patient, place))
    }

    /// The best of some `bays` for a case on `day`. An empty night costs `empty`, and `noise` is
    /// added to each.
    #[inline]
    pub(super) fn best_bay(
        &self,
        case: usize,
        (bays, day): (BaySet, i32),
        empty: f64,
        mut noise: impl FnMut() -> f64,
    ) -> Option<u8> {
        let patient = self.problem.bays.patient(case)?;
        if bays.is_power_of_two() {
            return members(bays).next();
        }
        let cost = |bay: u8| {
            let is_empty = |&night: &i32| self.bays.occupied(patient, night) >> bay & 1 == 0;
            let nights = if empty > 0.0 { patient.nights(day).filter(is_empty).count() } else { 0 };
            (self.bay_cost(case, BayPlace { bay, day }) + empty * nights as f64 + noise(), bay)
        };
        Some(members(bays).map(cost).min_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }

    /// Whether `case` could have `bay` at `placement`, beside all others.
    pub(super) fn has_bay(&self, case: usize, placement: &Placement, bay: u8) -> bool {
        let day = self.problem.treatment(&self.problem.cases[case], Some(placement)).day;
        self.problem.bays.patient(case).is_some_and(|patient| {
            let is_other = |other: u32| other as usize != case;
            patient.suitable >> bay & 1 == 1
                && self.bays.would_take(
                    &self.problem.bays,
                    patient,
                    BayPlace { bay, day },
                    is_other,
                )
        })
    }

    /// A bay for `case` at `placement` beside the cases that stay: the one that it has, or else the
    /// best that is free as it is, or else any.
    pub fn bay_for(
        &self,
        case: usize,
        placement: &Placement,
        stays: &dyn Fn(u32) -> bool,
    ) -> Option<u8> {
        let patient = self.problem.bays.patient(case)?;
        let day = self.problem.treatment(&self.problem.cases[case], Some(placement)).day;
        let mut possible = self.possible_bays(case, patient, day, stays);
        let own = self.bays.places[case].map(|place| place.bay);
        let kept = own.filter(|&own| self.has_bay(case, placement, own));
        let free = (self.bays.free(patient, day), day);
        kept.or_else(|| self.best_bay(case, free, AN_EMPTY_NIGHT, || 0.0))
            .or_else(|| possible.next())
    }
}

//! For each bay and night, the oldest age group of its patients less the youngest.

use super::prelude::*;

#[derive(Clone)]
pub struct MixedAges {
    /// By bay and then night, a bit for each age group that is there.
    groups: Vec<u16>,
    nights: usize,
    total: i32,
}

impl Feature for MixedAges {
    const ABOUT: About = About::goal("mixed_ages", 10.0);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        let bays = &problem.bays;
        let nights = bays.wards.iter().map(|ward| ward.nights.max(0) as usize).max().unwrap_or(0);
        let groups = bays.age_bits.iter().fold(0, |groups, own| groups | own);
        Ok((spread(groups) > 0).then(|| Self {
            groups: vec![0; bays.all.len() * nights],
            nights,
            total: 0,
        }))
    }

    #[inline]
    fn in_bay(&mut self, state: &State, index: usize, place: BayPlace, sign: i32) {
        let bays = &state.problem.bays;
        let Some(patient) = bays.patient(index) else { return };
        for night in counted_nights(state, patient, place) {
            let groups = &mut self.groups[patient.bay(place) * self.nights + night];
            let now = if sign > 0 {
                *groups | patient.age_bit()
            } else {
                let present = state.bays.patients(patient.bay(place), night as i32);
                present.iter().fold(0, |groups, &other| groups | bays.age_bits[other as usize])
            };
            self.total += spread(now) - spread(*groups);
            *groups = now;
        }
    }

    fn cached(&self) -> Vec<f64> {
        self.groups.iter().copied().map(f64::from).collect()
    }

    #[inline(always)]
    fn of_bays(&self) -> Option<f64> {
        Some(self.total.into())
    }

    #[inline(always)]
    fn for_bay(&self, state: &State, patient: &Patient, place: BayPlace) -> Option<f64> {
        let of_bay = &self.groups[patient.bay(place) * self.nights..];
        let added = |&groups: &u16| spread(groups | patient.age_bit()) - spread(groups);
        Some(of_bay[counted_nights(state, patient, place)].iter().map(added).sum::<i32>().into())
    }
}

#[inline(always)]
fn spread(groups: u16) -> i32 {
    (15 - groups.leading_zeros() as i32 - groups.trailing_zeros() as i32).max(0)
}

#[inline(always)]
fn counted_nights(state: &State, patient: &Patient, place: BayPlace) -> std::ops::Range<usize> {
    let (nights, last) = (patient.nights(place.day), state.problem.bays.wards[patient.ward].nights);
    let end = nights.end.min(last).max(0);
    nights.start.min(end) as usize..end as usize
}

//! For each patient, the number of different nurses in the stay.

use super::prelude::*;

#[derive(Clone)]
pub struct Continuity {
    /// By patient and then nurse, their shifts together. Empty until nurses are allocated.
    together: Vec<u16>,
    nurses: usize,
    total: i32,
}

/// In each of a day's shifts, a patient meets one nurse, and this many more with each further day.
const NEW_NURSES_A_DAY: f64 = 0.3;

impl Feature for Continuity {
    const ABOUT: About = About::goal("continuity", 2.0);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        let nurses = problem.bays.roster.most_nurses;
        Ok((nurses > 0).then_some(Self { together: Vec::new(), nurses, total: 0 }))
    }

    #[inline]
    fn in_bay(&mut self, state: &State, index: usize, place: BayPlace, sign: i32) {
        let Some(patient) = state.problem.bays.patient(index) else { return };
        if self.together.is_empty() && state.bays.has_nurses() {
            self.together = vec![0; state.problem.bays.patients.len() * self.nurses];
        }
        for (_, _, duty) in state.care_of(patient, place) {
            self.add(self.index(state, index as u32, duty), sign);
        }
    }

    #[inline(always)]
    fn handed_over(&mut self, state: &State, Handover { shift, from, to }: Handover) {
        for &patient in state.patients_in(shift) {
            self.add(self.index(state, patient, from), -1);
            self.add(self.index(state, patient, to), 1);
        }
    }

    fn cached(&self) -> Vec<f64> {
        let pairs = (0..).zip(&self.together).filter(|(_, shifts)| **shifts > 0);
        pairs.flat_map(|(pair, &shifts)| [pair, shifts.into()].map(|own: i32| own.into())).collect()
    }

    #[inline(always)]
    fn of_bays(&self) -> Option<f64> {
        Some(self.total.into())
    }

    /// On a ward with more than 128 nurses, it can count too few.
    #[inline(always)]
    fn for_bay(&self, state: &State, patient: &Patient, place: BayPlace) -> Option<f64> {
        let nurses = state.care_of(patient, place).map(|(_, _, duty)| state.duty(duty).nurse % 128);
        Some(nurses.fold(0_u128, |seen, nurse| seen | 1 << nurse).count_ones().into())
    }

    #[inline(always)]
    fn for_handover(&self, state: &State, Handover { shift, from, to }: Handover) -> Option<f64> {
        let change = |&patient: &u32| {
            let shifts = |duty| self.together[self.index(state, patient, duty)];
            i32::from(shifts(to) == 0) - i32::from(shifts(from) == 1)
        };
        Some(state.patients_in(shift).iter().map(change).sum::<i32>().into())
    }

    #[inline(always)]
    fn likely_in_a_shift(&self, days: f64) -> Option<f64> {
        Some(1.0 + NEW_NURSES_A_DAY * (days - 1.0))
    }
}

impl Continuity {
    #[inline(always)]
    fn index(&self, state: &State, patient: u32, duty: u32) -> usize {
        patient as usize * self.nurses + usize::from(state.duty(duty).nurse)
    }

    #[inline(always)]
    fn add(&mut self, index: usize, sign: i32) {
        let before = self.together[index];
        self.together[index] = before.wrapping_add_signed(sign as i16);
        self.total += i32::from(self.together[index] > 0) - i32::from(before > 0);
    }
}

//! For each nurse and shift, by how much the workload of the nurse's bays exceeds the limit.

use super::prelude::*;

#[derive(Clone)]
pub struct NurseWorkload {
    /// By a bay's shift, the workload of its patients.
    loads: Vec<i32>,
    /// By duty, its workload less its limit.
    excess: Vec<i32>,
    total: i32,
}

/// What annealed allocations come to for one patient and shift, roughly.
const USUAL_EXCESS: f64 = 0.03;

impl Feature for NurseWorkload {
    const ABOUT: About = About::goal("nurse_workload", 10.0);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        let roster = &problem.bays.roster;
        Ok((!roster.duties.is_empty()).then(|| Self {
            loads: vec![0; roster.bay_shifts.len()],
            excess: roster.duties.iter().map(|duty| -i32::from(duty.max_load)).collect(),
            total: 0,
        }))
    }

    #[inline]
    fn in_bay(&mut self, state: &State, patient: usize, place: BayPlace, sign: i32) {
        let Some(patient) = state.problem.bays.patient(patient) else { return };
        for (shift, care, duty) in state.care_of(patient, place) {
            self.loads[shift] += sign * i32::from(care.workload);
            self.add(duty, sign * i32::from(care.workload));
        }
    }

    #[inline(always)]
    fn handed_over(&mut self, _: &State, Handover { shift, from, to }: Handover) {
        self.add(from, -self.loads[shift]);
        self.add(to, self.loads[shift]);
    }

    fn cached(&self) -> Vec<f64> {
        self.loads.iter().chain(&self.excess).copied().map(f64::from).collect()
    }

    #[inline(always)]
    fn of_bays(&self) -> Option<f64> {
        Some(self.total.into())
    }

    #[inline(always)]
    fn for_bay(&self, state: &State, patient: &Patient, place: BayPlace) -> Option<f64> {
        let shifts = state.care_of(patient, place);
        Some(
            shifts.map(|(_, care, duty)| self.rise(duty, care.workload.into())).sum::<i32>().into(),
        )
    }

    #[inline(always)]
    fn for_handover(&self, _: &State, handover: Handover) -> Option<f64> {
        Some(self.passing(handover, self.loads[handover.shift]))
    }

    #[inline(always)]
    fn for_exchange(&self, _: &State, handover: Handover, other: usize) -> Option<f64> {
        Some(self.passing(handover, self.loads[handover.shift] - self.loads[other]))
    }

    #[inline(always)]
    fn likely_in_a_shift(&self, days: f64) -> Option<f64> {
        Some(USUAL_EXCESS * days)
    }
}

impl NurseWorkload {
    /// By how much the count would rise if `duty` had so much more work.
    #[inline(always)]
    fn rise(&self, duty: u32, load: i32) -> i32 {
        let excess = self.excess[duty as usize];
        (excess + load).max(0) - excess.max(0)
    }

    /// Likewise if so much work passed from one nurse to the other.
    #[inline(always)]
    fn passing(&self, Handover { from, to, .. }: Handover, load: i32) -> f64 {
        (self.rise(from, -load) + self.rise(to, load)).into()
    }

    #[inline(always)]
    fn add(&mut self, duty: u32, load: i32) {
        self.total += self.rise(duty, load);
        self.excess[duty as usize] += load;
    }
}

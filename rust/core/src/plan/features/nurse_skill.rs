//! For each patient and shift, the levels by which the bay's nurse falls short of the skill needed.

use super::prelude::*;

#[derive(Clone)]
pub struct NurseSkill {
    /// By a bay's shift and then skill, by how much such a nurse would fall short there in all.
    shortfalls: Vec<i32>,
    skills: usize,
    total: i32,
}

/// What annealed allocations come to for one patient and shift, roughly.
const USUAL_SHORTFALL: f64 = 0.03;

impl Feature for NurseSkill {
    const ABOUT: About = About::goal("nurse_skill", 10.0);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        let roster = &problem.bays.roster;
        let care = problem.bays.patients.iter().flatten().flat_map(|patient| &patient.care);
        let needed = care.map(|care| care.skill).max().unwrap_or(0);
        let skills =
            roster.duties.iter().map(|duty| usize::from(duty.skill) + 1).max().unwrap_or(0);
        let can_fall_short = roster.duties.iter().any(|duty| duty.skill < needed);
        let shortfalls = vec![0; roster.bay_shifts.len() * skills];
        Ok(can_fall_short.then_some(Self { shortfalls, skills, total: 0 }))
    }

    #[inline]
    fn in_bay(&mut self, state: &State, patient: usize, place: BayPlace, sign: i32) {
        let Some(patient) = state.problem.bays.patient(patient) else { return };
        for (shift, care, duty) in state.care_of(patient, place) {
            let by_skill = &mut self.shortfalls[shift * self.skills..][..self.skills];
            for (skill, shortfall) in (0..).zip(by_skill) {
                *shortfall += sign * i32::from(care.skill.saturating_sub(skill));
            }
            self.total += sign * i32::from(care.skill.saturating_sub(state.duty(duty).skill));
        }
    }

    #[inline(always)]
    fn handed_over(&mut self, state: &State, handover: Handover) {
        self.total += self.change(state, handover);
    }

    fn cached(&self) -> Vec<f64> {
        self.shortfalls.iter().copied().map(f64::from).collect()
    }

    #[inline(always)]
    fn of_bays(&self) -> Option<f64> {
        Some(self.total.into())
    }

    #[inline(always)]
    fn for_bay(&self, state: &State, patient: &Patient, place: BayPlace) -> Option<f64> {
        let shifts = state.care_of(patient, place);
        let levels =
            shifts.map(|(_, care, duty)| care.skill.saturating_sub(state.duty(duty).skill));
        Some(levels.map(i32::from).sum::<i32>().into())
    }

    #[inline(always)]
    fn for_handover(&self, state: &State, handover: Handover) -> Option<f64> {
        Some(self.change(state, handover).into())
    }

    #[inline(always)]
    fn likely_in_a_shift(&self, days: f64) -> Option<f64> {
        Some(USUAL_SHORTFALL * days)
    }
}

impl NurseSkill {
    #[inline(always)]
    fn change(&self, state: &State, Handover { shift, from, to }: Handover) -> i32 {
        let with =
            |duty| self.shortfalls[shift * self.skills + usize::from(state.duty(duty).skill)];
        with(to) - with(from)
    }
}

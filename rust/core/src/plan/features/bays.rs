//! A patient has one bay that suits for the whole stay on a ward. On no night does a bay have more
//! patients than beds, or patients of two sexes.

use super::prelude::*;

/// By case, what it would lack.
#[derive(Clone)]
pub struct Bays(Arc<[Option<String>]>);

impl Feature for Bays {
    const ABOUT: About = About::rule("bay", &["surgeries.ward_stays"]);

    fn read(problem: &Problem, _: &Statement) -> Read<Self> {
        let lack = |case: usize| {
            let patient = problem.bays.patient(case)?;
            let (ward, nights) = (&problem.bays.wards[patient.ward].id, patient.nights);
            Some(format!(
                "no bay of {ward} that suits it would have a bed for {}",
                counted(nights, "night")
            ))
        };
        let lacks: Arc<[_]> = (0..problem.cases.len()).map(lack).collect();
        Ok(lacks.iter().any(Option::is_some).then_some(Self(lacks)))
    }

    #[inline]
    fn earliest(&self, trial: &Trial, shifts: &Shifts) -> Option<(usize, Minute)> {
        let (state, step) = (trial.state, trial.case.operations[0].step);
        let Some(patient) = state.problem.bays.patient(trial.index) else {
            return Some((0, Minute::MIN));
        };
        // After the last night that anybody has, a bay that suits is free.
        (patient.suitable != 0).then_some(())?;
        let has_bay = |&day: &i32| {
            state.possible_bays(trial.index, patient, day, trial.stays).next().is_some()
        };
        let day = (state.problem.days.of(trial.start(shifts, step))..).find(has_bay)?;
        Some((step, state.problem.days.start(day)))
    }

    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        let (problem, bays) = (&state.problem, &state.problem.bays);
        let Some(patient) = bays.patient(case) else { return };
        let suitable = state.bays.places[case].filter(|own| patient.suitable >> own.bay & 1 == 1);
        let Some(own) = suitable else {
            return found.push(Conflict::new("bay", None, place.starts[0]));
        };
        for night in patient.nights(own.day) {
            let present = state.bays.patients(patient.bay(own), night);
            let is_over = present.len() > bays.all[patient.bay(own)].beds;
            let is_other_sex = |&other: &u32| !bays.may_share(patient, other);
            let is_mixed = present.iter().any(is_other_sex);
            if is_over || is_mixed {
                let others = present.iter().copied().filter(|own| !is_mixed || is_other_sex(own));
                let cases = others.filter(|&other| (other as usize) < problem.cases.len());
                let conflict = Conflict::new("bay", None, problem.days.start(night));
                return found.push(conflict.with(case, cases));
            }
        }
    }

    fn obstacle(&self, case: usize, _: Option<usize>) -> Option<String> {
        self.0[case].clone()
    }

    fn coupling(&self, problem: &Problem, case: usize) -> Option<Coupling> {
        let days = problem.bays.patient(case)?.nights(0).end - 1;
        Some(Coupling { days, depends_on_times: false })
    }

    /// The beds of all bays of a ward together.
    fn declare(&self, state: &State, capacities: &mut Capacities) {
        let bays = &state.problem.bays;
        for (number, ward) in bays.wards.iter().enumerate() {
            let free = |night: i32| {
                let is_in = |&&other: &&u32| other as usize >= state.problem.cases.len();
                let taken = |bay| state.bays.patients(bay, night).iter().filter(is_in).count();
                let beds =
                    ward.bays.clone().map(|bay| bays.all[bay].beds.saturating_sub(taken(bay)));
                beds.sum::<usize>() as i64
            };
            let on_ward =
                |case: usize| Some((case, bays.patient(case).filter(|own| own.ward == number)?));
            let loads = (0..state.problem.cases.len()).filter_map(on_ward);
            capacities.declare_beds(
                free,
                loads.map(|(case, own)| (case, own.first_night, own.nights)).collect(),
            );
        }
    }
}

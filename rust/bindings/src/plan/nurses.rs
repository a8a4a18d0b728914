//! Which nurse looks after which bay.

use orsched_core::plan::Plan;
use pyo3::prelude::*;

/// The bay is counted among those of all wards, the shift from the first of day 0, and the nurse
/// among those of the bay's ward. A dictionary both ways.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct NurseRecord {
    bay: usize,
    shift: usize,
    nurse: u16,
}

/// Those of the occupied bays, if nurses are allocated.
pub fn nurses(plan: &Plan) -> Option<Vec<NurseRecord>> {
    let roster = &plan.problem.bays.roster;
    let record = |(shift, &duty): (usize, &u32)| {
        let (bay, nurse) = (roster.bay_shifts[shift].bay as usize, plan.duty(duty).nurse);
        NurseRecord { bay, shift: shift - roster.first_shifts[bay], nurse }
    };
    let occupied =
        plan.bays.duties.iter().enumerate().filter(|own| !plan.patients_in(own.0).is_empty());
    plan.bays.has_nurses().then(|| occupied.map(record).collect())
}

/// Each of `records` whose nurse is on duty, as one of the bays' shifts with a duty.
pub fn duties(plan: &Plan, records: &[NurseRecord]) -> Vec<(usize, u32)> {
    let roster = &plan.problem.bays.roster;
    let duty = |record: &NurseRecord| {
        let shift = roster.first_shifts.get(record.bay)?.checked_add(record.shift)?;
        roster.bay_shifts.get(shift).filter(|own| own.bay as usize == record.bay)?;
        Some((shift, roster.duty_of(record.nurse, shift)?))
    };
    records.iter().filter_map(duty).collect()
}

//! Each day on which a surgeon operates.

use super::prelude::*;

#[derive(Clone)]
pub struct SurgeonDays;

impl Feature for SurgeonDays {
    const ABOUT: About = About::goal("surgeon_days", 60.0);

    fn read(_: &Problem, _: &Statement) -> Read<Self> {
        Ok(Some(Self))
    }

    #[inline]
    fn of_surgeon_day(&self, operations: &[Operation]) -> Option<f64> {
        Some(f64::from(!operations.is_empty()))
    }

    #[inline]
    fn for_surgeon(&self, _: &State, day: &SurgeonDay, _: usize) -> Option<f64> {
        Some(f64::from(day.sessions.is_empty()))
    }

    fn guarantee(&self, _: &State, price: f64, guarantees: &mut Guarantees) {
        guarantees.first_room += price;
    }
}

//! The queue: where each case stands, what it weighs in the cost, and who may not pass it.

mod by_need;
mod by_priority;
mod standing;
mod theatre_time;

use super::description::CaseDetails;
use crate::Minute;
use crate::instance::Instance;

#[derive(Clone, Copy, Debug, Default)]
pub enum Queue {
    #[default]
    ByPriority,
    ByNeed(by_need::Terms),
}

pub use by_need::Terms as NeedTerms;
pub use standing::Standing;

impl Queue {
    /// `overtime` is how far an operation may run past the end of a window.
    pub fn standings(
        self,
        instance: &Instance,
        details: &[CaseDetails],
        (closing, overtime): (Minute, Minute),
    ) -> Vec<Standing> {
        match self {
            Self::ByPriority => by_priority::standings(instance, details),
            Self::ByNeed(terms) => {
                let time = theatre_time::TheatreTime::new(instance, details, closing, overtime);
                by_need::standings(instance, details, terms, time)
            }
        }
    }
}

//! The slot search: the earliest times at which all that a surgery needs is free.

mod gaps;
pub mod kernel;
pub mod shifts;
pub mod timeline;

use smallvec::SmallVec;

use crate::Minute;

/// The start of each step, the unit that serves each need, and the patient's bay on its ward.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placement {
    pub starts: SmallVec<[Minute; 6]>,
    pub units: SmallVec<[u32; 8]>,
    pub bay: Option<u8>,
}

//! The slot search: the earliest times at which all that a surgery needs is free.

mod gaps;
pub mod kernel;
pub mod shifts;
pub mod timeline;

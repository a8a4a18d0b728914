//! The shortest makespan: searches over the order in which surgeries are placed.

pub mod cost;
pub mod decode;
pub mod named_rooms;
pub mod placer;
pub mod rko;
pub mod sweep;
pub mod tighten;

//! The Random-Key Optimizer's solutions, jobs and decoders.

mod function;
mod job;
mod solution;
mod workers;

pub use job::Job;
pub use solution::Solution;
pub use workers::Workers;

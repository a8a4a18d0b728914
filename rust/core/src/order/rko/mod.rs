//! The operators of the Random-Key Optimizer, for any decoder.
//!
//! Whatever decodes is a `Job` that can pause after any evaluation and go on later, so that a
//! caller keeps to its budget and stays responsive however long a local search takes.

mod decoder;
mod descent;
mod job;
mod neighbourhoods;
mod offspring;
mod operators;
mod orders;
mod parallel_decoder;
mod prefix;
mod simplex;
mod solution;
mod walk;

#[cfg(test)]
mod tests;

pub use decoder::{Decoder, Halt};
pub use descent::Descent;
pub use job::{Job, Turn};
pub use offspring::{OffspringBatch, Recipe};
pub use operators::{Blending, Shaking};
pub use orders::Orders;
pub use parallel_decoder::ParallelDecoder;
pub use solution::Solution;
pub use walk::{Walk, deciding_terms};

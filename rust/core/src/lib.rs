//! The decoder and the inner loops of the searches. Knows nothing of Python, names or dates.

pub mod cost;
pub mod decode;
mod gaps;
pub mod instance;
pub mod kernel;
pub mod parallel;
pub mod repair;
pub mod rko;
pub mod sweep;
pub mod timeline;

#[cfg(test)]
mod samples;

/// Whole minutes from the start of the plan.
pub type Minute = i32;

/// When a window that never closes does close: after nearly 32 years.
pub const FOREVER: Minute = (1 << 24) - 1;

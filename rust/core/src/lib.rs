//! The decoder and the inner loops of the searches. Knows nothing of Python, names or dates.

pub mod instance;
pub mod order;
pub mod parallel;
pub mod placement;
pub mod plan;

#[cfg(test)]
mod samples;

/// Whole minutes from the start of the plan.
pub type Minute = i32;

/// When a window that never closes does close: after nearly 32 years.
pub const FOREVER: Minute = (1 << 24) - 1;

/// From a minute up to, but not including, another.
pub type Span = (Minute, Minute);

//! The engine for plans. Cases and needs are numbered as in the problem.

mod editor;
mod nurses;
mod problem;
mod repair;
mod search;
mod state;

pub use editor::Editor;
pub use problem::{PlanProblem, goals, rules};
pub use repair::{Repair, carry_on};
pub use search::PlanSearch;
pub use state::Plan;

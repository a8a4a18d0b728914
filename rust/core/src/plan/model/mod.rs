//! All that stays the same while a plan changes.

pub mod bays;
pub mod case;
pub mod days;
pub mod description;
pub mod longest_day;
pub mod problem;
pub mod queue;
pub mod resource;
pub mod roster;
pub mod sessions;
pub mod statement;
pub mod stay_hours;
pub mod uncertainty;

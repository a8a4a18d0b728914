//! The names that the trait uses, which every feature needs some of.

pub use std::sync::Arc;

pub use crate::placement::Placement;
pub use crate::placement::shifts::Shifts;
pub use crate::plan::feature::{
    About, Conflict, Coupling, Feature, Guarantees, Handover, ListKind, Measure, Read, Space,
};
pub use crate::plan::model::bays::{BayPlace, Patient};
pub use crate::plan::model::case::{Case, Claim, Treatment};
pub use crate::plan::model::days::DAY;
pub use crate::plan::model::problem::Problem;
pub use crate::plan::model::statement::Statement;
pub use crate::plan::state::State;
pub use crate::plan::state::capacities::{Capacities, Load};
pub use crate::plan::state::lists::{Listing, SurgeonDay};
pub use crate::plan::state::operations::Operation;
pub use crate::plan::trial::{Refusal, Trial};
pub use crate::{FOREVER, Minute, Span};

/// A number with its noun, as in "1 case" and "3 nights".
pub fn counted(count: i32, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn percent(share: f64) -> String {
    format!("{}%", (share * 1e6).round() / 1e4)
}

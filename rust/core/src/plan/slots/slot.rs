//! What a slot search is asked.

use crate::plan::rule_set::Rules;
use crate::{FOREVER, Minute};

/// Where to look.
#[derive(Clone, Copy)]
pub struct Slot {
    /// The first and the last admission.
    pub earliest: Minute,
    pub latest: Minute,
    /// The unit of the operating room, if only one will do.
    pub theatre: Option<u32>,
    /// Likewise the person, where there is a choice of surgeons.
    pub surgeon: Option<u32>,
}

impl Slot {
    pub const ANY: Self = Self { earliest: 0, latest: FOREVER, theatre: None, surgeon: None };
}

/// What to keep to. Leaving something out shows whether that is what keeps a case out.
#[derive(Clone, Copy)]
pub struct Keeping<'a> {
    /// All of them, if None.
    pub needs: Option<&'a [usize]>,
    pub rules: Rules,
    /// Whether its own steps can be in each other's way.
    pub own_steps: bool,
}

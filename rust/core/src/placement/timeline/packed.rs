//! What placing reads of each surgery, packed so that a whole hospital stays in the cache.

use super::no_fit_cache::{self, Member};
use crate::Minute;
use crate::instance::Instance;
use crate::placement::gaps::Lookup;

#[derive(Clone, Copy)]
pub struct Header {
    /// Its range in `Packed::lookups`.
    pub lookups: (u32, u32),
    pub release: Minute,
    /// The end of the operation and the discharge, after the shifts of their steps.
    pub operation_end: Minute,
    pub stay: Minute,
    pub operation_step: u8,
    pub last_step: u8,
    /// Whether two of its needs draw on one pool.
    pub has_self_conflicts: bool,
}

pub struct Packed {
    pub headers: Vec<Header>,
    /// By surgery; empty for a short list.
    pub members: Vec<Option<Member>>,
    lookups: Vec<Lookup>,
}

impl Packed {
    pub fn new(instance: &Instance) -> Self {
        let (mut headers, mut lookups) = (Vec::new(), Vec::new());
        for surgery in &instance.surgeries {
            let (first, (step, duration)) = (lookups.len() as u32, surgery.operation);
            lookups.extend(surgery.needs.iter().map(Lookup::from));
            headers.push(Header {
                lookups: (first, lookups.len() as u32),
                release: surgery.release,
                operation_end: surgery.offsets[step] + duration,
                stay: surgery.stay,
                operation_step: step as u8,
                last_step: (surgery.offsets.len() - 1) as u8,
                has_self_conflicts: super::self_conflicts::has_self_conflicts(surgery),
            });
        }
        Self { headers, members: no_fit_cache::members(instance), lookups }
    }

    #[inline(always)]
    pub fn lookups(&self, header: &Header) -> &[Lookup] {
        &self.lookups[header.lookups.0 as usize..header.lookups.1 as usize]
    }
}

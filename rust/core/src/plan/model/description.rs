//! What the engine is told of pools and cases, beyond the instance that the decoder has too.

use crate::instance::{Instance, Surgery};
use crate::{FOREVER, Minute};

/// The person of a choice that has not been made. Where there are choices, the first pool is of a
/// person who stands for that.
pub const UNCHOSEN: u32 = 0;

/// A plan names the room or the person that a step has. Of equipment it counts the units in use.
///
/// The unit of a choice is a person's number, which is that of their pool and of their resource.
/// So where there are choices, the people come before all other pools.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PoolKind {
    Theatres(u32),
    Rooms(u32),
    Equipment(u32),
    Person,
    Role(Vec<u32>),
    Surgeons(Vec<u32>),
    /// The hours in which one patient can come.
    PatientHours,
    /// A patient who has several surgeries.
    Patient,
}

impl PoolKind {
    /// The people of whom a need takes one, if it is a choice.
    #[inline]
    pub fn choice(&self) -> Option<&[u32]> {
        match self {
            Self::Role(people) | Self::Surgeons(people) => Some(people),
            _ => None,
        }
    }

    #[inline]
    pub fn is_of_people(&self) -> bool {
        matches!(self, Self::Person | Self::Role(_) | Self::Surgeons(_))
    }

    #[inline]
    pub fn is_of_rooms(&self) -> bool {
        matches!(self, Self::Theatres(_) | Self::Rooms(_))
    }
}

/// One step of a surgery's operation.
#[derive(Clone, Copy, Debug)]
pub struct OperatingStep {
    pub step: usize,
    /// The need for its room.
    pub need: usize,
    pub duration: Minute,
    pub cleaning: Minute,
}

/// A case begins at least `gap` minutes after the discharge of this one.
#[derive(Clone, Copy, Debug)]
pub struct Predecessor {
    pub case: usize,
    pub gap: Minute,
}

#[derive(Clone, Debug, Default)]
pub struct CaseDetails {
    /// The surgeon's pool.
    pub surgeon: Option<usize>,
    /// Each surgeon who could be chosen, with the classes that each need admits then.
    pub surgeons: Vec<(u32, Vec<Vec<u32>>)>,
    pub operations: Vec<OperatingStep>,
    /// The need for the room that it holds from admission to discharge.
    pub held: Option<usize>,
    pub after: Option<Predecessor>,
    pub listed: Option<Minute>,
    /// A number for its named surgeon or, without one, its specialty.
    pub owner: u32,
    /// Replaces the claim that would be worked out.
    pub claim: Option<f64>,
}

/// Whether nothing in these could make the engine index out of range, overflow or loop.
pub fn is_sound(instance: &Instance, kinds: &[PoolKind], details: &[CaseDetails]) -> bool {
    let has_people = |kind: &PoolKind| {
        kind.choice().is_none_or(|people| {
            is_person(kinds, UNCHOSEN) && people.iter().all(|&person| is_person(kinds, person))
        })
    };
    let follows = |own: &CaseDetails| {
        own.after.is_none_or(|after| after.case < details.len() && is_time(after.gap))
    };
    let has_first = |case: usize| {
        let before = |&case: &usize| details[case].after.map(|after| after.case);
        std::iter::successors(Some(case), before).nth(details.len()).is_none()
    };
    kinds.len() == instance.pools.len()
        && details.len() == instance.surgeries.len()
        && kinds.iter().all(has_people)
        && details.iter().zip(&instance.surgeries).all(|(own, surgery)| suits(own, surgery, kinds))
        && details.iter().all(follows)
        && (0..details.len()).all(has_first)
}

fn suits(details: &CaseDetails, surgery: &Surgery, kinds: &[PoolKind]) -> bool {
    let needs = &surgery.needs;
    let is_sound = |operation: &OperatingStep| {
        operation.step < surgery.offsets.len()
            && needs.get(operation.need).is_some_and(|need| kinds[need.pool].is_of_rooms())
            && (1..=FOREVER).contains(&operation.duration)
            && is_time(operation.cleaning)
    };
    let chooses = needs.iter().any(|need| matches!(kinds[need.pool], PoolKind::Surgeons(_)));
    (1..=surgery.offsets.len()).contains(&details.operations.len())
        && details.operations.iter().all(is_sound)
        && details.surgeon.is_none_or(|pool| kinds.get(pool) == Some(&PoolKind::Person))
        && details.claim.is_none_or(|claim| claim.is_finite() && claim >= 0.0)
        && details.surgeons.iter().all(|own| is_person(kinds, own.0) && own.1.len() == needs.len())
        && details.surgeons.is_empty() != chooses
}

/// Whether `unit` can stand for a person in a choice.
pub fn is_person(kinds: &[PoolKind], unit: u32) -> bool {
    let first = kinds.get(..=unit as usize);
    first.is_some_and(|first| first.iter().all(|kind| *kind == PoolKind::Person))
}

pub fn is_time(minute: Minute) -> bool {
    (0..=FOREVER).contains(&minute)
}

/// Whether sums of a few such times cannot overflow.
pub fn is_near(minute: Minute) -> bool {
    minute.unsigned_abs() <= 8 * FOREVER as u32
}

//! The bays of the wards, and the patients who need one.

use std::ops::Range;

use serde::Deserialize;

use super::roster::{Care, Roster, StatedNurse};
use super::statement::Statement;

/// A bit for each bay of one ward.
pub type BaySet = u128;
pub const MOST_SEXES: usize = 4;

/// Only the wards that have bays are here.
#[derive(Clone, Debug, Default)]
pub struct Bays {
    pub wards: Vec<Ward>,
    /// Ward by ward.
    pub all: Vec<Bay>,
    /// By case, and then those who are in already. Empty if no ward has bays.
    pub patients: Vec<Option<Patient>>,
    /// By patient, a bit for the sex and one for the age group, where they are known. The loops
    /// over those who share a bay read nothing else.
    pub sex_bits: Vec<u8>,
    pub age_bits: Vec<u16>,
    /// Each patient who is in already, with the place.
    pub inpatients: Vec<(usize, BayPlace)>,
    /// How many sexes are stated.
    pub sexes: usize,
    pub roster: Roster,
}

#[derive(Clone, Debug)]
pub struct Ward {
    pub id: String,
    pub bays: Range<usize>,
    /// How many nights goals count: those of the plan, or of the roster if that is longer.
    pub nights: i32,
}

#[derive(Clone, Debug)]
pub struct Bay {
    pub beds: usize,
    pub ward: usize,
}

#[derive(Clone, Debug)]
pub struct Patient {
    pub ward: usize,
    /// The ward's first bay among all.
    pub first_bay: usize,
    /// Its first night in the bay, counted from that of its operation's day, and how many it has.
    pub first_night: i32,
    pub nights: i32,
    pub suitable: BaySet,
    /// From 1. With 0, it can share with anybody.
    pub sex: usize,
    pub age_group: Option<u8>,
    /// For each shift of the stay, if the ward has nurses.
    pub care: Vec<Care>,
}

/// A bay of the patient's ward, and the day of the operation, from which its nights follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BayPlace {
    pub bay: u8,
    pub day: i32,
}

impl Patient {
    /// Those of the plan, if the operation is on `day`.
    #[inline(always)]
    pub fn nights(&self, day: i32) -> Range<i32> {
        (day + self.first_night).max(0)..day + self.first_night + self.nights
    }

    #[inline(always)]
    pub fn sex_bit(&self) -> u8 {
        (1 << self.sex) & !1
    }

    #[inline(always)]
    pub fn age_bit(&self) -> u16 {
        self.age_group.map_or(0, |group| 1 << group)
    }

    /// The number among all bays of the one of `place`.
    #[inline(always)]
    pub fn bay(&self, place: BayPlace) -> usize {
        self.first_bay + usize::from(place.bay)
    }
}

/// The bays of a set, in their order.
#[inline(always)]
pub fn members(mut bays: BaySet) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let first = (bays != 0).then(|| bays.trailing_zeros() as u8)?;
        bays &= bays - 1;
        Some(first)
    })
}

#[derive(Deserialize)]
struct StatedWard {
    id: String,
    #[serde(default)]
    bays: Vec<StatedBay>,
    #[serde(default)]
    inpatients: Vec<StatedInpatient>,
    #[serde(default)]
    nurses: Vec<StatedNurse>,
    #[serde(default)]
    shifts: Vec<String>,
}

#[derive(Deserialize)]
struct StatedBay {
    id: String,
    beds: u16,
    sex: Option<String>,
}

#[derive(Deserialize)]
struct StatedInpatient {
    bay: String,
    nights: u16,
    sex: Option<String>,
    age_group: Option<u8>,
    care: Vec<Care>,
}

#[derive(Deserialize)]
struct StatedStay {
    ward: String,
    nights: u16,
    #[serde(default)]
    unsuitable_bays: Vec<String>,
    #[serde(default)]
    care: Vec<Care>,
}

impl Bays {
    /// For so many `cases`, in a plan of so many `days`.
    pub fn read(stated: &Statement, cases: usize, days: i32) -> Result<Self, String> {
        let mut wards = stated.get::<Vec<StatedWard>>("problem.wards")?.unwrap_or_default();
        wards.retain(|ward| !ward.bays.is_empty());
        let mut bays = Self::default();
        if wards.is_empty() {
            return Ok(bays);
        }
        wards.iter().try_for_each(|ward| bays.add_ward(ward, days))?;
        let mut words = Vec::new();
        let stays = stated.column::<Vec<StatedStay>>("surgeries.ward_stays", cases)?;
        let sexes = stated.column::<Option<String>>("surgeries.sex", cases)?;
        let ages = stated.column::<Option<u8>>("surgeries.age_group", cases)?;
        for case in 0..cases {
            let stays = stays.as_ref().map_or(&[][..], |all| &all[case]);
            let ward_of = |stay: &StatedStay| wards.iter().position(|ward| ward.id == stay.ward);
            let found = (0..).zip(stays).find_map(|(index, stay)| Some((index, ward_of(stay)?)));
            let patient = found.map(|(index, ward): (usize, usize)| {
                let (stay, sex) = (&stays[index], sexes.as_ref().and_then(|all| all[case].clone()));
                let suits = |bay: &StatedBay| {
                    let is_for_others = bay.sex.is_some() && sex.is_some() && bay.sex != sex;
                    bay.beds > 0 && !is_for_others && !stay.unsuitable_bays.contains(&bay.id)
                };
                let suitable = (0..).zip(&wards[ward].bays).filter(|(_, bay)| suits(bay));
                Patient {
                    first_night: stays[..index].iter().map(|own| i32::from(own.nights)).sum(),
                    suitable: suitable.map(|(number, _): (u32, _)| 1 << number).sum(),
                    sex: number_of(&mut words, &sex),
                    age_group: ages.as_ref().and_then(|all| all[case]),
                    ..bays.patient_of(ward, stay.nights, &stay.care)
                }
            });
            bays.patients.push(patient);
        }
        for (number, ward) in wards.iter().enumerate() {
            for own in &ward.inpatients {
                let bay = ward.bays.iter().position(|bay| bay.id == own.bay);
                let place = BayPlace { bay: bay.ok_or("no such bay")? as u8, day: 0 };
                bays.inpatients.push((bays.patients.len(), place));
                bays.patients.push(Some(Patient {
                    sex: number_of(&mut words, &own.sex),
                    age_group: own.age_group,
                    ..bays.patient_of(number, own.nights, &own.care)
                }));
            }
        }
        bays.sexes = words.len();
        let is_sound = |own: &Patient| {
            own.age_group.is_none_or(|group| group < 16) && own.care.iter().all(Care::is_sound)
        };
        let are_sound = bays.sexes <= MOST_SEXES && bays.patients.iter().flatten().all(is_sound);
        if !are_sound {
            return Err("a patient's details are out of range".into());
        }
        let all = || bays.patients.iter().map(Option::as_ref);
        bays.sex_bits = all().map(|own| own.map_or(0, Patient::sex_bit)).collect();
        bays.age_bits = all().map(|own| own.map_or(0, Patient::age_bit)).collect();
        Ok(bays)
    }

    #[inline(always)]
    pub fn patient(&self, case: usize) -> Option<&Patient> {
        self.patients.get(case)?.as_ref()
    }

    #[inline(always)]
    pub fn may_share(&self, patient: &Patient, other: u32) -> bool {
        patient.sex == 0 || self.sex_bits[other as usize] & !patient.sex_bit() == 0
    }

    fn add_ward(&mut self, ward: &StatedWard, days: i32) -> Result<(), String> {
        if ward.bays.len() > BaySet::BITS as usize {
            return Err(format!("{} has too many bays", ward.id));
        }
        let (number, bays) = (self.wards.len(), self.all.len()..self.all.len() + ward.bays.len());
        self.all.extend(ward.bays.iter().map(|bay| Bay { beds: bay.beds.into(), ward: number }));
        self.roster.add_ward(bays.clone(), &ward.shifts, &ward.nurses)?;
        let nights = days.max(self.roster.wards[number].days);
        self.wards.push(Ward { id: ward.id.clone(), bays, nights });
        Ok(())
    }

    /// One of whom nothing else is known.
    fn patient_of(&self, ward: usize, nights: u16, care: &[Care]) -> Patient {
        let roster = &self.roster.wards[ward];
        let shifts = if roster.days > 0 { roster.shifts * usize::from(nights) } else { 0 };
        let care = if care.is_empty() { &[Care::USUAL][..] } else { care };
        Patient {
            ward,
            first_bay: self.wards[ward].bays.start,
            first_night: 0,
            nights: nights.into(),
            suitable: 0,
            sex: 0,
            age_group: None,
            care: care.iter().copied().cycle().take(shifts).collect(),
        }
    }
}

/// The position of `word` among `words`, which it joins if it is new, counted from 1.
fn number_of(words: &mut Vec<String>, word: &Option<String>) -> usize {
    let Some(word) = word else { return 0 };
    if !words.contains(word) {
        words.push(word.clone());
    }
    1 + words.iter().take_while(|known| *known != word).count()
}

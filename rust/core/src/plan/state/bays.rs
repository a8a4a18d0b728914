//! Who is in which bay on each night, and which nurse looks after each bay in each shift.

use std::ops::Range;

use smallvec::SmallVec;

use crate::plan::model::bays::{BayPlace, BaySet, Bays, MOST_SEXES, Patient, members};
use crate::plan::model::roster::Care;

#[derive(Clone, Debug, Default)]
pub struct BayUse {
    /// By patient.
    pub places: Vec<Option<BayPlace>>,
    /// By bay and shift, the duty of its nurse. Empty until nurses are allocated. From then on an
    /// empty bay has one too, so that no move of a patient leaves a bay without.
    pub duties: Vec<u32>,
    /// By night and then bay. Both grow as later nights are used.
    patients: Vec<SmallVec<[u32; 6]>>,
    /// By night and then ward.
    nights: Vec<Night>,
    bays: usize,
    wards: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Night {
    occupied: BaySet,
    full: BaySet,
    /// By sex, the bays that have a patient of another. The first stays empty.
    other_sex: [BaySet; MOST_SEXES + 1],
}

impl BayUse {
    pub fn new(bays: &Bays) -> Self {
        let places = vec![None; bays.patients.len()];
        Self { places, bays: bays.all.len(), wards: bays.wards.len(), ..Self::default() }
    }

    #[inline(always)]
    pub fn has_nurses(&self) -> bool {
        !self.duties.is_empty()
    }

    /// Those in `bay`, which is its number among all.
    #[inline(always)]
    pub fn patients(&self, bay: usize, night: i32) -> &[u32] {
        self.patients.get(night as usize * self.bays + bay).map_or(&[], |own| own)
    }

    /// The bays of its ward that could not take `patient` on `night`.
    #[inline(always)]
    pub fn closed(&self, patient: &Patient, night: i32) -> BaySet {
        self.night(patient, night).map_or(0, |own| own.full | own.other_sex[patient.sex])
    }

    #[inline(always)]
    pub fn occupied(&self, patient: &Patient, night: i32) -> BaySet {
        self.night(patient, night).map_or(0, |own| own.occupied)
    }

    #[inline(always)]
    fn night(&self, patient: &Patient, night: i32) -> Option<&Night> {
        self.nights.get(night as usize * self.wards + patient.ward)
    }

    /// The bays that suit `patient` and have a bed for each night after an operation on `day`.
    #[inline(always)]
    pub fn free(&self, patient: &Patient, day: i32) -> BaySet {
        patient
            .nights(day)
            .fold(patient.suitable, |free, night| free & !self.closed(patient, night))
    }

    /// Those that would be free if only the patients who stay were there.
    pub fn free_beside(
        &self,
        bays: &Bays,
        patient: &Patient,
        day: i32,
        stays: impl Fn(u32) -> bool,
    ) -> impl Iterator<Item = u8> {
        let free = self.free(patient, day);
        let would_be_free =
            move |&bay: &u8| self.would_take(bays, patient, BayPlace { bay, day }, &stays);
        members(free).chain(members(patient.suitable & !free).filter(would_be_free))
    }

    /// Whether the bay of `place` has a bed for each night, beside the patients who stay.
    pub fn would_take(
        &self,
        bays: &Bays,
        patient: &Patient,
        place: BayPlace,
        stays: impl Fn(u32) -> bool,
    ) -> bool {
        patient.nights(place.day).all(|night| {
            let all = self.patients(patient.bay(place), night).iter().copied();
            let mut staying = all.filter(|&other| stays(other));
            staying.clone().count() < bays.all[patient.bay(place)].beds
                && staying.all(|other| bays.may_share(patient, other))
        })
    }

    /// Puts a patient into a bay, or with a `sign` of -1 takes the patient out.
    #[inline(always)]
    pub fn change(&mut self, bays: &Bays, index: usize, place: BayPlace, sign: i32) {
        let Some(patient) = bays.patient(index) else { return };
        let (nights, bay) = (patient.nights(place.day), patient.bay(place));
        self.places[index] = (sign > 0).then_some(place);
        if nights.end > 0 && self.nights.len() < nights.end as usize * self.wards {
            self.nights.resize(nights.end as usize * self.wards, Night::default());
            self.patients.resize(nights.end as usize * self.bays, SmallVec::new());
        }
        let (bit, beds): (BaySet, _) = (1 << place.bay, bays.all[bay].beds);
        for night in nights {
            let present = &mut self.patients[night as usize * self.bays + bay];
            if sign > 0 {
                present.push(index as u32);
            } else if let Some(position) = present.iter().position(|&own| own as usize == index) {
                present.swap_remove(position);
            }
            let sexes =
                present.iter().fold(0, |sexes, &other| sexes | bays.sex_bits[other as usize]);
            let night = &mut self.nights[night as usize * self.wards + patient.ward];
            let set = |bays: &mut BaySet, is_member: bool| {
                *bays = *bays & !bit | bit & BaySet::from(is_member).wrapping_neg();
            };
            set(&mut night.occupied, !present.is_empty());
            set(&mut night.full, present.len() >= beds);
            for (sex, bays) in (1..).zip(&mut night.other_sex[1..=bays.sexes]) {
                set(bays, sexes & !(1 << sex) != 0);
            }
        }
    }

    /// The bay's shifts in which `patient` is at `place`, with the care that is needed in each.
    /// None of them until nurses are allocated.
    #[inline(always)]
    pub fn shifts<'a>(
        &self,
        bays: &Bays,
        patient: &'a Patient,
        place: BayPlace,
    ) -> (Range<usize>, &'a [Care]) {
        let (ward, nights) = (&bays.roster.wards[patient.ward], patient.nights(place.day));
        let days = nights.end.min(ward.days) - nights.start;
        if days <= 0 || !self.has_nurses() {
            return (0..0, &[]);
        }
        let first =
            bays.roster.first_shifts[patient.bay(place)] + nights.start as usize * ward.shifts;
        let before_the_plan = (nights.start - place.day - patient.first_night) as usize;
        let count = days as usize * ward.shifts;
        (first..first + count, &patient.care[before_the_plan * ward.shifts..][..count])
    }

    /// All that it keeps beside the places and the duties, for the tests.
    #[cfg(test)]
    pub fn cached(&self) -> Vec<(usize, Vec<BaySet>)> {
        let sorted = |own: &SmallVec<[u32; 6]>| {
            let mut patients: Vec<_> = own.iter().copied().map(BaySet::from).collect();
            patients.sort_unstable();
            patients
        };
        let nights =
            self.nights.iter().map(|own| [&own.other_sex[..], &[own.occupied, own.full]].concat());
        let nights = nights.enumerate().filter(|(_, own)| own.iter().any(|&bays| bays != 0));
        let patients = self.patients.iter().map(sorted).enumerate();
        patients.filter(|(_, own)| !own.is_empty()).chain(nights).collect()
    }
}

//! A case takes a bed of its ward for each of its nights, and no ward has more patients than beds.

use std::collections::BTreeMap;

use serde::Deserialize;
use smallvec::SmallVec;

use super::prelude::*;
use crate::plan::state::bookings::{Booking, Bookings};

#[derive(Deserialize)]
pub struct Ward {
    id: String,
    beds: i32,
    beds_by_weekday: BTreeMap<i32, i32>,
    beds_by_night: BTreeMap<i32, i32>,
    /// By night, the patients who are in already.
    pub occupied: Vec<i32>,
    #[serde(default)]
    inpatients: Vec<Inpatient>,
}

#[derive(Deserialize)]
struct Inpatient {
    nights: u16,
}

#[derive(Deserialize)]
struct StatedStay {
    ward: String,
    nights: u16,
}

/// Some nights on one ward. They count from that of the operation's day.
#[derive(Clone, Copy)]
pub struct Stay {
    pub ward: usize,
    pub first: i32,
    pub nights: i32,
}

pub type Stays = SmallVec<[Stay; 2]>;

impl Stay {
    /// Those of the plan, if the operation is on `day`.
    #[inline]
    pub fn nights(&self, day: i32) -> std::ops::Range<i32> {
        (day + self.first).max(0)..day + self.first + self.nights
    }
}

/// The wards, and the stays of each case.
pub fn wards_and_stays(problem: &Problem, stated: &Statement) -> Read<(Vec<Ward>, Vec<Stays>)> {
    let Some(mut wards) = stated.get::<Vec<Ward>>("problem.wards")? else { return Ok(None) };
    for Ward { occupied, inpatients, .. } in &mut wards {
        for nights in inpatients.iter().map(|patient| usize::from(patient.nights)) {
            occupied.resize(occupied.len().max(nights), 0);
            occupied[..nights].iter_mut().for_each(|patients| *patients += 1);
        }
    }
    let given = stated.column::<Vec<StatedStay>>("surgeries.ward_stays", problem.cases.len())?;
    let mut all = vec![Stays::new(); problem.cases.len()];
    for (stays, given) in all.iter_mut().zip(given.unwrap_or_default()) {
        for stay in given {
            let ward = wards.iter().position(|ward| ward.id == stay.ward).ok_or("no such ward")?;
            let first = stays.last().map_or(0, |last| last.first + last.nights);
            stays.push(Stay { ward, first, nights: stay.nights.into() });
        }
    }
    Ok(Some((wards, all)))
}

/// The beds of a ward that are left for the cases, night by night. The last week repeats for ever.
struct FreeBeds {
    id: String,
    nights: Vec<i32>,
}

impl FreeBeds {
    fn new(ward: Ward, first_weekday: i32) -> Self {
        let last_dated = ward.beds_by_night.keys().last().map_or(0, |night| night + 1);
        let free = |night: i32| {
            let usual = ward.beds_by_weekday.get(&((first_weekday + night) % 7));
            let beds = ward.beds_by_night.get(&night).or(usual).unwrap_or(&ward.beds);
            beds - ward.occupied.get(night as usize).unwrap_or(&0)
        };
        let nights = (0..last_dated.max(ward.occupied.len() as i32) + 7).map(free).collect();
        Self { id: ward.id, nights }
    }

    #[inline]
    fn on(&self, night: i32) -> i32 {
        let (night, last_week) = (night as usize, self.nights.len() - 7);
        self.nights[if night < last_week { night } else { last_week + (night - last_week) % 7 }]
    }
}

#[derive(Clone)]
pub struct Wards {
    free: Arc<[FreeBeds]>,
    /// By case, its stays on wards that could be full.
    stays: Arc<[Stays]>,
    /// By ward: how many cases with times are there on each night, and which, booked in nights.
    taken: Vec<Vec<i32>>,
    patients: Vec<Bookings>,
}

impl Feature for Wards {
    const ABOUT: About = About::rule("ward", &["surgeries.ward_stays"]);

    fn read(problem: &Problem, stated: &Statement) -> Read<Self> {
        let Some((wards, mut stays)) = wards_and_stays(problem, stated)? else { return Ok(None) };
        let weekday = stated.get("plan.first_weekday")?.unwrap_or(0);
        let free: Vec<_> = wards.into_iter().map(|ward| FreeBeds::new(ward, weekday)).collect();
        let mut cases = vec![0; free.len()];
        stays.iter().flatten().for_each(|stay| cases[stay.ward] += 1);
        let can_fill = |ward: usize| free[ward].nights.iter().any(|&beds| beds < cases[ward]);
        let can_fill: Vec<_> = (0..free.len()).map(can_fill).collect();
        stays.iter_mut().for_each(|own| own.retain(|stay| can_fill[stay.ward]));
        Ok(stays.iter().any(|own| !own.is_empty()).then(|| Self {
            taken: vec![Vec::new(); free.len()],
            patients: vec![Bookings::default(); free.len()],
            free: free.into(),
            stays: stays.into(),
        }))
    }

    #[inline]
    fn timed(&mut self, state: &State, case: usize, place: &Placement, sign: i32) {
        for stay in &self.stays[case] {
            let (nights, taken) =
                (stay.nights(day_of(state, case, place)), &mut self.taken[stay.ward]);
            if !nights.is_empty() {
                taken.resize(taken.len().max(nights.end as usize), 0);
                nights.clone().for_each(|night| taken[night as usize] += sign);
                let booking = Booking { start: nights.start, end: nights.end, case: case as u32 };
                self.patients[stay.ward].change(booking, sign);
            }
        }
    }

    fn cached(&self) -> Vec<f64> {
        let nights = self.taken.iter().flat_map(|ward| (0..).zip(ward)).filter(|own| *own.1 != 0);
        nights.flat_map(|(night, &taken)| [night, taken].map(f64::from)).collect()
    }

    #[inline]
    fn earliest(&self, trial: &Trial, shifts: &Shifts) -> Option<(usize, Minute)> {
        let (days, stays) = (&trial.state.problem.days, &self.stays[trial.index]);
        let step = trial.case.operations[0].step;
        let is_full = |stay: &Stay, night: i32| {
            let staying = || self.present(stay.ward, night).filter(|&case| (trial.stays)(case));
            let beds = self.free[stay.ward].on(night);
            self.taken_on(stay.ward, night) >= beds && staying().count() as i32 >= beds
        };
        let has_beds =
            |&day: &i32| !stays.iter().any(|own| own.nights(day).any(|n| is_full(own, n)));
        // From here on, every week is like the one before.
        let known =
            |stay: &Stay| self.free[stay.ward].nights.len().max(self.taken[stay.ward].len());
        let Some(regular) = stays.iter().map(known).max() else { return Some((0, Minute::MIN)) };
        let today = days.of(trial.start(shifts, step));
        let day = (today..today.max(regular as i32) + 7).find(has_beds)?;
        Some((step, days.start(day)))
    }

    fn conflicts(&self, state: &State, case: usize, place: &Placement, found: &mut Vec<Conflict>) {
        for stay in &self.stays[case] {
            let is_over =
                |&night: &i32| self.taken_on(stay.ward, night) > self.free[stay.ward].on(night);
            if let Some(night) = stay.nights(day_of(state, case, place)).find(is_over) {
                let conflict = Conflict::new("ward", None, state.problem.days.start(night));
                found.push(conflict.with(case, self.present(stay.ward, night)));
            }
        }
    }

    fn obstacle(&self, case: usize, _: Option<usize>) -> Option<String> {
        let text = |stay: &Stay| {
            format!("{} for {}", self.free[stay.ward].id, counted(stay.nights, "night"))
        };
        let stays: Vec<_> = self.stays[case].iter().map(text).collect();
        Some(format!("it would lack a bed on {}", stays.join(", or then on ")))
    }

    fn coupling(&self, _: &Problem, case: usize) -> Option<Coupling> {
        let last = self.stays[case].last()?;
        Some(Coupling { days: last.first + last.nights - 1, depends_on_times: false })
    }

    fn declare(&self, _: &State, capacities: &mut Capacities) {
        for (ward, free) in self.free.iter().enumerate() {
            let all = self.stays.iter().enumerate();
            let stays = all.flat_map(|(case, own)| own.iter().map(move |stay| (case, stay)));
            let here = stays.filter(|(_, stay)| stay.ward == ward);
            let nights = here.map(|(case, stay)| (case, stay.first, stay.nights));
            capacities.declare_beds(|night| free.on(night).into(), nights.collect());
        }
    }
}

impl Wards {
    #[inline]
    fn taken_on(&self, ward: usize, night: i32) -> i32 {
        self.taken[ward].get(night as usize).copied().unwrap_or(0)
    }

    fn present(&self, ward: usize, night: i32) -> impl Iterator<Item = u32> {
        self.patients[ward].during((night, night + 1)).map(|booking| booking.case)
    }
}

#[inline]
fn day_of(state: &State, case: usize, place: &Placement) -> i32 {
    state.problem.treatment(&state.problem.cases[case], Some(place)).day
}

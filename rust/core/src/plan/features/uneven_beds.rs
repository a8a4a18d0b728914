//! For each ward and each night of the plan, the square of how far its patients are from their mean.

use super::prelude::*;
use super::wards::{Stay, Stays, wards_and_stays};

#[derive(Clone)]
pub struct UnevenBeds {
    /// By case.
    stays: Arc<[Stays]>,
    wards: Vec<Occupancy>,
}

/// The patients of one ward by night, with their sum and the sum of their squares.
#[derive(Clone)]
struct Occupancy {
    nights: Vec<i64>,
    sum: i64,
    squares: i64,
}

impl Feature for UnevenBeds {
    const ABOUT: About = About::goal("uneven_beds", 0.0);

    fn read(problem: &Problem, stated: &Statement) -> Read<Self> {
        let Some((wards, stays)) = wards_and_stays(problem, stated)? else { return Ok(None) };
        let occupancy = |occupied: &[i32]| {
            let mut nights: Vec<i64> = occupied.iter().copied().map(i64::from).collect();
            nights.resize(problem.left_out.day.max(0) as usize, 0);
            let (sum, squares) = (nights.iter().sum(), nights.iter().map(|n| n * n).sum());
            Occupancy { nights, sum, squares }
        };
        let wards = wards.iter().map(|ward| occupancy(&ward.occupied)).collect();
        Ok(Some(Self { stays: stays.into(), wards }))
    }

    #[inline]
    fn listed(&mut self, _: &State, case: usize, listing: Listing, sign: i32) {
        for stay in &self.stays[case] {
            let (ward, sign) = (&mut self.wards[stay.ward], i64::from(sign));
            for night in ward.within(stay, listing.day) {
                ward.squares += 2 * sign * ward.nights[night] + 1;
                ward.nights[night] += sign;
                ward.sum += sign;
            }
        }
    }

    fn cached(&self) -> Vec<f64> {
        self.wards.iter().flat_map(|ward| &ward.nights).map(|&count| count as f64).collect()
    }

    fn of_plan(&self) -> Option<f64> {
        Some(self.wards.iter().map(|ward| ward.unevenness(0, 0)).sum())
    }

    #[inline]
    fn for_joining(&self, state: &State, case: usize, session: usize) -> Option<f64> {
        let added = self.stays[case].iter().map(|stay| {
            let ward = &self.wards[stay.ward];
            let nights = &ward.nights[ward.within(stay, state.sessions.all[session].day)];
            let squares = nights.iter().map(|patients| 2 * patients + 1).sum();
            ward.unevenness(nights.len() as i64, squares) - ward.unevenness(0, 0)
        });
        Some(added.sum())
    }

    fn coupling(&self, _: &Problem, case: usize) -> Option<Coupling> {
        let last = self.stays[case].last()?;
        Some(Coupling { days: last.first + last.nights - 1, depends_on_times: false })
    }
}

impl Occupancy {
    /// The nights of `stay` that belong to the plan.
    #[inline]
    fn within(&self, stay: &Stay, day: i32) -> std::ops::Range<usize> {
        let (nights, count) = (stay.nights(day), self.nights.len() as i32);
        nights.start.min(count) as usize..nights.end.clamp(0, count) as usize
    }

    /// With so much more in its two sums.
    #[inline]
    fn unevenness(&self, sum: i64, squares: i64) -> f64 {
        let sum = (self.sum + sum) as f64;
        (self.squares + squares) as f64 - sum * sum / self.nights.len().max(1) as f64
    }
}

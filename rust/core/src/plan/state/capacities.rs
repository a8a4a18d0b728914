//! Things of which there is only so much on each day: a ward's beds, or the minutes of a machine.
//!
//! Features declare them. The plan keeps their loads, moves are judged on those, and the bound
//! prices them. So no valid plan may exceed one.

use std::ops::Range;

use smallvec::SmallVec;

/// What a case takes of one capacity on each of some days, which count from that of its operation.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub capacity: usize,
    pub first_day: i32,
    pub days: i32,
    pub amount: i32,
}

impl Load {
    pub fn on_its_day(capacity: usize, amount: i32) -> Self {
        Self { capacity, first_day: 0, days: 1, amount }
    }
}

/// Some cases, each with its first night, counted from its operation's day, and how many it stays.
type Stays = Vec<(usize, i32, i32)>;

/// A cell is one capacity on one day.
#[derive(Default)]
pub struct Capacities {
    days: i32,
    /// By cell.
    pub limits: Vec<i32>,
    /// By case. It ends with the last case that has any.
    loads: Vec<SmallVec<[Load; 2]>>,
    /// Each capacity of beds, with the stays that take them.
    beds: Vec<(usize, Stays)>,
}

impl Capacities {
    pub fn new(days: i32) -> Self {
        Self { days, ..Self::default() }
    }

    /// Adds a capacity with its limit on each day, and returns its number.
    pub fn declare(&mut self, limit: impl Fn(i32) -> i64) -> usize {
        let number = self.limits.len() / self.days.max(1) as usize;
        self.limits.extend((0..self.days).map(|day| limit(day).clamp(0, 1 << 30) as i32));
        number
    }

    /// Adds a capacity of which each of `stays` takes one on each of its nights. Where the same
    /// stays have one already, as a ward has beside its bays, the lower limit holds.
    pub fn declare_beds(&mut self, limit: impl Fn(i32) -> i64, stays: Stays) {
        if let Some(&(known, _)) = self.beds.iter().find(|own| own.1 == stays) {
            for (day, own) in (0..self.days).zip(&mut self.limits[known * self.days as usize..]) {
                *own = limit(day).clamp(0, (*own).into()) as i32;
            }
            return;
        }
        let capacity = self.declare(limit);
        for &(case, first_day, days) in &stays {
            self.take(case, Load { capacity, first_day, days, amount: 1 });
        }
        self.beds.push((capacity, stays));
    }

    pub fn take(&mut self, case: usize, load: Load) {
        self.loads.resize(self.loads.len().max(case + 1), SmallVec::new());
        let key = |load: &Load| (load.capacity, load.first_day, load.days);
        match self.loads[case].iter_mut().find(|other| key(other) == key(&load)) {
            Some(other) => other.amount = other.amount.saturating_add(load.amount),
            None => self.loads[case].push(load),
        }
    }

    /// Each run of cells that `case` takes from if it is operated on `day`, and how much of each.
    #[inline(always)]
    pub fn runs(&self, case: usize, day: i32) -> impl Iterator<Item = (Range<usize>, i32)> {
        self.loads.get(case).map_or(&[][..], |own| own).iter().map(move |load| {
            let cell = |day: i32| load.capacity * self.days as usize + day.min(self.days) as usize;
            (cell(day + load.first_day)..cell(day + load.first_day + load.days), load.amount)
        })
    }

    #[inline(always)]
    pub fn cells(&self, case: usize, day: i32) -> impl Iterator<Item = (usize, i32)> {
        self.runs(case, day).flat_map(|(cells, amount)| cells.map(move |cell| (cell, amount)))
    }

    /// What those cost at these prices of the cells.
    #[inline(always)]
    pub fn price(&self, case: usize, day: i32, prices: &[f64]) -> f64 {
        let mut price = 0.0;
        for (cells, amount) in self.runs(case, day) {
            price += prices[cells].iter().sum::<f64>() * f64::from(amount);
        }
        price
    }

    pub fn day_of(&self, cell: usize) -> i32 {
        (cell % self.days as usize) as i32
    }
}

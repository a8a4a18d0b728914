//! What each case costs on each day, for the moves that choose a day first and a list after.

use std::ops::Range;

use crate::plan::Plan;
use crate::plan::bound::Bound;

#[derive(Clone, Copy)]
pub struct DayCost {
    /// By itself, with what its nursing is likely to cost.
    pub cost: f32,
    /// What it takes of the day is worth this at the bound's prices.
    pub price: f32,
    /// Both, without the nursing, of which the bound knows nothing. Infinite if it cannot be there.
    pub priced: f32,
}

#[derive(Default)]
pub struct DayTable {
    days: usize,
    /// By case and then day.
    costs: Vec<DayCost>,
    /// By case, the days on which it could be.
    possible: Vec<Vec<i32>>,
    /// By group and then day, which of the group's options are on that day.
    options: Vec<Range<u32>>,
}

impl DayTable {
    pub fn new(plan: &Plan, bound: &Bound) -> Self {
        let sessions = &*plan.sessions;
        let mut options = Vec::new();
        for group in &sessions.groups {
            let is_before = |day: i32| move |&own: &u32| sessions.all[own as usize].day < day;
            let first = |day: i32| group.options.partition_point(is_before(day)) as u32;
            options.extend((0..sessions.days).map(|day| first(day)..first(day + 1)));
        }
        let days = sessions.days as usize;
        let mut table = Self { days, costs: Vec::new(), possible: Vec::new(), options };
        for case in 0..sessions.demands.len() {
            let costs: Vec<_> =
                (0..sessions.days).map(|day| table.day_cost(plan, bound, case, day)).collect();
            let is_possible = |&day: &i32| costs[day as usize].priced.is_finite();
            table.possible.push((0..sessions.days).filter(is_possible).collect());
            table.costs.extend(costs);
        }
        table
    }

    fn day_cost(&self, plan: &Plan, bound: &Bound, case: usize, day: i32) -> DayCost {
        let (sessions, demand) = (&*plan.sessions, &plan.sessions.demands[case]);
        let surgeon = sessions.group_of(case).surgeon.map(|own| sessions.surgeon_day(own, day));
        let has_time =
            surgeon.is_none_or(|own| demand.surgeon_minutes <= sessions.surgeon_minutes[own]);
        let options = self.sessions(plan, case, day).iter().map(|&session| session as usize);
        let possible = options.filter(|&session| {
            has_time
                && demand.minutes <= sessions.all[session].minutes
                && plan.allows(case, session)
        });
        let minute = possible.map(|session| bound.minute_prices[session]).min_by(f64::total_cmp);
        let price = minute.unwrap_or(0.0) * f64::from(demand.minutes)
            + surgeon.map_or(0.0, |own| bound.surgeon_prices[own])
                * f64::from(demand.surgeon_minutes)
            + plan.capacities.price(case, day, &bound.cell_prices);
        let cost = plan.least_cost(demand, day);
        DayCost {
            cost: (cost + plan.likely_nursing_cost(case, day)) as f32,
            price: price as f32,
            priced: minute.map_or(f32::INFINITY, |_| (cost + price) as f32),
        }
    }

    #[inline(always)]
    pub fn on(&self, case: usize, day: i32) -> DayCost {
        self.costs[case * self.days + day as usize]
    }

    #[inline(always)]
    pub fn possible(&self, case: usize) -> &[i32] {
        &self.possible[case]
    }

    /// The sessions of `day` that are open to `case`.
    #[inline(always)]
    pub fn sessions<'a>(&self, plan: &'a Plan, case: usize, day: i32) -> &'a [u32] {
        let group = plan.sessions.demands[case].group as usize;
        let Range { start, end } = self.options[group * self.days + day as usize];
        &plan.sessions.groups[group].options[start as usize..end as usize]
    }
}

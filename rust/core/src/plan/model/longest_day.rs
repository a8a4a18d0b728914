//! The most that anybody could work on one day. A limit beyond that cannot bind.

use std::collections::BTreeMap;

use super::days::DAY;
use super::description::PoolKind;
use super::problem::Problem;
use crate::{Minute, Span};

/// What one person could take part in.
#[derive(Clone, Default)]
pub struct LongestDay {
    /// The minutes of each step, the shortest first.
    pub steps: Vec<Minute>,
    /// No steps that start on one day take more minutes together, or from first to last.
    pub minutes: Minute,
    pub span: Minute,
}

impl Problem {
    /// By resource. Only those of people have any steps.
    pub fn longest_days(&self) -> Vec<LongestDay> {
        let mut steps = vec![(Vec::new(), true); self.kinds.len()];
        for case in &self.cases {
            for need in case.surgery.needs.iter().filter(|need| self.kind(need).is_of_people()) {
                steps[need.pool].0.push(need.length());
                steps[need.pool].1 &= case.theatre_need_of(need.first).is_some();
            }
        }
        let longest = steps.iter().flat_map(|own| &own.0).copied().max().unwrap_or(0);
        let mut days = vec![(LongestDay::default(), true); self.resources.len()];
        for (pool, (minutes, is_in_theatres)) in steps.iter().enumerate() {
            for person in self.candidates(pool) {
                days[person].0.steps.extend(minutes);
                days[person].1 &= is_in_theatres;
            }
        }
        let is_theatres = |&pool: &usize| matches!(self.kinds[pool], PoolKind::Theatres(_));
        let theatres = (0..self.kinds.len()).filter(is_theatres).flat_map(|p| self.resources_of(p));
        let in_theatres = self.most_open(theatres, longest);
        let completed = |(person, (mut day, is_in_theatres)): (usize, (LongestDay, bool))| {
            if !day.steps.is_empty() {
                day.steps.sort_unstable();
                (day.minutes, day.span) = self.most_open([person].into_iter(), longest);
            }
            // Without times of day, a surgeon can fill several theatres at once.
            if is_in_theatres && self.has_times_of_day {
                day.minutes = day.minutes.min(in_theatres.0);
                day.span = day.span.min(in_theatres.1);
            }
            day
        };
        days.into_iter().enumerate().map(completed).collect()
    }

    /// The most minutes in which any of `resources` can serve the steps that start on one day, and
    /// the most from the first of those minutes to the last. No step takes more than `longest`.
    fn most_open(
        &self,
        resources: impl Iterator<Item = usize>,
        longest: Minute,
    ) -> (Minute, Minute) {
        let windows = resources.flat_map(|own| self.resources[own].windows_after(self.overtime, 0));
        let mut spans: Vec<Span> = windows.map(|(window, ends)| (window.opens, ends)).collect();
        spans.sort_unstable();
        // For each day: its minutes so far, the first of them, and the last.
        let mut days = BTreeMap::<i32, (Minute, Minute, Minute)>::new();
        for (opens, closes) in spans {
            if closes - opens > 2 * DAY {
                return (2 * DAY + longest, 2 * DAY + longest);
            }
            for day in self.days.of(opens)..=self.days.of(closes - 1) {
                let start = opens.max(self.days.start(day));
                let end = closes.min(self.days.start(day + 1) + longest);
                let (minutes, _, last) = days.entry(day).or_insert((0, start, start));
                *minutes += (end - start.max(*last)).max(0);
                *last = end.max(*last);
            }
        }
        let most =
            |most: Span, (minutes, first, last)| (most.0.max(minutes), most.1.max(last - first));
        days.into_values().fold((0, 0), most)
    }
}

//! Annealing over insertion orders, on a soft makespan.

use std::time::Instant;

use fastrand::Rng;

use crate::cost::Cost;
use crate::decode;
use crate::timeline::{Mark, Outcome, Timeline};

#[derive(Clone, Copy)]
pub struct Climate {
    pub softness: f64,
    pub heat: f64,
}

pub struct Chain {
    timeline: Timeline,
    rng: Rng,
    order: Vec<usize>,
    outcomes: Vec<Option<Outcome>>,
    position: usize,
    cost: Cost,
    pub best: (Cost, Vec<usize>),
}

impl Chain {
    pub fn new(mut timeline: Timeline, order: Vec<usize>, seed: u64) -> Self {
        let cost = decode::cost(&mut timeline, &order);
        timeline.rewind(Mark::default());
        let outcomes = order.iter().map(|&s| timeline.place(s)).collect();
        timeline.rewind(Mark::default());
        Self {
            timeline,
            rng: Rng::with_seed(seed),
            best: (cost.clone(), order.clone()),
            order,
            outcomes,
            position: 0,
            cost,
        }
    }

    pub fn advance(
        &mut self,
        climate: Climate,
        evaluations: u64,
        deadline: Option<Instant>,
    ) -> u64 {
        let instance = self.timeline.instance().clone();
        let n = self.order.len();
        let reference = self.cost.value;
        let weight = |o: Option<Outcome>| {
            o.map_or(0.0, |o| ((f64::from(o.discharge) - reference) / climate.softness).exp())
        };
        let mut done = 0;
        while done < evaluations && n > 1 && deadline.is_none_or(|d| Instant::now() < d) {
            done += 1;
            if self.position + 1 >= n {
                self.position = 0;
                self.timeline.rewind(Mark::default());
            }
            let i = self.position;
            let level = instance.surgeries[self.order[i]].level;
            let end = self.order.partition_point(|&s| instance.surgeries[s].level <= level);
            if end > i + 1 {
                let mut trial = self.order.clone();
                trial.swap(i, self.rng.usize(i + 1..end));
                let mark = self.timeline.mark();
                let mut outcomes = self.outcomes[..i].to_vec();
                outcomes.extend(trial[i..].iter().map(|&s| self.timeline.place(s)));
                self.timeline.rewind(mark);
                let mut cost = Cost::of_pinned(&instance);
                trial
                    .iter()
                    .zip(&outcomes)
                    .for_each(|(&s, &o)| cost.add(&instance.surgeries[s], o));
                let sum = |os: &[Option<Outcome>]| os.iter().map(|&o| weight(o)).sum::<f64>();
                let hard =
                    (&cost.unscheduled, cost.late).cmp(&(&self.cost.unscheduled, self.cost.late));
                let ceiling = sum(&self.outcomes)
                    * (-climate.heat * self.rng.f64().ln() / climate.softness).exp();
                if hard.is_lt() || hard.is_eq() && sum(&outcomes) <= ceiling {
                    if cost < self.best.0 {
                        self.best = (cost.clone(), trial.clone());
                    }
                    (self.order, self.outcomes, self.cost) = (trial, outcomes, cost);
                }
            }
            self.timeline.place(self.order[i]);
            self.position += 1;
        }
        done
    }
}

//! The soft makespan, as a sum of one term per surgery.
//!
//! A term is `exp(lateness / softness)`. Lateness is counted in open time, against the last moment
//! at which the surgery could be operated on, were it alone, and still be discharged by a target.

use super::open_time::OpenTime;
use super::scarcity;
use crate::Minute;
use crate::instance::Surgery;
use crate::order::placer::Placer;
use crate::placement::timeline::Checkpoint;

#[derive(Clone, Copy)]
struct Deadline {
    /// From the end of the operation to the discharge.
    tail: Minute,
    /// When the operation should end, in open time.
    reading: f64,
    weight: f64,
    /// The last discharge by the target, and the first after it. Both stand for targets between.
    discharges: (Minute, Minute),
}

pub struct SoftMakespan {
    pub clock: OpenTime,
    /// What a minute of lateness adds to a term besides, however early the surgery is.
    pub slope: f64,
    empty: Placer,
    deadlines: Vec<Deadline>,
    /// Doublings of a term per minute.
    rate: f64,
    /// The target for which the weights were last worked out.
    weighed_at: Minute,
}

impl SoftMakespan {
    pub fn new(empty: Placer, horizon: Minute) -> Self {
        let deadline = |surgery: &Surgery| {
            let (step, duration) = surgery.operation;
            let tail = surgery.stay - surgery.offsets[step] - duration;
            Deadline { tail, reading: 0.0, weight: 1.0, discharges: (0, 0) }
        };
        let deadlines = empty.instance().surgeries.iter().map(deadline).collect();
        let clock = OpenTime::new(empty.instance(), horizon);
        Self { clock, slope: 0.0, empty, deadlines, rate: 1.0, weighed_at: 0 }
    }

    pub fn set(&mut self, target: Minute, softness: f64, evenness: f64) {
        (self.rate, self.slope) = (std::f64::consts::LOG2_E / softness, 0.0);
        if (target - self.weighed_at).abs() > target / 100 {
            let weights = scarcity::weights(self.empty.instance(), target);
            let even = evenness / weights.len() as f64;
            for (deadline, weight) in self.deadlines.iter_mut().zip(weights) {
                deadline.weight = (1.0 - evenness) * weight + even;
            }
            self.weighed_at = target;
        }
        for surgery in 0..self.deadlines.len() {
            let (last, next) = self.deadlines[surgery].discharges;
            if !(last..next).contains(&target) {
                let discharges = self.discharges_around(surgery, target);
                let deadline = &mut self.deadlines[surgery];
                deadline.reading = self.clock.at(discharges.0 - deadline.tail);
                deadline.discharges = discharges;
            }
        }
    }

    #[inline]
    pub fn lateness(&self, surgery: usize, discharge: Minute) -> f64 {
        let Deadline { tail, reading, .. } = self.deadlines[surgery];
        self.clock.at(discharge - tail) - reading
    }

    #[inline(always)]
    pub fn term(&self, surgery: usize, discharge: Minute) -> f64 {
        let lateness = self.lateness(surgery, discharge);
        self.deadlines[surgery].weight * (exp2(lateness * self.rate) + lateness * self.slope)
    }

    fn discharges_around(&mut self, surgery: usize, target: Minute) -> (Minute, Minute) {
        let stay = self.empty.instance().surgeries[surgery].stay;
        let mut discharge = |admission| {
            let outcome = self.empty.place_from(surgery, admission);
            self.empty.rewind(Checkpoint::default());
            outcome.map_or(Minute::MAX, |outcome| outcome.discharge)
        };
        let (mut early, mut late) = (0, (target - stay).max(0));
        let mut next = discharge(late);
        if next <= target {
            return (target, target + 1);
        }
        let mut last = discharge(early);
        if last > target {
            return (target, target + 1);
        }
        while late - early > 1 {
            let middle = early.midpoint(late);
            match discharge(middle) {
                found if found <= target => (early, last) = (middle, found),
                found => (late, next) = (middle, found),
            }
        }
        (last, next)
    }
}

/// Good to four digits, several times faster than the library's, and the same on every platform.
#[inline]
fn exp2(x: f64) -> f64 {
    let biased = x.clamp(-500.0, 500.0) + 1023.0;
    let exponent = biased as i64;
    let fraction = biased - exponent as f64;
    let power = f64::from_bits((exponent as u64) << 52);
    power * (1.0 + fraction * (0.695_976 + fraction * (0.224_940 + fraction * 0.079_084)))
}

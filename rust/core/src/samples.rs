//! Random instances for the tests.

use std::sync::Arc;

use fastrand::Rng;

use crate::instance::{Instance, Need, Surgery, Window};
use crate::{FOREVER, Minute};

/// An operation, a recovery and a held bed, with 40 classes of operating-room window.
/// Unless the calendar `ends`, every surgery fits.
pub fn hospital(seed: u64, size: usize, ends: bool) -> Arc<Instance> {
    let rng = &mut Rng::with_seed(seed);
    let always = |unit| Window { opens: 0, closes: FOREVER, unit, class: 0 };
    let days = size as Minute / 8 + 1;
    let mut theatres: Vec<Window> = (0..3 * days)
        .map(|i| {
            let (opens, unit) = (i / 3 * 1440, i as u32 % 3);
            Window { opens, closes: opens + rng.i32(200..600), unit, class: rng.u32(..40) }
        })
        .collect();
    if !ends {
        theatres.push(Window { opens: days * 1440, ..always(0) });
    }
    let pools = vec![theatres, (0..3).map(always).collect(), (0..12).map(always).collect()];
    let surgery = |rng: &mut Rng| {
        let (duration, stay) = (rng.i32(30..180), rng.i32(300..1500));
        let need = |pool, first, start, last, end, classes| Need {
            pool,
            first,
            start,
            last,
            end,
            classes,
        };
        let classes = vec![rng.u32(..) | rng.u32(..) | 1, rng.u32(..)];
        Surgery {
            offsets: vec![0, duration + 10],
            stay,
            operation: (0, duration),
            operating_minutes: duration,
            release: rng.i32(0..3) * 700,
            due: if ends { rng.i32(0..days * 1440) } else { FOREVER },
            late_if_left_out: 0,
            level: rng.u32(..2),
            needs: vec![
                need(0, 0, 0, 1, duration + 20, classes),
                need(1, 1, duration + 10, 1, duration + rng.i32(20..90), vec![1]),
                need(2, 0, 0, 1, stay + 30, vec![1]),
            ],
        }
    };
    let surgeries = (0..size).map(|_| surgery(rng)).collect();
    Arc::new(Instance::new(pools, surgeries, 15, (0, 0)).unwrap())
}

pub fn random_order(instance: &Instance, seed: u64) -> Vec<usize> {
    let (mut rng, mut order) = (Rng::with_seed(seed), Vec::new());
    let keys: Vec<f64> = instance.surgeries.iter().map(|_| rng.f64()).collect();
    crate::order::decode::sort_by_keys(instance, &keys, &mut order);
    order
}

//! From random keys to an order, and from an order to a schedule.

use crate::instance::{Instance, Surgery};
use crate::order::cost::Cost;
use crate::order::placer::Placer;
use crate::placement::timeline::Checkpoint;

/// Fills `order` with the surgeries by priority, then key, then index. Keys must lie in [0, 1].
pub fn sort_by_keys(instance: &Instance, keys: &[f64], order: &mut Vec<usize>) {
    let surgeries = &instance.surgeries;
    let size = surgeries.len().min(keys.len());
    let levels = f64::from(instance.least_urgent) + 1.0;
    // Keys are mostly spread evenly, so a counting sort leaves few to compare.
    let scale = (2 * size) as f64 / levels;
    let bucket = |(surgery, key): (&Surgery, &f64)| {
        (((f64::from(surgery.level) + key) * scale) as u32).min(2 * size as u32)
    };
    let buckets: Vec<u32> = surgeries.iter().zip(keys).map(bucket).collect();
    let mut starts = vec![0_u32; 2 * size + 2];
    buckets.iter().for_each(|&bucket| starts[bucket as usize + 1] += 1);
    let mut total = 0;
    for start in &mut starts {
        total += *start;
        *start = total;
    }
    order.clear();
    order.resize(size, 0);
    for (surgery, &bucket) in buckets.iter().enumerate() {
        order[starts[bucket as usize] as usize] = surgery;
        starts[bucket as usize] += 1;
    }
    for tied in order.chunk_by_mut(|&a, &b| buckets[a] == buckets[b]).filter(|t| t.len() > 1) {
        // The bits of floats that are not negative sort as the floats do.
        tied.sort_unstable_by_key(|&s| (surgeries[s].level, keys[s].abs().to_bits(), s));
    }
}

/// Evenly spaced keys that decode to `order`.
pub fn keys_of(order: &[usize]) -> Vec<f64> {
    let mut keys = vec![0.0; order.len()];
    for (position, &surgery) in order.iter().enumerate() {
        keys[surgery] = (position as f64 + 0.5) / order.len() as f64;
    }
    keys
}

/// Empties `placer` and places `order` on it.
pub fn cost(placer: &mut Placer, order: &[usize]) -> Cost {
    cost_in(placer, order, &[])
}

/// As `cost`, with the `rooms` that the keys name.
#[inline]
pub fn cost_in(placer: &mut Placer, order: &[usize], rooms: &[Option<u32>]) -> Cost {
    placer.rewind(Checkpoint::default());
    let mut cost = Cost::of_pinned(placer.instance());
    for &surgery in order {
        let outcome = placer.place_in(surgery, rooms);
        cost.add(&placer.instance().surgeries[surgery], outcome);
    }
    cost
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_sort_by_priority_then_key_then_index() {
        let (instance, mut rng) =
            (crate::samples::hospital(1, 300, false), fastrand::Rng::with_seed(1));
        let level = |s: usize| instance.surgeries[s].level;
        for spread in [1.0, 1e-9, 0.0] {
            let mut key = || [0.0, -0.0, 1.0, rng.f64() * spread][rng.usize(..8).min(3)];
            let keys: Vec<f64> = (0..300).map(|_| key()).collect();
            let (mut order, mut expected) = (Vec::new(), Vec::from_iter(0..300));
            sort_by_keys(&instance, &keys, &mut order);
            expected
                .sort_by(|&a, &b| (level(a), keys[a]).partial_cmp(&(level(b), keys[b])).unwrap());
            assert_eq!(order, expected);
            sort_by_keys(&instance, &keys_of(&expected), &mut order);
            assert_eq!(order, expected);
        }
    }
}

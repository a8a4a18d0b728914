//! From random keys to an order, and from an order to a schedule.

use crate::cost::Cost;
use crate::instance::Instance;
use crate::timeline::{Mark, Placement, Timeline};

/// Fills `order` with the surgeries by priority, then key, then index. Keys must lie in [0, 1].
pub fn sort_by_keys(instance: &Instance, keys: &[f64], order: &mut Vec<usize>) {
    // Bits of floats that are not negative sort as the floats do, and integers sort faster.
    let mut ranks: Vec<u128> = (0..)
        .zip(instance.surgeries.iter().zip(keys))
        .map(|(index, (surgery, key))| {
            u128::from(surgery.level) << 96 | u128::from(key.abs().to_bits()) << 32 | index
        })
        .collect();
    ranks.sort_unstable();
    order.clear();
    order.extend(ranks.iter().map(|&rank| rank as u32 as usize));
}

/// Evenly spaced keys that decode to `order`.
pub fn keys_of(order: &[usize]) -> Vec<f64> {
    let mut keys = vec![0.0; order.len()];
    for (position, &surgery) in order.iter().enumerate() {
        keys[surgery] = (position as f64 + 0.5) / order.len() as f64;
    }
    keys
}

/// Empties `timeline` and places `order` on it.
pub fn cost(timeline: &mut Timeline, order: &[usize]) -> Cost {
    timeline.rewind(Mark::default());
    let mut cost = Cost::of_pinned(timeline.instance());
    for &surgery in order {
        let outcome = timeline.place(surgery);
        cost.add(&timeline.instance().surgeries[surgery], outcome);
    }
    cost
}

/// As `cost`, but gives each surgery's placement, by index.
pub fn placements(timeline: &mut Timeline, order: &[usize]) -> Vec<Option<Placement>> {
    timeline.rewind(Mark::default());
    let mut placed = vec![None; timeline.instance().surgeries.len()];
    for &surgery in order {
        placed[surgery] = timeline.place(surgery).map(|_| timeline.placement(surgery));
    }
    placed
}

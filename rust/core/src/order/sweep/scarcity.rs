//! How much of the hospital's scarce time each surgery takes.

use crate::Minute;
use crate::instance::{Instance, Need, Window};

/// A pool that is 90% as busy as another has about half its say.
const STEEPNESS: i32 = 6;

/// Each surgery's share of the work of the pools that are busiest up to `makespan`. They sum to 1.
pub fn weights(instance: &Instance, makespan: Minute) -> Vec<f64> {
    let mut loads = vec![0.0; instance.pools.len()];
    for need in instance.surgeries.iter().flat_map(|surgery| &surgery.needs) {
        loads[need.pool] += f64::from(need.length());
    }
    let say = |(windows, &load): (&Vec<Window>, &f64)| {
        let open = windows.iter().map(|w| f64::from((w.closes.min(makespan) - w.opens).max(0)));
        (load / open.sum::<f64>().max(load).max(1.0)).powi(STEEPNESS)
    };
    let says: Vec<f64> = instance.pools.iter().zip(&loads).map(say).collect();
    let all = says.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let share = |need: &Need| says[need.pool] / all * f64::from(need.length()) / loads[need.pool];
    instance.surgeries.iter().map(|surgery| surgery.needs.iter().map(share).sum()).collect()
}

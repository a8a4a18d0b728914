//! The reference kernel, written without branches so that the compiler can vectorise it.

use super::{Kernel, LANES, Lanes, NO_FIT, Query, SLOT_MASK, Task};

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Portable {
    #[inline(never)]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        task.run(self)
    }
}

impl Kernel for Portable {
    #[inline(always)]
    fn best(self, gaps: &[Lanes], query: Query, classes: i32) -> i32 {
        let mut best = [NO_FIT; LANES];
        for lanes in gaps {
            for (lane, best) in best.iter_mut().enumerate() {
                let (opens, closes) = (lanes.opens[lane], lanes.closes[lane]);
                let fits = (closes >= query.until)
                    & (closes - opens >= query.length)
                    & (lanes.tag[lane] & classes != 0);
                let flip = if opens <= query.start { !SLOT_MASK } else { 0 };
                *best = (*best).min(if fits { opens ^ flip } else { NO_FIT });
            }
        }
        best.into_iter().fold(NO_FIT, i32::min)
    }

    #[inline(always)]
    fn promising(self, summaries: &Lanes, query: Query, latest: i32) -> u32 {
        (0..LANES).fold(0, |bits, lane| {
            let may = (summaries.closes[lane] >= query.until)
                & (summaries.tag[lane] >= query.length)
                & (summaries.opens[lane] <= latest);
            bits | u32::from(may) << lane
        })
    }
}

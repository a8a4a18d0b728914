use fastrand::Rng;

use super::Gaps;
use crate::instance::Need;
use crate::placement::kernel::{Isa, Kernel, Task};
use crate::samples::hospital;

/// Books at random, and compares each search with a plain scan of every gap.
struct Compare;

impl Task for Compare {
    type Output = usize;

    fn run<K: Kernel>(self, kernel: K) -> usize {
        let (instance, mut rng) = (hospital(7, 1200, true), Rng::with_seed(7));
        let (mut gaps, mut marks) = (Gaps::new(&instance), vec![0]);
        let needs: Vec<&Need> = instance.surgeries.iter().flat_map(|s| &s.needs).collect();
        for _ in 0..4000 {
            let (need, start) = (needs[rng.usize(..needs.len())], rng.i32(0..200_000));
            let until = start + need.length() + rng.i32(0..16);
            let expected = gaps
                .usable(need)
                .filter(|(_, gap)| gap.closes >= until.max(gap.opens + need.length()))
                .map(|(_, gap)| (start.max(gap.opens), -gap.opens))
                .min();
            let found = gaps.find(kernel, need, start, until);
            let opens = |(page, slot): (usize, usize)| gaps.pages[page].get(slot).opens;
            assert_eq!(found.map(|(at, spot)| (at, -opens(spot.parts()))), expected);
            if let Some((at, spot)) = found {
                marks.push(gaps.mark());
                gaps.book(spot, at, until.max(at + need.length()));
            }
            if rng.usize(..300) == 0 {
                marks.truncate(marks.len().saturating_sub(rng.usize(..200)).max(1));
                gaps.rewind(marks[marks.len() - 1]);
            }
        }
        gaps.repacked.len()
    }
}

#[test]
fn summaries_never_hide_the_best_gap() {
    for isa in Isa::available() {
        let repackings = isa.run(Compare);
        assert!(repackings > 5, "the test must reach the splitting of pages");
    }
}

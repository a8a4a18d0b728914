use fastrand::Rng;

use super::{Mark, Timeline};
use crate::decode::placements;
use crate::kernel::Isa;
use crate::samples::{hospital, random_order};

#[test]
fn every_kernel_places_alike() {
    for (seed, size) in [(1, 30), (2, 200), (3, 1500)] {
        let instance = hospital(seed, size, seed == 2);
        let order = random_order(&instance, seed);
        let decode = |isa| placements(&mut Timeline::new(instance.clone(), isa), &order);
        let all: Vec<_> = Isa::available().into_iter().map(decode).collect();
        assert!(all[0].iter().flatten().count() > size / 2);
        assert!(all.iter().all(|placed| *placed == all[0]));
    }
}

#[test]
fn placing_after_a_rewind_equals_a_fresh_decode() {
    let (instance, mut rng) = (hospital(4, 900, false), Rng::with_seed(4));
    let empty = Timeline::new(instance.clone(), Isa::available()[0]);
    let (mut timeline, mut order) = (empty.clone(), random_order(&instance, 4));
    let (mut marks, mut from) = (vec![Mark::default(); order.len()], 0);
    for _ in 0..15 {
        rng.shuffle(&mut order[from..]);
        let fresh = placements(&mut empty.clone(), &order);
        timeline.rewind(marks[from]);
        for (mark, &surgery) in marks.iter_mut().zip(&order).skip(from) {
            *mark = timeline.mark();
            let placed = timeline.place(surgery).map(|_| timeline.placement(surgery));
            assert_eq!(placed, fresh[surgery]);
        }
        from = rng.usize(..order.len());
    }
}

#[test]
fn a_surgery_that_would_be_admitted_too_late_books_nothing() {
    let mut timeline = Timeline::new(hospital(5, 20, false), Isa::available()[0]);
    let earliest = timeline.clone().place_between(0, 3000, i32::MAX);
    let mut tried = timeline.clone();
    tried.place_between(0, 3000, i32::MAX);
    let admission = tried.placement(0).starts[0];
    assert!(admission >= 3000);
    assert_eq!(timeline.place_between(0, 3000, admission - 1), None);
    assert_eq!(timeline.place_between(0, 3000, admission), earliest);
}

use std::sync::Arc;

use fastrand::Rng;

use super::{Checkpoint, Packed, Timeline};
use crate::instance::{Instance, Need};
use crate::order::placer::Placer;
use crate::placement::kernel::Isa;
use crate::samples::{hospital, random_order};

#[test]
fn every_kernel_places_alike() {
    for (seed, size) in [(1, 30), (2, 200), (3, 1500)] {
        let instance = hospital(seed, size, seed == 2);
        let order = random_order(&instance, seed);
        let decode =
            |isa| Placer::Timeline(Timeline::new(instance.clone(), isa)).placements(&order, &[]);
        let all: Vec<_> = Isa::available().into_iter().map(decode).collect();
        assert!(all[0].iter().flatten().count() > size / 2);
        assert!(all.iter().all(|placed| *placed == all[0]));
    }
}

#[test]
fn placing_after_a_rewind_equals_a_fresh_decode() {
    let empty = Timeline::new(hospital(4, 900, false), Isa::available()[0]);
    assert_rewinds_place_as_on(&empty, empty.clone());
}

#[test]
fn the_no_fit_cache_changes_no_placement() {
    let mut instance = Instance::clone(&hospital(6, 900, false));
    let machine = instance.pools.len();
    instance.pools.push(instance.pools[1][..1].to_vec());
    for (index, surgery) in instance.surgeries.iter_mut().enumerate() {
        surgery.needs[0].classes = vec![[u32::MAX, 0x0FFF_FFFF][index % 2], u32::MAX];
        let end = surgery.operation.1;
        let need = Need { pool: machine, first: 0, start: 0, last: 0, end, classes: vec![1] };
        surgery.needs.splice(1..1, (index % 3 > 0).then_some(need));
    }
    let timeline = Timeline::new(Arc::new(instance), Isa::available()[0]);
    let mut packed = Packed::new(timeline.instance());
    assert!(packed.members.drain(..).flatten().count() >= 600);
    assert_rewinds_place_as_on(
        &Timeline { packed: Arc::new(packed), ..timeline.clone() },
        timeline,
    );
}

/// Reshuffles ever other ends of an order on `timeline`, and decodes each afresh on `empty`.
fn assert_rewinds_place_as_on(empty: &Timeline, mut timeline: Timeline) {
    let (mut rng, mut order) = (Rng::with_seed(4), random_order(empty.instance(), 4));
    let (mut marks, mut from) = (vec![Checkpoint::default(); order.len()], 0);
    for _ in 0..15 {
        rng.shuffle(&mut order[from..]);
        let fresh = Placer::Timeline(empty.clone()).placements(&order, &[]);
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
fn a_surgery_is_admitted_no_earlier_than_asked() {
    let mut timeline = Timeline::new(hospital(5, 20, false), Isa::available()[0]);
    timeline.place_from(0, 3000);
    assert!(timeline.placement(0).starts[0] >= 3000);
}

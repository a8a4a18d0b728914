use std::sync::Arc;

use super::Tightener;
use super::usage::Usage;
use crate::instance::Instance;
use crate::order::decode;
use crate::order::named_rooms::{Turn, keys_of, rooms_of};
use crate::order::placer::Placer;
use crate::placement::kernel::Isa;
use crate::placement::timeline::Timeline;
use crate::samples::{hospital, random_order};

/// With one priority, and so any order.
fn empty(seed: u64, size: usize) -> (Timeline, Vec<Turn>) {
    let mut instance = Instance::clone(&hospital(seed, size, false));
    instance.surgeries.iter_mut().for_each(|surgery| surgery.level = 0);
    instance.least_urgent = 0;
    let turns = random_order(&instance, seed).into_iter().map(|surgery| (surgery, None)).collect();
    (Timeline::new(Arc::new(instance), Isa::available()[0]), turns)
}

fn makespan(timeline: &Timeline, turns: &[Turn]) -> f64 {
    let (keys, mut order) = (keys_of(turns), Vec::new());
    decode::sort_by_keys(timeline.instance(), &keys, &mut order);
    decode::cost_in(&mut Placer::Timeline(timeline.clone()), &order, &rooms_of(&keys)).value
}

#[test]
fn its_books_agree_with_a_fresh_count_and_its_best_order_decodes_to_its_end() {
    for seed in 1..4 {
        let (timeline, turns) = empty(seed, 40);
        let mut tightener = Tightener::new(timeline.clone(), seed).unwrap();
        assert_eq!(tightener.begin(&turns, true), []);
        for step in 0..10 {
            tightener.advance((4.0, 0.1 - 0.01 * f64::from(step), 0), 200, None);
            let lists = &tightener.stretch.as_ref().unwrap().lists;
            let mut usage = Usage::new(&timeline.free(), 0..2 * lists.horizon);
            for (list, entries) in lists.entries.iter().enumerate() {
                assert!(entries.windows(2).all(|pair| lists.end_of(pair[0]) <= pair[1].1));
                let late = entries.iter().map(|&entry| lists.lateness(entry, list));
                assert_eq!(late.sum::<i32>(), lists.late[list]);
                for &(case, start) in entries {
                    assert_eq!(lists.places[case as usize], (list, start));
                    let others = &lists.cases[case as usize].others;
                    others.iter().for_each(|booking| _ = usage.book(booking.at(start), 1));
                }
            }
            assert_eq!(lists.entries.iter().map(Vec::len).sum::<usize>(), 40);
            let mut kept = lists.usage.clone();
            assert_eq!(kept.overlaps.iter().sum::<i64>(), lists.overlaps);
            [&mut usage, &mut kept].into_iter().for_each(|own| own.reweigh(false));
            assert_eq!(usage.overlaps, kept.overlaps);
        }
        let (end, best) = tightener.best().unwrap();
        assert_eq!(f64::from(*end), makespan(&timeline, best));
        assert!(f64::from(*end) < makespan(&timeline, &turns));
    }
}

#[test]
fn stretches_together_decode_to_the_end_of_the_last() {
    let (timeline, turns) = empty(4, 600);
    let (mut tightener, mut all, mut end) =
        (Tightener::new(timeline.clone(), 1).unwrap(), vec![], 0);
    for (number, stretch) in turns.chunks(200).enumerate() {
        all.extend(tightener.begin(stretch, number == 2));
        tightener.advance((4.0, 0.0, 0), 500, None);
        let best = tightener.best().unwrap().clone();
        tightener.book(&best.1);
        all.extend(best.1);
        end = best.0;
    }
    assert_eq!((all.len(), makespan(&timeline, &all)), (600, f64::from(end)));
}

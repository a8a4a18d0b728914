use std::collections::BTreeSet;

use fastrand::Rng;

use super::{finish, solution, spy};
use crate::order::rko::decoder::Move;
use crate::order::rko::neighbourhoods::{FAREY, Neighbourhood, Pass};
use crate::order::rko::{Descent, Solution};

const KEYS: [f64; 5] = [0.11, 0.23, 0.37, 0.61, 0.93];

/// The solution after one pass from `KEYS`, and every vector that it tried.
fn pass(neighbourhood: Neighbourhood, function: fn(&[f64]) -> f64) -> (Solution, Vec<Vec<f64>>) {
    let (mut rng, mut decoder) = (Rng::with_seed(1), spy(function));
    let mut current = solution(&KEYS, function(&KEYS));
    let mut pass = Pass::new(neighbourhood, KEYS.len(), &mut rng);
    while !pass.is_over() {
        pass.step(&mut current, &mut decoder, usize::MAX, &mut rng).unwrap();
    }
    (current, decoder.1)
}

fn changed(keys: &[f64]) -> Vec<usize> {
    (0..KEYS.len()).filter(|&i| keys[i] != KEYS[i]).collect()
}

#[test]
fn swap_tries_each_pair_once_and_keeps_none_that_only_ties() {
    let (end, tried) = pass(Neighbourhood::Swap, |_| 0.0);
    let pairs: BTreeSet<_> = tried.iter().map(|keys| changed(keys)).collect();
    assert_eq!((tried.len(), pairs.len(), &end.keys[..]), (10, 10, &KEYS[..]));
    assert!(pairs.iter().all(|pair| pair.len() == 2));
}

#[test]
fn mirror_keeps_every_complement_that_improves() {
    let (end, tried) = pass(Neighbourhood::Mirror, |keys| keys.iter().sum());
    assert_eq!(end.keys[..], [0.11, 0.23, 0.37, 1.0 - 0.61, 1.0 - 0.93]);
    assert_eq!(tried.len(), 5);
}

#[test]
fn farey_draws_each_key_once_from_each_interval_of_order_seven() {
    let fractions = (1..=7).flat_map(|below| (0..=below).map(move |above| (above, below)));
    let mut ends: Vec<f64> = fractions.map(|(a, b)| f64::from(a) / f64::from(b)).collect();
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    assert_eq!(ends, FAREY);

    let (_, tried) = pass(Neighbourhood::Farey, |_| 0.0);
    let mut visited = BTreeSet::new();
    for row in tried.chunks(18) {
        let index = changed(&row[0])[0];
        visited.insert(index);
        for (keys, interval) in row.iter().zip(ends.windows(2)) {
            assert_eq!(changed(keys), [index]);
            assert!((interval[0]..interval[1]).contains(&keys[index]));
        }
    }
    assert_eq!((tried.len(), visited.len()), (5 * 18, 5));
}

fn rugged(keys: &[f64]) -> f64 {
    keys.windows(2)
        .zip(1..)
        .map(|(k, i)| (f64::from(i) * k[0] + 9.0 * k[1]).sin())
        .map(|wave| (9.0 * wave).round())
        .sum()
}

fn descent(seed: u64) -> (f64, Descent) {
    let mut rng = Rng::with_seed(seed);
    let mut any = || {
        let keys: Vec<f64> = (0..8).map(|_| rng.f64()).collect();
        solution(&keys, rugged(&keys))
    };
    let start = any();
    (start.cost.value, Descent::new(start, vec![any(), any(), any()], seed))
}

#[test]
fn rvnd_never_worsens_and_ends_on_the_best_it_saw_which_no_swap_or_mirror_improves() {
    for seed in 0..50 {
        let ((before, descent), mut decoder) = (descent(seed), spy(rugged));
        let end = finish(descent, &mut decoder, usize::MAX).remove(0);
        assert!(end.searched && end.cost.value <= before && end.cost.value == rugged(&end.keys));
        assert!(decoder.1.iter().all(|keys| rugged(keys) >= end.cost.value));
        let swaps = (0..8).flat_map(|i| (0..i).map(move |j| Move::Swap(i, j)));
        let mut moves = swaps.chain((0..8).map(|i| Move::Set(i, 1.0 - end.keys[i])));
        assert!(moves.all(|change| rugged(&change.applied(&end.keys)) >= end.cost.value));
    }
}

#[test]
fn rvnd_finds_the_same_wherever_it_pauses() {
    let run = |turn| finish(descent(1).1, &mut spy(rugged), turn);
    assert_eq!(run(1), run(usize::MAX));
}

#[test]
fn rvnd_tries_each_neighbourhood_once_when_nothing_improves() {
    let (start, mut decoder) = (solution(&KEYS, 0.0), spy(|_| 0.0));
    finish(Descent::new(start.clone(), vec![start.clone(), start], 1), &mut decoder, 1);
    // Nelder-Mead's one iteration reflects, contracts and shrinks two vertices.
    assert_eq!(decoder.1.len(), 10 + 5 + 90 + 4);
}

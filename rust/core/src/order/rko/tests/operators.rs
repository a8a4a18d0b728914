use std::cmp::Reverse;

use fastrand::Rng;

use super::{assert_near, cost, finish, share, solution, spy};
use crate::order::cost::Cost;
use crate::order::rko::operators::mirrored;
use crate::order::rko::walk::accepts;
use crate::order::rko::{Blending, Shaking, Walk, deciding_terms};

#[test]
fn blending_inherits_and_mutates_at_its_rates() {
    let (first, second) = (vec![0.125; 100_000], vec![0.25; 100_000]);
    for (mirror, from_second) in [(false, 0.25), (true, 0.75)] {
        let blending = Blending { inheritance: 0.7, mutation: 0.2, mirror };
        let child = blending.apply(&first, &second, &mut Rng::with_seed(1));
        assert_near(share(&child, 0.125), 0.8 * 0.7, 0.005);
        assert_near(share(&child, from_second), 0.8 * 0.3, 0.005);
        let fresh: Vec<_> = child.iter().filter(|&&k| k != 0.125 && k != from_second).collect();
        assert_near(fresh.iter().copied().sum::<f64>() / fresh.len() as f64, 0.5, 0.01);
    }
}

#[test]
fn shaking_makes_each_of_its_four_moves_equally_often() {
    let keys: Vec<f64> = (1..=200).map(|i| f64::from(i) / 512.0).collect();
    let (mut rng, mut counts) = (Rng::with_seed(1), [0.0; 4]);
    for _ in 0..8000 {
        let after = Shaking(0.0, 0.0).apply(&keys, &mut rng);
        let changed: Vec<_> = (0..200).filter(|&i| after[i] != keys[i]).collect();
        let kind = match changed[..] {
            [i] => usize::from(after[i] == 1.0 - keys[i]),
            [i, j] => {
                assert_eq!((after[i], after[j]), (keys[j], keys[i]));
                2 + usize::from(j - i == 1 || j - i == 199)
            }
            [] => 2,
            _ => panic!("more than one move"),
        };
        counts[kind] += 1.0;
    }
    counts.into_iter().for_each(|count| assert_near(count / 8000.0, 0.25, 0.02));
}

#[test]
fn shaking_makes_moves_in_proportion_to_the_keys() {
    let mut rng = Rng::with_seed(1);
    // Among equal keys only the random and the mirror move show: half of all.
    let changed = |_| 1.0 - share(&Shaking(0.01, 0.03).apply(&[0.25; 10_000], &mut rng), 0.25);
    let shares: Vec<f64> = (0..200).map(changed).collect();
    assert_near(shares.iter().sum::<f64>() / 200.0, 0.01, 0.0007);
    assert!(shares.iter().any(|&s| s < 0.006) && shares.iter().any(|&s| s > 0.014));
}

#[test]
fn the_mirror_of_zero_is_still_a_key() {
    assert!((0.999..1.0).contains(&mirrored(0.0)));
}

#[test]
fn metropolis_accepts_a_rise_with_probability_exp_of_minus_rise_over_temperature() {
    let mut rng = Rng::with_seed(1);
    let mut rate = |from, to, temperature| {
        let accepted =
            (0..20_000).filter(|_| accepts(&cost(from), &cost(to), temperature, &mut rng));
        accepted.count() as f64 / 20_000.0
    };
    assert_near(rate(100.0, 130.0, 20.0), (-1.5_f64).exp(), 0.01);
    assert_eq!(rate(100.0, 100.0, 0.0), 1.0);
    assert_eq!(rate(100.0, 99.0, 0.0), 1.0);
    assert_eq!(rate(100.0, 101.0, 0.0), 0.0);
    assert_eq!(rate(f64::INFINITY, f64::INFINITY, 1.0), 1.0);
    assert_eq!(rate(0.0, f64::INFINITY, 1e9), 0.0);
}

#[test]
fn the_most_important_term_that_differs_decides() {
    let of = |unscheduled: &[(u32, i64)], late, value| {
        let unscheduled = unscheduled.iter().map(|&(level, sum)| (Reverse(level), sum)).collect();
        Cost { unscheduled, late, value }
    };
    let deciding = |a, b| deciding_terms(&a, &b);
    assert_eq!(deciding(of(&[(0, 30)], 0, 1.0), of(&[(1, 500)], 9, 2.0)), (30.0, 0.0));
    assert_eq!(deciding(of(&[(0, 30)], 7, 1.0), of(&[(0, 30), (2, 5)], 0, 2.0)), (0.0, 5.0));
    assert_eq!(deciding(of(&[(0, 30)], 7, 1.0), of(&[(0, 30)], 3, 2.0)), (7.0, 3.0));
    assert_eq!(deciding(of(&[], 7, 1.0), of(&[], 7, 2.0)), (1.0, 2.0));
}

#[test]
fn a_hot_walk_ends_on_its_last_step_and_a_cold_one_on_its_best() {
    let walk = |heat| Walk::new(solution(&[0.5; 8], 4.0), Shaking(0.2, 0.4), heat, 50, 1);
    let sum = |keys: &[f64]| keys.iter().sum::<f64>();
    let (mut hot, mut cold) = (spy(sum), spy(sum));
    assert_eq!(finish(walk(1e12), &mut hot, 7)[0].keys[..], hot.1[49]);
    let end = finish(walk(0.0), &mut cold, 7)[0].cost.value;
    assert_eq!(end, cold.1.iter().map(|keys| sum(keys)).fold(4.0, f64::min));
    assert_eq!((hot.1.len(), cold.1.len()), (50, 50));
}

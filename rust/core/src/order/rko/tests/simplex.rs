use fastrand::Rng;

use super::{assert_near, share, solution, spy};
use crate::order::rko::simplex::{Point, Simplex};

const BEST: f64 = 0.125;
const SECOND: f64 = 0.25;
const WORST: f64 = 0.375;

fn simplex(size: usize, rng: &mut Rng) -> Simplex {
    let vertices = [(WORST, 30.0), (BEST, 10.0), (SECOND, 20.0)];
    Simplex::new(vertices.map(|(key, value)| solution(&vec![key; size], value)), rng)
}

/// One whole iteration whose points cost `answers`: the costs of the vertices, and the points.
fn iteration(answers: &[f64]) -> ([f64; 3], Vec<Vec<f64>>) {
    let (mut rng, mut script) = (Rng::with_seed(1), answers.iter());
    let (mut simplex, mut decoder) = (simplex(20_000, &mut rng), spy(|_| *script.next().unwrap()));
    for step in 1..=answers.len() {
        simplex.step(&mut decoder, &mut rng).unwrap();
        assert_eq!(simplex.next == Point::Reflection, step == answers.len());
    }
    (simplex.vertices.map(|vertex| vertex.cost.value), decoder.1)
}

/// The shares leave mutation aside.
#[track_caller]
fn assert_made_of(point: &[f64], parts: &[(f64, f64)]) {
    parts.iter().for_each(|&(key, part)| assert_near(share(point, key), part, 0.035));
}

#[test]
fn a_middling_reflection_replaces_the_worst() {
    let (costs, points) = iteration(&[15.0]);
    assert_eq!(costs, [10.0, 15.0, 20.0]);
    assert_made_of(&points[0], &[(BEST, 0.25), (SECOND, 0.25), (1.0 - WORST, 0.5)]);
}

#[test]
fn a_best_reflection_is_expanded_and_the_better_of_the_two_kept() {
    assert_eq!(iteration(&[5.0, 6.0]).0, [5.0, 10.0, 20.0]);
    let (costs, points) = iteration(&[5.0, 4.0]);
    assert_eq!(costs, [4.0, 10.0, 20.0]);
    assert_made_of(&points[1], &[(1.0 - WORST, 0.25), (1.0 - BEST, 0.25), (1.0 - SECOND, 0.25)]);
}

#[test]
fn a_reflection_that_beats_only_the_worst_is_contracted_outside() {
    let (costs, points) = iteration(&[25.0, 22.0]);
    assert_eq!(costs, [10.0, 20.0, 22.0]);
    assert_made_of(&points[1], &[(1.0 - WORST, 0.25), (BEST, 0.375), (SECOND, 0.375)]);
}

#[test]
fn a_worse_reflection_gives_way_to_an_inside_contraction() {
    let (costs, points) = iteration(&[35.0, 28.0]);
    assert_eq!(costs, [10.0, 20.0, 28.0]);
    assert_made_of(&points[1], &[(WORST, 0.5), (BEST, 0.25), (SECOND, 0.25)]);
}

#[test]
fn a_failed_contraction_shrinks_both_other_vertices_towards_the_best() {
    for answers in [[25.0, 26.0, 50.0, 7.0], [35.0, 31.0, 50.0, 7.0]] {
        let (costs, points) = iteration(&answers);
        assert_eq!(costs, [7.0, 10.0, 50.0]);
        assert_made_of(&points[2], &[(BEST, 0.5), (SECOND, 0.5)]);
        assert_made_of(&points[3], &[(BEST, 0.5), (WORST, 0.5)]);
    }
}

#[test]
fn it_makes_n_over_e_squared_iterations() {
    let mut rng = Rng::with_seed(1);
    let (mut simplex, mut iterations) = (simplex(100, &mut rng), 0);
    while !simplex.is_over() {
        simplex.step(&mut spy(|_| 15.0), &mut rng).unwrap();
        iterations += usize::from(simplex.next == Point::Reflection);
    }
    assert_eq!(iterations, 14);
}

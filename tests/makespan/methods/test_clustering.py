from random import Random

import numpy as np
import pytest

from orsched.makespan.methods.clustering import communities


@pytest.mark.parametrize("seed", range(5))
def test_planted_communities_are_found(seed):
    rng = np.random.default_rng(seed)
    planted = [0, 1, 2, 0, 1, 3, 0, 2, 1, 0, 2, 4]
    vectors = rng.random((5, 200))[planted]
    mutated = rng.random(vectors.shape) < 0.1
    vectors[mutated] = rng.random(mutated.sum())
    expected = [[0, 3, 6, 9], [1, 4, 8], [2, 7, 10], [5], [11]]
    assert communities(vectors, 0.6, Random(seed)) == expected


def test_only_correlations_above_the_threshold_link():
    vectors = np.array([[0.1, 0.2, 0.3], [0.1, 0.3, 0.2], [0.3, 0.2, 0.1]])  # 0.5, -1 and -0.5
    assert communities(vectors, 0.4, Random(1)) == [[0, 1], [2]]
    assert communities(vectors, 0.5, Random(1)) == [[0], [1], [2]]


def test_constant_vectors_stand_alone():
    assert communities(np.full((2, 3), 0.1), 0.6, Random(1)) == [[0], [1]]

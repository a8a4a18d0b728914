from random import Random
from time import perf_counter

import numpy as np
import pytest

from orsched._core import Workers
from orsched.engine.run import Limits, Run
from orsched.makespan.methods.key_space import KeySpace
from orsched.makespan.methods.operators import Operators
from orsched.makespan.methods.population import Population


def filled(members, size=30, threads=2):
    workers = Workers.of_function(lambda keys: keys.sum(axis=1), size, 100)
    space = KeySpace(workers, Run(Limits(evaluations=10**9), began=perf_counter()), threads)
    population = Population(space, Operators(size, 0, Random(1)))
    population.fill(members)
    return population


def costs(members):
    return [member.cost.value for member in members]


@pytest.mark.parametrize("size", [20, 50, 80])
def test_a_generation_has_the_chosen_size_and_keeps_its_elite(size):
    population = filled(50)
    before = costs(population.members)
    population.evolve(size, 0.2, 0.05, 0.7)
    after = costs(population.members)
    assert len(after) == size
    assert after == sorted(after)
    assert set(before[:4]) <= set(after)
    assert not set(before[16:]) & set(after)


def test_offspring_take_from_the_elite_parent_at_the_chosen_rate():
    population = filled(200)
    elite = np.array([member.keys for member in population.members[:20]])
    population.evolve(200, 0.1, 0.0, 0.7)
    share = np.isin([member.keys for member in population.members], elite).mean()
    assert share == pytest.approx(0.1 + 0.9 * 0.7, abs=0.02)


@pytest.mark.parametrize(("most", "searched"), [(100, 5), (2, 2)])
def test_the_best_of_each_community_is_searched_and_the_other_elite_shaken(most, searched):
    population = filled(20)  # Random vectors: each is a community.
    before = costs(population.members)
    population.intensify(0.25, 0.9, most, (0.5, 0.5), Random(1))
    assert sum(member.searched for member in population.members) == searched
    assert set(before) & set(costs(population.members)) == set(before[5:])


def test_a_searched_best_is_neither_searched_again_nor_shaken():
    population = filled(20)
    population.intensify(0.25, 0.9, 1, (0.5, 0.5), Random(1))
    best = population.best.cost.value
    population.intensify(0.25, 0.9, 1, (0.5, 0.5), Random(1))
    assert best in costs(population.members)
    assert sum(member.searched for member in population.members) == 2


def test_the_pool_keeps_the_best_with_one_of_each_cost():
    members = filled(10).members
    operators = Operators(30, 3, Random(1))
    operators.offer(members[1:])
    operators.offer(members[:2])
    assert costs(operators.pool) == costs(members[:3])

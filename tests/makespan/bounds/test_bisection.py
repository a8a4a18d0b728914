import pytest

from orsched.makespan.bounds.bisection import Refutation, raise_bound


@pytest.mark.parametrize("optimum", [10_000, 10_001, 10_009, 10_011, 10_777, 31_000])
@pytest.mark.parametrize("high", [None, 31_000])
@pytest.mark.parametrize("jump", [0, 500])
def test_it_ends_at_or_just_below_the_first_makespan_that_stands(optimum, high, jump):
    def refute(makespan):
        return Refutation("it", jump + 4 * (optimum - makespan)) if makespan < optimum else None

    found = [f.minutes for f in raise_bound(refute, 10_000, high, 0.001, thorough=True)]
    slack = 0 if jump or optimum < 10_010 else 10
    assert optimum - slack <= max(found, default=10_000) <= optimum


def test_a_wrong_known_makespan_raises_nothing():
    assert list(raise_bound(lambda makespan: None, 100, 500, 0.001)) == []
    assert list(raise_bound(lambda makespan: Refutation("it"), 100, 50, 0.001)) == []

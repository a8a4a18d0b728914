from math import inf

import pytest

from orsched.makespan.experiments.significance import PairedTest, paired_test

pytest.importorskip("scipy")
pytestmark = pytest.mark.filterwarnings("error")


def test_normal_differences_get_the_t_test():
    # On two degrees of freedom, p = 1 - t / sqrt(2 + t²). Here t² = 75.
    test = paired_test("a", "b", [-4, -5, -6])
    assert (test.test, test.better) == ("t-test", "a")
    assert test.p_two_sided == pytest.approx(1 - (75 / 77) ** 0.5)
    assert test.p_one_sided == pytest.approx(test.p_two_sided / 2)


def test_skewed_differences_get_wilcoxons_test():
    test = paired_test("a", "b", [1, 2, 3, 4, 5, 6, 7, 500])
    assert (test.test, test.better) == ("wilcoxon", "b")
    assert (test.p_two_sided, test.p_one_sided) == pytest.approx((2 / 2**8, 1 / 2**8))


def test_without_a_two_sided_difference_there_is_no_one_sided_test():
    test = paired_test("a", "b", [-2, -1, 0.5, 1, 2])
    assert test.p_two_sided > 0.05
    assert (test.better, test.p_one_sided) == (None, None)


def test_equal_methods_are_not_tested_even_with_rounding_noise():
    assert paired_test("a", "b", [0, 0.1 + 0.2 - 0.3, 0]) == PairedTest("a", "b", 3, 3)


@pytest.mark.parametrize("count", range(1, 8))
@pytest.mark.parametrize("gap", [1.5, inf])
def test_it_takes_six_equal_differences_to_decide(count, gap):
    test = paired_test("a", "b", [gap] * count)
    assert test.p_two_sided == pytest.approx(2 / 2**count)
    assert test.better == ("b" if count >= 6 else None)


def test_tied_pairs_are_left_out_of_wilcoxons_test():
    test = paired_test("a", "b", [0] * 15 + [-1, -2, -3, -4, -5, -6])
    assert (test.pairs, test.ties, test.better) == (21, 15, "a")
    assert test.p_two_sided == pytest.approx(2 / 2**6)

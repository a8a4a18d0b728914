"""The paper's paired tests: Student's t if the differences look normal, or else Wilcoxon's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import copysign, inf, isfinite
from statistics import fmean
from typing import Literal

from orsched.makespan.experiments.measures import Contest
from orsched.makespan.experiments.runs import FinishedRun

LEVEL = 0.05
FEWEST_DECISIVE = 6
"""Five differences of one sign have a two-sided chance of 1/16: too likely for Wilcoxon's test."""

_FEWEST_FOR_NORMALITY = 3


@dataclass(frozen=True, slots=True)
class PairedTest:
    """Whether two methods differ in ARPD, over `pairs` instances (on one instance, over seeds).

    `ties` counts the equal pairs; if all are equal, no `test` is run. `p_normal` is Shapiro and
    Wilk's, where it can be had. `better` and `p_one_sided` need a `p_two_sided` of 0.05 or less.
    """

    first: str
    second: str
    pairs: int
    ties: int
    test: Literal["t-test", "wilcoxon"] | None = None
    p_normal: float | None = None
    p_two_sided: float | None = None
    p_one_sided: float | None = None
    better: str | None = None


def differences(contests: Sequence[Contest], first: str, second: str) -> list[float]:
    """By how many points of RPD `first` is worse than `second`, in each pair."""
    if len(contests) > 1:
        return [_difference(c, c.runs[first], c.runs[second]) for c in contests]
    (only,) = contests
    pairs = zip(only.runs[first], only.runs[second], strict=True)
    return [_difference(only, [one], [other]) for one, other in pairs]


def _difference(
    contest: Contest, first: Sequence[FinishedRun], second: Sequence[FinishedRun]
) -> float:
    """Infinite if one side leaves more out, or is later: no makespan makes up for that."""
    (*one, one_makespan), (*other, other_makespan) = _mean_score(first), _mean_score(second)
    if one != other:
        return inf if one > other else -inf
    return contest.deviation(one_makespan) - contest.deviation(other_makespan)


def _mean_score(runs: Sequence[FinishedRun]) -> list[float]:
    scores = (run.schedule.score for run in runs)
    flat = [(*s.unscheduled_minutes, s.late_minutes, s.makespan) for s in scores]
    return [fmean(column) for column in zip(*flat, strict=True)]


def paired_test(first: str, second: str, gaps: Sequence[float]) -> PairedTest:
    """Test the `differences` between two methods."""
    from scipy import stats  # type: ignore[import-untyped, unused-ignore]

    # Rounded, so that floating-point noise neither breaks a tie nor passes for a difference.
    gaps = [round(gap, 9) for gap in gaps]
    decisive = [gap for gap in gaps if gap]
    counts = len(gaps), len(gaps) - len(decisive)
    if not decisive:
        return PairedTest(first, second, *counts)
    p_normal = None
    if len(gaps) >= _FEWEST_FOR_NORMALITY and len(set(gaps)) > 1 and all(map(isfinite, gaps)):
        p_normal = float(stats.shapiro(gaps).pvalue)
    normal = p_normal is not None and p_normal > LEVEL
    # Only ranks matter to Wilcoxon's test, so anything above the rest can stand for infinity.
    top = 1 + max((abs(gap) for gap in gaps if isfinite(gap)), default=0)
    ranked = [copysign(min(abs(gap), top), gap) for gap in decisive]

    def p_value(alternative: str) -> float:
        if normal:
            return float(stats.ttest_1samp(gaps, 0, alternative=alternative).pvalue)
        return float(stats.wilcoxon(ranked, alternative=alternative).pvalue)

    p_two_sided, p_one_sided, better = p_value("two-sided"), None, None
    if p_two_sided <= LEVEL:
        p_one_sided, better = min((p_value("less"), first), (p_value("greater"), second))
    test: Literal["t-test", "wilcoxon"] = "t-test" if normal else "wilcoxon"
    return PairedTest(first, second, *counts, test, p_normal, p_two_sided, p_one_sided, better)

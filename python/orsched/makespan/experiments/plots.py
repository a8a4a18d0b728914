"""Performance profiles, time-to-target plots and convergence plots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import cycle
from math import ceil, inf, sqrt
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter, StrMethodFormatter
from numpy.typing import NDArray

from orsched.makespan.experiments.measures import Contest
from orsched.makespan.experiments.runs import FinishedRun

# Okabe and Ito's colours, and dashes, so that the lines survive colour blindness and grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":")
_INSTANT = 1e-4  # Seconds. Shorter times are noise, and zero has no logarithm.
_MOST_COLUMNS = 5
_PLAIN = "{x:g}"


def draw(contests: Sequence[Contest], within: float) -> dict[str, bytes]:
    """The three plots as PNG files, by name."""
    figures = {
        "performance-profile.png": performance_profile(contests, within),
        "time-to-target.png": time_to_target(contests, within),
        "convergence.png": convergence(contests),
    }
    files = {}
    for name, figure in figures.items():
        figure.savefig(png := BytesIO(), format="png", dpi=150, metadata={"Software": "orsched"})
        files[name] = png.getvalue()
    return files


def performance_profile(contests: Sequence[Contest], within: float) -> Figure:
    """Dolan and Moré's profile of the time to reach the target."""
    methods = list(contests[0].runs)
    times = np.array([[c.expected_seconds(method, within) for method in methods] for c in contests])
    times = np.maximum(times, _INSTANT)
    # The best run reaches its own makespan, so every instance has a finite time.
    ratios = times / times.min(axis=1, keepdims=True)
    right = max(2, 1.5 * ratios[np.isfinite(ratios)].max())
    figure, (axes,) = _figure(contests[0], 1)
    for column, (_, style) in enumerate(_styles(contests[0])):
        _share_up_to(axes, ratios[:, column].tolist(), 1, right, style)
    _log_x(axes, 1, right, base=2)
    figure.suptitle(f"Performance profile: time to come within {within:g}% of the best")
    axes.set_xlabel("Time, as a multiple of the fastest method's")
    axes.set_ylabel("Instances")
    return figure


def time_to_target(contests: Sequence[Contest], within: float) -> Figure:
    figure, panels = _figure(contests[0], len(contests))
    for axes, contest in zip(panels, contests, strict=True):
        left, right = _time_span(contest)
        for method, style in _styles(contest):
            times = [contest.seconds_to_target(run, within) for run in contest.runs[method]]
            _share_up_to(axes, times, left, right, style)
        _time_axis(axes, contest)
    figure.suptitle(f"Time to target: within {within:g}% of the best")
    figure.supylabel("Runs that have reached the target", fontsize="medium")
    return figure


def convergence(contests: Sequence[Contest]) -> Figure:
    figure, panels = _figure(contests[0], len(contests))
    for axes, contest in zip(panels, contests, strict=True):
        times = np.geomspace(*_time_span(contest), 300)
        for method, style in _styles(contest):
            runs = np.array([_deviations(contest, run, times) for run in contest.runs[method]])
            axes.plot(times, np.median(runs, axis=0), **style)
            low, high = runs.min(axis=0), runs.max(axis=0)
            axes.fill_between(times, low, high, color=style["color"], alpha=0.15, linewidth=0)
        _time_axis(axes, contest)
        top = max(1, 1.1 * axes.dataLim.y1)
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set_yticks([0, 1, 2, 5, 10, 20, 50, 100, 200, 500])
        axes.yaxis.set_major_formatter(StrMethodFormatter(_PLAIN + "%"))
        axes.set_ylim(-0.1, top)
    figure.suptitle("Convergence: median and range of the runs")
    figure.supylabel("Makespan above the best", fontsize="medium")
    return figure


def _deviations(contest: Contest, run: FinishedRun, times: NDArray[Any]) -> NDArray[Any]:
    """The run's RPD at each time: infinite until it has a schedule that counts."""
    seconds, levels = np.array([(-inf, inf), *contest.course(run)]).T
    deviations: NDArray[Any] = levels[np.searchsorted(seconds, times, side="right") - 1]
    return deviations


def _figure(contest: Contest, count: int) -> tuple[Figure, list[Axes]]:
    columns = min(ceil(sqrt(count)), _MOST_COLUMNS)
    rows = ceil(count / columns)
    size = max(7, 3.4 * columns + 1.5), max(4.2, 2.5 * rows + 0.5)
    figure = Figure(figsize=size, layout="constrained")
    panels = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    keys = [Line2D([], [], label=method, **style) for method, style in _styles(contest)]
    legend = figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False)
    for label in legend.get_texts():
        label.set_parse_math(False)
    return figure, panels


def _styles(contest: Contest) -> Iterator[tuple[str, dict[str, Any]]]:
    for method, colour, dashes in zip(contest.runs, cycle(_COLOURS), cycle(_DASHES)):
        yield method, {"color": colour, "linestyle": dashes, "linewidth": 1.8}


def _share_up_to(
    axes: Axes, values: Sequence[float], left: float, right: float, style: dict[str, Any]
) -> None:
    """The empirical distribution of `values`. Infinite ones keep it below 100%."""
    reached = sorted(max(value, left) for value in values if value < inf)
    shares = [count / len(values) for count in range(len(reached) + 1)]
    axes.step([left, *reached, right], [*shares, shares[-1]], where="post", **style)
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _time_span(contest: Contest) -> tuple[float, float]:
    runs = [run for own in contest.runs.values() for run in own]
    left = max(_INSTANT, 0.8 * min(run.history[0].seconds for run in runs))
    return left, max(3 * left, 1.05 * max(run.seconds for run in runs))


def _time_axis(axes: Axes, contest: Contest) -> None:
    left, right = _time_span(contest)
    _log_x(axes, left, right, base=10)
    if right < 100 * left:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.set_xlabel("Seconds")
    axes.set_title(contest.instance, fontsize="medium", parse_math=False)


def _log_x(axes: Axes, left: float, right: float, base: int) -> None:
    axes.set_xscale("log", base=base)
    axes.set_xlim(left, right)
    axes.xaxis.set_major_formatter(StrMethodFormatter(_PLAIN))
    axes.xaxis.set_minor_formatter(NullFormatter())

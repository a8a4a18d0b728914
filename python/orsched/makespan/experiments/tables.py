"""A comparison as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import fmean

from orsched.makespan.experiments.measures import Row
from orsched.makespan.experiments.significance import FEWEST_DECISIVE, PairedTest
from orsched.report import printable

# Heading, field of a Row, decimals.
_MAKESPANS = (("Best", "best", 0), ("Mean", "mean", 1))
_MEASURES = (("BRPD %", "brpd", 2), ("ARPD %", "arpd", 2), ("To best, s", "seconds_to_best", 2))
_SHORTFALLS = (("Left out, min", "unscheduled_minutes", 1), ("Late, min", "late_minutes", 1))


def describe(rows: Sequence[Row], tests: Sequence[PairedTest]) -> str:
    several = len({row.instance for row in rows}) > 1
    lines = [
        *_aligned(list(_cells(rows, several))),
        "",
        f"Makespans in minutes; runs per instance and method: {rows[0].runs}.",
        "BRPD and ARPD: how far the best and the mean lie above the best run of any method.",
    ]
    if any(row.mean is None for row in rows):
        lines.append(
            "-: runs left more out than the best run, or were later, so they do not count."
        )
    if tests:
        unit = "ARPD by instance" if several else "RPD by seed"
        lines += ["", f"Paired tests of {unit}, at the 5% level (pairs: {tests[0].pairs}):"]
        lines += [printable(f"  {t.first} and {t.second}: {_verdict(t)}") for t in tests]
    return "\n".join(lines)


def _cells(rows: Sequence[Row], averages: bool) -> Iterator[list[str]]:
    shortfalls = (c for c in _SHORTFALLS if any(getattr(row, c[1]) for row in rows))
    measures = (*_MEASURES, *shortfalls)
    columns = (*_MAKESPANS, *measures)
    yield ["Instance", "Method", *(heading for heading, _, _ in columns)]
    for row in rows:
        figures = (_mean([row], field, decimals) for _, field, decimals in columns)
        yield [printable(row.instance), printable(row.method), *figures]
    for method in dict.fromkeys(row.method for row in rows if averages):
        own = [row for row in rows if row.method == method]
        figures = (_mean(own, field, decimals) for _, field, decimals in measures)
        yield ["Average", printable(method), *("" for _ in _MAKESPANS), *figures]


def _mean(rows: Sequence[Row], field: str, decimals: int) -> str:
    values = [getattr(row, field) for row in rows]
    return "-" if None in values else f"{fmean(values):.{decimals}f}"


def _aligned(cells: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        yield "  ".join(
            cell.ljust(width) if column < 2 else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(line, widths, strict=True))
        )


def _verdict(test: PairedTest) -> str:
    if test.test is None:
        return "equal in every pair"
    evidence = f"{'t-test' if test.test == 't-test' else 'Wilcoxon'}, p = {test.p_two_sided:.2g}"
    if test.better:
        return f"{test.better} is better ({evidence}; one-sided p = {test.p_one_sided:.2g})"
    if test.test == "wilcoxon" and test.pairs - test.ties < FEWEST_DECISIVE:
        return f"too few unequal pairs to tell ({evidence}; it takes {FEWEST_DECISIVE})"
    return f"no significant difference ({evidence})"

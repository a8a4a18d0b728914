"""Flags that several commands have. Each is declared once, so that they all read it alike."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path

from orsched.model import IGNORABLE

Add = Callable[..., argparse.Action]
"""The `add_argument` of a parser, or of one of its groups."""


def add_ignore(add: Add) -> None:
    add(
        "--ignore",
        action="append",
        default=[],
        metavar="RULE,...",
        help=f"leave out some of these rules: {', '.join(IGNORABLE)}",
    )


def add_json(add: Add) -> None:
    add("--json", action="store_true", help="print one JSON object instead of text")


def add_plan(add: Add) -> None:
    add("--plan", metavar="FILE", type=Path, required=True, help="a .csv, .xlsx or .json plan")


def add_seed(add: Add, purpose: str) -> None:
    add("--seed", metavar="N", type=int, default=1, help=f"{purpose} (default: 1)")


def comma_separated(values: Iterable[str]) -> list[str]:
    """The items of a flag that may be repeated, each time with a list."""
    items = (item.strip() for value in values for item in value.split(","))
    return [item for item in items if item]

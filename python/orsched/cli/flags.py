"""Flags that several commands have. Each is declared once, so that they all read it alike."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from orsched.errors import InputError
from orsched.model import IGNORABLE
from orsched.model.prices import DEFAULT_PRICES, checked_prices

Add = Callable[..., argparse.Action]
"""The `add_argument` of a parser, or of one of its groups."""
_PLAN_FORMATS = (
    "write the plan as .html, .xlsx, .csv, .ics, .json or .ihtc.json, theatre lists to print as "
    ".lists.html, a table for a mail merge as .letters.xlsx or .letters.csv, or appointments as "
    ".hl7 or .fhir.json; may repeat"
)


def add_ignore(add: Add) -> None:
    add(
        "--ignore",
        action="append",
        default=[],
        metavar="RULE,...",
        help=f"leave out some of these rules: {', '.join(IGNORABLE)}",
    )


def add_plan_out(add: Add, help_: str = _PLAN_FORMATS) -> None:
    add_out(add, help_)
    add_hl7(add, "your site's settings for .hl7 and .fhir.json")


def add_hl7(add: Add, help_: str) -> None:
    add("--hl7", metavar="FILE.toml", type=Path, help=help_)


def add_out(add: Add, help_: str) -> None:
    add("--out", action="append", default=[], metavar="FILE", type=Path, help=help_)


def add_json(add: Add) -> None:
    add("--json", action="store_true", help="print one JSON object instead of text")


def add_plan(add: Add, *, required: bool = True) -> None:
    add("--plan", metavar="FILE", type=Path, required=required, help="a .csv, .xlsx or .json plan")


def add_price(add: Add) -> None:
    defaults = ", ".join(f"{goal}={price:g}" for goal, price in DEFAULT_PRICES.items())
    add(
        "--price",
        action="append",
        default=[],
        metavar="GOAL=PRICE",
        help=f"change a goal's price; 0 turns it off; may be repeated (default: {defaults})",
    )


def given_prices(pairs: Iterable[str]) -> dict[str, float]:
    """The prices that `--price` names, checked."""
    prices: dict[str, float] = {}
    for pair in (part for value in pairs for part in re.split(r",(?=[^,]*=)", value)):
        goal, _, text = (part.strip() for part in pair.partition("="))
        try:
            price = float(text)
        except ValueError:
            raise InputError(
                f'--price takes a goal and a number, such as room_changes=120, not "{pair}"'
            ) from None
        checked_prices({(goal := goal.replace("-", "_")): price})
        if prices.setdefault(goal, price) != price:
            raise InputError(f"--price gives {goal} two prices: keep one")
    return prices


def add_seed(add: Add, purpose: str) -> None:
    add("--seed", metavar="N", type=int, default=1, help=f"{purpose} (default: 1)")


def comma_separated(values: Iterable[str]) -> list[str]:
    """The items of a flag that may be repeated, each time with a list."""
    items = (item.strip() for value in values for item in value.split(","))
    return [item for item in items if item]

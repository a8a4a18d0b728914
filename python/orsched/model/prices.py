"""The goals of a plan, and what each unit of them costs."""

from __future__ import annotations

from collections.abc import Mapping
from difflib import get_close_matches

from orsched import _core
from orsched.errors import InputError
from orsched.model.fields import amount

DEFAULT_PRICES = dict(_core.goals())
"""In the order of the core's table of goals."""

MAX_PRICE = 1e6

UNEVEN_BEDS = "uneven_beds"
LEVELLING_PRICE = 10.0
"""The price of that goal for a planner who asks for level beds and names no price."""


def checked_prices(given: object, usual: Mapping[str, float] | None = None) -> dict[str, float]:
    """The price of every goal: that which is `given`, or else the `usual` or the default one."""
    return {**DEFAULT_PRICES, **(usual or {}), **given_prices(given)}


def given_prices(given: object) -> dict[str, float]:
    """The prices of those goals that `given` names."""
    if not isinstance(given, Mapping | None):
        raise InputError(f'prices must be like {{"room_changes": 120}}, not {given!r}')
    prices = {}
    for goal, price in (given or {}).items():
        if goal not in DEFAULT_PRICES:
            close = get_close_matches(str(goal), DEFAULT_PRICES, 1)
            hint = f"did you mean {close[0]}? " if close else ""
            goals = ", ".join(DEFAULT_PRICES)
            raise InputError(f"unknown goal {goal!r}: {hint}The goals are {goals}")
        prices[goal] = amount(price, f"the price of {goal}", MAX_PRICE)
    return prices

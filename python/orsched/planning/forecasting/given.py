"""Takes the referrals and removals of a forecast in each of the forms that a user may give."""

from __future__ import annotations

import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

from orsched.errors import InputError
from orsched.formats.readers import contents_of
from orsched.formats.readers.cells import as_number
from orsched.formats.readers.referrals import (
    MOST_A_WEEK,
    Kind,
    ListNames,
    Rate,
    Referrals,
    read_referrals,
)
from orsched.model import Problem
from orsched.model.fields import amount

_MOST_REMOVALS = 0.2
_TYPED = re.compile(r"=|^\s*-?[\d.,]+(?:\s|$)")
_GIVEN = "the numbers given"


def given_referrals(given: object, problem: Problem, date_order: str | None) -> Referrals | None:
    if given is None or isinstance(given, Referrals):
        return given
    if isinstance(given, str) and _TYPED.search(given) and not _is_file(given):
        return typed_referrals(given, problem)
    if isinstance(given, Real):
        return _in_all(given)
    if isinstance(given, Mapping):
        return _by_owner(given, problem) if given else None
    sources = given if isinstance(given, list | tuple) else [given]
    return read_referrals(contents_of(sources, None, []), problem, date_order)


def typed_referrals(text: str, problem: Problem) -> Referrals:
    """From `120`, or `Urology=12, ENT=9.5`."""
    if (total := as_number(text)) is not None:
        return _in_all(total)
    rates: dict[object, float] = {}
    for pair in re.split(r"(?<=\d)\s*[;,](?=[^=]*=)", text):
        name, _, number = (part.strip() for part in pair.rpartition("="))
        if not name or name in rates or (rate := as_number(number)) is None:
            raise InputError(
                f'the referrals a week must be like 120 or "Urology=12, ENT=9.5", not "{text}"'
            )
        rates[name] = rate
    return _by_owner(rates, problem)


def given_removals(given: object) -> float | None:
    if given is None:
        return None
    share = given
    if isinstance(given, str) and (number := as_number(given.strip(" %"), small=True)) is not None:
        share = number / 100 if "%" in given else number
    if not isinstance(share, Real) or not 0 <= float(share) <= _MOST_REMOVALS:
        raise InputError(
            "the removals are the share of the list that leaves it each week, from 0% to "
            f"{_MOST_REMOVALS:.0%}, such as 0.5%, not {given!r}"
        )
    return float(share)


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:  # The rates of many surgeons are longer than a file's name may be.
        return False


def _in_all(number: object) -> Referrals:
    per_week = amount(number, "the referrals a week", MOST_A_WEEK)
    return Referrals(_GIVEN, [Rate(Kind(), per_week, _GIVEN)])


def _by_owner(numbers: Mapping[object, object], problem: Problem) -> Referrals:
    names, rates = ListNames(problem), []
    for name, number in numbers.items():
        place = f'the referrals of "{name}"'
        rates.append(Rate(names.owner(str(name)), amount(number, place, MOST_A_WEEK), place))
    return Referrals(_GIVEN, rates)

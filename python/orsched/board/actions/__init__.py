"""What the page can ask for, and the role that each needs. An action returns its answer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from orsched.board import fields
from orsched.board.actions import (
    booking,
    changing,
    day,
    excepting,
    forecasting,
    links,
    loading,
    moving,
    showing,
    team,
)
from orsched.board.actions.asking import Asking
from orsched.board.users import Need
from orsched.errors import InputError, OrschedError

_Run = Callable[[Asking], object]


class Action(NamedTuple):
    need: Need
    run: _Run


def _about_cases(run: _Run) -> _Run:
    """For an action that may name cases and lists, and whose answer may."""

    def checked(asking: Asking) -> object:
        asking.visibility().require(_cases(asking))
        asking.plan.require_same_lists(asking.revision)
        found = run(asking)
        asking.plan.require_same_lists(asking.revision)  # Others may have worked meanwhile.
        return asking.visibility().answer(found)

    return checked


def _changing_cases(run: _Run) -> _Run:
    """Nobody else changes the plan between the checks and the storing."""

    def checked(asking: Asking) -> object:
        with asking.plan.lock:
            asking.visibility().require(_cases(asking))
            number = fields.optional_number(asking.fields, "session")
            number = asking.plan.list_now(asking.revision, number, _cases(asking))
            run(replace(asking, fields={**asking.fields, "session": number}))
        return showing.show(asking)

    return checked


def _changing(run: _Run) -> _Run:
    def shown(asking: Asking) -> object:
        run(asking)
        return showing.show(asking)

    return shown


def _cases(asking: Asking) -> list[str]:
    return [
        *filter(None, [fields.optional_text(asking.fields, "case")]),
        *fields.texts(asking.fields, "cases"),
    ]


def _table(need: Need, wrap: Callable[[_Run], _Run] | None, *runs: _Run) -> dict[str, Action]:
    return {run.__name__: Action(need, wrap(run) if wrap else run) for run in runs}


BY_NAME = {
    **_table(Need.LOOKING, None, showing.plans, showing.show, showing.figures, showing.search),
    **_table(Need.LOOKING, None, showing.case, showing.history, booking.outcomes, day.today),
    **_table(Need.BOOKING, None, booking.work),
    **_table(Need.BOOKING, _about_cases, moving.places, moving.judge, moving.slots, moving.instead),
    **_table(
        Need.BOOKING, _about_cases, moving.bays, booking.gaps, booking.gap, booking.other_dates
    ),
    **_table(
        Need.BOOKING, _changing_cases, moving.move, moving.give_way, booking.book, changing.pin
    ),
    **_table(Need.BOOKING, _changing, changing.undo, changing.redo, day.record),
    **_table(Need.BOOKING, _changing_cases, excepting.accept_rule),
    **_table(Need.PLANNING, None, day.emergency, day.remedies),
    **_table(Need.PLANNING, _changing, changing.restore, changing.rename, changing.accept),
    **_table(Need.PLANNING, _changing, changing.start_search),
    **_table(Need.PLANNING, None, changing.stop_search, changing.propose),
    **_table(Need.PLANNING, None, loading.new_draft, loading.read_draft, loading.use_draft),
    **_table(
        Need.PLANNING,
        None,
        forecasting.forecast,
        forecasting.start_forecast,
        forecasting.stop_forecast,
    ),
    **_table(Need.PLANNING, None, links.exports, links.dismiss_export, links.messages),
    **_table(Need.PLANNING, None, links.send_again, links.give_up, links.dismiss_refusal),
    **_table(Need.MANAGING, None, links.link, changing.delete),
}
OF_A_TEAM = {
    **_table(Need.AUDITING, None, team.audit),
    **_table(Need.MANAGING, None, team.accounts, team.end_sessions, team.remove_account),
}


def answer(action: Action, asking: Asking) -> object:
    """A refusal names no case of another specialty either."""
    try:
        return action.run(asking)
    except OrschedError as error:
        if asking.user.specialties and "plan" in asking.fields:
            error.args = tuple(asking.visibility().answer(error.args))
            if isinstance(error, InputError):
                error.messages = error.args
        raise

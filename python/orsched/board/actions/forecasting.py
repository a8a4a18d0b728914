"""The actions of the forecast's page. Each answers with how far the forecast is."""

from __future__ import annotations

from orsched.board import fields
from orsched.board.actions.asking import Asking
from orsched.board.view import Data
from orsched.errors import InputError
from orsched.formats.readers.referrals import Referrals, read_referrals
from orsched.formats.readers.text import decode, is_workbook
from orsched.model import Problem
from orsched.planning.forecasting import REPLICATIONS
from orsched.planning.forecasting.given import typed_referrals


def forecast(asking: Asking) -> Data:
    plan = asking.plan
    if (own := plan.forecasting) is None:
        return {"running": False, "ready": False}
    running, problem = own.running, plan.current()[1].problem
    return {
        "running": running,
        "stage": own.stage,
        "share": own.share,
        "error": own.error,
        "ready": own.result is not None,
        "stale": own.problem is not problem and own.problem != problem,
    }


def start_forecast(asking: Asking) -> Data:
    plan, revision = asking.plan, asking.revision
    version = plan.current(revision)[1]
    date_order = version.inputs.settings.get("date_order")
    options = {
        "weeks": fields.optional_number(asking.fields, "weeks"),
        "replications": fields.optional_number(asking.fields, "replications") or REPLICATIONS,
        "referrals": _referrals(asking, version.problem, date_order),
        "removals": fields.optional_text(asking.fields, "removals"),
        "what_if": fields.texts(asking.fields, "what_if"),
        "clear_by": fields.optional_text(asking.fields, "clear_by"),
    }
    plan.start_forecast(revision, options)
    return forecast(asking)


def stop_forecast(asking: Asking) -> Data:
    if own := asking.plan.forecasting:
        own.stop()
    return forecast(asking)


def _referrals(asking: Asking, problem: Problem, date_order: str | None) -> Referrals | None:
    """What was typed is never taken for a path. A file comes in a draft, and is then forgotten."""
    typed, draft = (
        fields.optional_text(asking.fields, "referrals"),
        fields.optional_text(asking.fields, "draft"),
    )
    if draft is None:
        return None if typed is None else typed_referrals(typed, problem)
    files = asking.plans.draft(draft, asking.user).files
    asking.plans.forget_draft(draft, asking.user)
    if typed is not None or not files:
        raise InputError("give either the referrals a week or a file")
    contents = [(n, data if is_workbook(data) else decode(data, n)) for n, data in files.items()]
    return read_referrals(contents, problem, date_order)

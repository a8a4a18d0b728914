"""The board's log. Nothing that a file, a message or a request says of a patient goes into it."""

from __future__ import annotations

import logging
import traceback

from orsched.board.store_file import StoreError

LOG = logging.getLogger("orsched.board")


def log_failure(error: BaseException) -> None:
    """With its place in the code. Its message may quote a cell, so only the store's is kept."""
    if isinstance(error, StoreError):
        LOG.error("%s", error)
    else:
        frames = "".join(traceback.format_tb(error.__traceback__)).rstrip()
        LOG.error("%s, which is a bug in orsched, at:\n%s", type(error).__name__, frames)

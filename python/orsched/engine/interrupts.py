"""Turns Ctrl-C into a request to stop, so that no bookkeeping is cut off halfway."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from orsched.engine.run import Run


@contextmanager
def stopping_on_interrupt(run: Run) -> Iterator[None]:
    """The first Ctrl-C ends `run` at its next turn, and a second one at once."""

    def request_stop(*_: object) -> None:
        if run.interrupted:
            raise KeyboardInterrupt
        run.interrupted = True

    # A handler that the host program has set is left alone.
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, request_stop)
    try:
        yield
    except KeyboardInterrupt:
        if run.best is None and run.plan_cost is None:
            raise
        run.interrupted = True
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)

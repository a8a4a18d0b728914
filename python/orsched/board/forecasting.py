"""The forecast of a plan's waiting list. It runs in a thread, and is kept only in memory."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import Any

from orsched.errors import OrschedError
from orsched.model import Problem
from orsched.model.forecast import Forecast
from orsched.planning.forecasting import forecast


class _Stopped(Exception):
    pass


class Forecasting:
    """`options` are those of `orsched.forecast`."""

    def __init__(self, problem: Problem, options: Mapping[str, Any]) -> None:
        self.problem, self._options = problem, options
        self.stage, self.share = "Drawing the future", 0.0
        self.result: Forecast | None = None
        self.error: str | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            self.result = forecast(self.problem, progress=self._progress, **self._options)
        except _Stopped:
            self.error = "the forecast was stopped"
        except OrschedError as error:
            self.error = str(error)

    def _progress(self, stage: str, share: float) -> None:
        if self._stop.is_set():
            raise _Stopped
        self.stage, self.share = stage, share

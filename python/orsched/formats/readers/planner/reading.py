"""The findings of reading a whole input, with the tables that it used."""

from __future__ import annotations

from typing import TYPE_CHECKING

from orsched.formats.readers.planner.findings import Findings
from orsched.formats.readers.planner.table import Table

if TYPE_CHECKING:
    from orsched.model.durations import PastCase


class Reading(Findings):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Table] = []
        """Those that were used, but for the case logs."""
        self.logs: dict[Table, list[PastCase]] = {}

"""The Bays table: the rooms of each ward, and the cells that name some of them."""

from __future__ import annotations

import re

from orsched.errors import InputError
from orsched.formats.readers.cells import as_text, quoted
from orsched.formats.readers.grid import Value
from orsched.formats.readers.planner.findings import Findings, some
from orsched.formats.readers.planner.names import ANY, Names, pieces
from orsched.formats.readers.planner.table import Record
from orsched.model import Bay
from orsched.model.wards import MAX_BAYS

_SIDE_ROOM = re.compile(r"(needs )?(an? |any )?((side|single) ?rooms?|cubicles?)( only)?")


class Bays(Names):
    """Those of one ward. `Bay A` is a table's `A`."""

    def __init__(self, ward: str, findings: Findings) -> None:
        super().__init__("bay", findings)
        self.ward = ward
        self.listed: list[Bay] = []

    def list_bay(self, bay: Bay, record: Record) -> None:
        if bay.id in self:
            record.fail("bay", f'{self.ward} has "{bay.id}" twice: keep one row with all its beds')
        elif len(self.listed) == MAX_BAYS:
            record.fail("bay", f"{self.ward} has more than {MAX_BAYS} bays, the limit")
        else:
            self.add(bay.id)
            self.listed.append(bay)

    def candidates(self, name: str) -> list[str]:
        return [own for own in self if _bare(own) == _bare(name)] or super().candidates(name)

    def named(self, value: Value) -> str:
        if (found := self.find(as_text(value))) is None:
            raise InputError(f"{quoted(value)} is not a bay of {self.ward}: use {some(self)}")
        return found

    def all_named(self, value: Value) -> set[str]:
        """Those in `A; B`, `A or B` or `side room`."""
        found: set[str] = set()
        text = as_text(value)
        for name in [text] if text in self else pieces(text, r"[;,/&+]| or | and "):
            if name not in self and _SIDE_ROOM.fullmatch(name.lower()):
                found |= self.side_rooms()
            elif name not in self and name.lower() in ANY:
                found.update(self)
            else:
                found.add(self.named(name))
        return found

    def side_rooms(self) -> set[str]:
        return {bay.id for bay in self.listed if bay.beds == 1}

    def _warn_if_alike(self, name: str) -> None:
        """A ward's `1` and `SR1` each have a row, so they are two."""


def _bare(name: str) -> str:
    return re.sub(r"^bay\b|\bbay$|[ _-]", "", name.casefold()) or name

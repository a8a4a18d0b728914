"""The shown cells on a theatre list, where the name and the side must stand out.

The headers are a hospital's own. A cell under one that is not known is printed with its header.
"""

from __future__ import annotations

import re
import unicodedata

from orsched.formats.shown import shown_cells
from orsched.formats.writers.page.markup import Markup, tag
from orsched.model import Problem

_NAME = re.compile(
    r"(patient( s|s)? ?)?((full|first|last|given|family|middle) ?|sur|fore|vor|nach)?names?"
    r"|patient|paciente|paziente|patientenname|(pre)?nom( du patient)?|(cog)?nome|nombre|apellidos?"
    r"|apelido|(voor|achter)?naam"
)
_SIDE = re.compile(r"\b(side|laterali\w+|seite|cote|lado|lato|zijde|kant)\b(?! (room|effect))")
_SIDES = {"left", "right", "bilateral", "both", "l", "r", "b", "n a", "na"}


class PatientCells:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._names = [h for h in problem.shown_headers if _NAME.fullmatch(_plain(h))]
        self._sides = [h for h in problem.shown_headers if self._is_side(h)]

    def identity(self, id_: str) -> Markup:
        """The name, and beneath it all other cells but the side."""
        cells = shown_cells(self._problem, id_)
        names = [cells[header] for header in self._names if cells[header]]
        lines = [tag("p", " ".join(names) or "No name given", class_="name")] if self._names else []
        lines += (
            tag("p", tag("small", f"{header} "), tag("b", cell), class_="detail")
            for header, cell in cells.items()
            if cell and header not in self._names and header not in self._sides
        )
        return Markup("".join(lines))

    def side(self, id_: str) -> Markup:
        """A blank could be taken for a side that does not matter, so it is spelt out."""
        cells, parts = shown_cells(self._problem, id_), []
        for header in self._sides:
            parts += (
                [tag("small", header)]
                if self._sides[1:] or not _SIDE.fullmatch(_plain(header))
                else []
            )
            cell = cells[header]
            parts.append(tag("strong", cell) if cell else tag("i", "not given"))
        return Markup("".join(parts))

    def _is_side(self, header: str) -> bool:
        if _SIDE.search(_plain(header)):
            return True
        cells = {_plain(own.get(header, "")) for own in self._problem.shown.values()} - {""}
        return cells <= _SIDES and bool(cells & {"left", "right"} or {"l", "r"} <= cells)


def _plain(text: str) -> str:
    """In small letters without accents, and with single spaces between the words."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))

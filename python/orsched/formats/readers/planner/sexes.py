"""The sex of a patient or of a bay, in words, letters or codes."""

from __future__ import annotations

from collections.abc import Sequence

from orsched.errors import InputError
from orsched.formats.readers import languages
from orsched.formats.readers.cells import as_text, quoted
from orsched.formats.readers.grid import Unreadable, Value
from orsched.formats.readers.planner.columns import words
from orsched.formats.readers.planner.fields import EITHER, FEMALE, MALE
from orsched.formats.readers.planner.table import Record, Table

_WORDS = {
    **{word: sex for sex in (FEMALE, MALE) for word in languages.listed(sex)},
    **dict.fromkeys(languages.listed("either sex"), EITHER),
}


class Sexes:
    """`M` is a woman beside `H` or the Spanish `V`, so all tables are looked at together."""

    def __init__(self, tables: Sequence[Table]) -> None:
        columns = [(table, column) for table in tables for column in table.columns.get("sex", ())]
        used = {_word(cell) for table, column in columns for cell in table.values(column)}
        self._words = dict(_WORDS)
        if any(words(column.header) in (["sexo"], ["genero"]) for _, column in columns):
            self._words["v"] = MALE
        if any(self._words[letter] == MALE for letter in used & {"h", "v"}):
            self._words["m"] = FEMALE
            if "f" in used:
                del self._words["m"]

    def read(self, record: Record) -> str | None:
        def sex(value: Value) -> str:
            if (word := _word(as_text(value))) not in self._words:
                raise InputError(f"{quoted(value)} does not say which sex: write female or male")
            if word in ("1", "2"):
                record.table.warn("the sex 1 was read as male, and 2 as female")
            if word == "mixed":
                record.warn('even "mixed" bays hold one sex at a time')
            return self._words[word]

        return None if (found := record.meaning("sex", sex)) == EITHER else found


def _word(value: Value) -> str:
    parts = [] if isinstance(value, Unreadable) else words(as_text(value))
    return "".join(part for part in parts if part not in ("only", "bay"))

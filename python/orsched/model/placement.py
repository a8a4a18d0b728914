"""Where and when one step of a surgery takes place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from orsched.model.fields import MAX_MINUTE, name, names, optional_name, store, whole


@dataclass(frozen=True, slots=True)
class Placement:
    """Where and when one step takes place. Steps are counted from 0.

    `surgeon` is the one chosen, on each operation of a surgery with a choice of `surgeons`.
    `staff` names the person for each of the step's `roles`, in their order. `bay` is the patient's,
    on each operation of a surgery that stays on a ward with bays.
    """

    surgery: str
    step: int
    room: str
    start: int
    end: int
    _: KW_ONLY
    surgeon: str | None = None
    staff: Sequence[str] = ()
    bay: str | None = None

    def __post_init__(self) -> None:
        name(self.surgery, "a placement's surgery")
        name(self.room, "a placement's room")
        optional_name(self.surgeon, "a placement's surgeon")
        optional_name(self.bay, "a placement's bay")
        if self.staff != ():
            store(self, staff=names(self.staff, "a placement's staff"))
        # Wider than a problem's times: the checker must be able to see a wrong one.
        store(
            self,
            step=whole(self.step, "a placement's step"),
            start=whole(self.start, "a placement's start", -2 * MAX_MINUTE, 2 * MAX_MINUTE),
            end=whole(self.end, "a placement's end", -2 * MAX_MINUTE, 2 * MAX_MINUTE),
        )

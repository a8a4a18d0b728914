"""Wards, which count beds by the night, and a patient's nights on them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from orsched.errors import InputError
from orsched.model.fields import listed, name, store, whole

MAX_BEDS = 100_000
MAX_NIGHTS = 1000
_LAST_NIGHT = 30 * 365


@dataclass(frozen=True, slots=True)
class Ward:
    """A ward that usually has `beds`. Night 0 is the one that follows the plan's first day.

    `beds_by_weekday` replaces that number on some nights of each week, where Monday is 0, and
    `beds_by_night` replaces both on single nights. `occupied` counts the patients who are in
    already, for night 0, night 1 and so on.
    """

    id: str
    beds: int
    _: KW_ONLY
    beds_by_weekday: Mapping[int, int] = field(default_factory=dict, hash=False)
    beds_by_night: Mapping[int, int] = field(default_factory=dict, hash=False)
    occupied: Sequence[int] = ()

    def __post_init__(self) -> None:
        owner = f"ward {name(self.id, 'the id of a ward')}"
        patients = f"the patients who are in {owner} already"
        store(
            self,
            beds=whole(self.beds, f"the beds of {owner}", most=MAX_BEDS),
            beds_by_weekday=_beds_by(self.beds_by_weekday, "weekday", 6, owner),
            beds_by_night=_beds_by(self.beds_by_night, "night", _LAST_NIGHT, owner),
            occupied=tuple(
                whole(count, patients, most=MAX_BEDS) for count in listed(self.occupied, patients)
            ),
        )

    def beds_on(self, night: int, weekday: int) -> int:
        """Its beds on `night`, which follows a day that is this `weekday`."""
        return self.beds_by_night.get(night, self.beds_by_weekday.get(weekday, self.beds))

    def occupied_on(self, night: int) -> int:
        """How many of them the patients take who are in already."""
        return self.occupied[night] if 0 <= night < len(self.occupied) else 0


@dataclass(frozen=True, slots=True)
class WardStay:
    """So many `nights` in one bed of a ward."""

    ward: str
    nights: int

    def __post_init__(self) -> None:
        ward = name(self.ward, "the ward of a stay")
        store(self, nights=whole(self.nights, f"the nights on {ward}", 1, MAX_NIGHTS))


def _beds_by(given: object, key: str, last: int, owner: str) -> dict[int, int]:
    if not isinstance(given, Mapping):
        raise InputError(f"beds_by_{key} of {owner} must be like {{5: 18}}, not {given!r}")
    checked = {
        whole(when, f"a {key} of {owner}", most=last): whole(
            beds, f"the beds of {owner}", most=MAX_BEDS
        )
        for when, beds in given.items()
    }
    return dict(sorted(checked.items()))

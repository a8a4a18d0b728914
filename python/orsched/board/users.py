"""Who asks the board, and what their role lets them do."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from orsched.errors import OrschedError
from orsched.wording import series

ROLES = VIEWER, BOOKER, ADMIN = "viewer", "booker", "admin"


class NotSignedInError(OrschedError):
    """Nobody has signed in, or that has ended."""


class NotAllowedError(OrschedError):
    """The user's role or specialties do not allow it."""


class Need(Enum):
    """The least role that a route needs, and whether it must be for every specialty."""

    NOTHING = None, False
    LOOKING = VIEWER, False
    BOOKING = BOOKER, False
    PLANNING = BOOKER, True
    AUDITING = ADMIN, False
    MANAGING = ADMIN, True


@dataclass(frozen=True)
class User:
    """Without `specialties`, the role is for all. `viewer_sees_names` matters only to a viewer."""

    name: str
    role: str
    specialties: tuple[str, ...] = ()
    viewer_sees_names: bool = False
    has_password: bool = False

    @property
    def sees_names(self) -> bool:
        return self.role != VIEWER or self.viewer_sees_names

    @property
    def sight(self) -> tuple[tuple[str, ...], bool]:
        """Users with the same one are shown the same."""
        return self.specialties, self.sees_names

    @property
    def standing(self) -> str:
        """Like `viewer of Urology, with names`."""
        own = self.specialties and f" of {series(self.specialties, len(self.specialties))}"
        return f"{self.role}{own or ''}" + ", with names" * (
            self.role == VIEWER and self.sees_names
        )

    def covers(self, specialty: str | None) -> bool:
        known = (own.casefold() for own in self.specialties)
        return not self.specialties or (specialty or "").casefold() in known

    def may(self, need: Need) -> bool:
        role, is_for_all = need.value
        is_senior = role is None or ROLES.index(self.role) >= ROLES.index(role)
        return is_senior and not (is_for_all and self.specialties)

    def require(self, need: Need) -> None:
        if not self.may(need):
            role, is_for_all = need.value
            needed = f"the role {role}" + " for all specialties" * is_for_all
            raise NotAllowedError(f"that needs {needed}, and your role is {self.standing}")


OWNER = User("", ADMIN)
"""Whoever has the address of a board that is not shared."""

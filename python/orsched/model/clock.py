"""The link between a plan's minutes and the clock on the hospital's wall."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from orsched.errors import InputError

DAY = 24 * 60
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True, slots=True)
class Clock:
    """Minute 0 is the local time `start`. Without `timezone`, the clocks never change.

    Minutes are elapsed time: a day on which the clocks go back has 1,500 of them.
    """

    start: datetime
    timezone: str | None = None

    def __post_init__(self) -> None:
        start = self.start
        if not isinstance(start, datetime) or start.tzinfo or start.second or start.microsecond:
            raise InputError(
                f"a clock starts at a local datetime in whole minutes, not at {start!r}"
            )
        if not 1900 <= start.year <= 9000:
            raise InputError(f"a clock starts between the years 1900 and 9000, not in {start.year}")
        try:
            _ = self.zone
        except (ZoneInfoNotFoundError, ValueError, TypeError, OSError):
            raise InputError(
                f"unknown time zone {self.timezone!r}: use a name such as Europe/London"
            ) from None

    @property
    def zone(self) -> tzinfo:
        return UTC if self.timezone is None else ZoneInfo(self.timezone)

    def to_datetime(self, minute: int) -> datetime:
        """The local time at `minute`, naive; `fold` is 1 in the second of two equal hours."""
        if self.timezone is None:
            return self.start + minute * _MINUTE
        instant = self._utc(self.start) + minute * _MINUTE
        return instant.astimezone(self.zone).replace(tzinfo=None)

    def to_minute(self, moment: datetime) -> int:
        """The minute of a local time, or of an aware one. Negative before the start.

        A time that the clocks skip is the minute of their jump.
        """
        if self.timezone is None:
            naive = moment.replace(tzinfo=None) if moment.tzinfo else moment
            return (naive - self.start) // _MINUTE
        before, after, minute = (
            (self._utc(moment.replace(fold=fold)) - self._utc(self.start)) // _MINUTE
            for fold in (1, 0, moment.fold)
        )
        if moment.tzinfo or after <= before:
            return minute
        return before + bisect_left(range(before, after), moment, key=self.to_datetime)

    def format(self, minute: int) -> str:
        """Like `2027-01-04 08:00`; with the UTC offset in an hour that happens twice."""
        local = self.to_datetime(minute)
        return (self._if_repeated(local) or local).isoformat(" ", "minutes")

    def time(self, minute: int) -> str:
        """Like `08:00`; like `01:30 BST` in an hour that happens twice."""
        local = self.to_datetime(minute)
        aware = self._if_repeated(local)
        return f"{local.hour:02}:{local.minute:02}" + (f" {aware.tzname()}" if aware else "")

    def _if_repeated(self, local: datetime) -> datetime | None:
        if self.timezone is None:
            return None
        aware = local.replace(tzinfo=self.zone)
        twice = aware.replace(fold=0).utcoffset() != aware.replace(fold=1).utcoffset()
        return aware if twice else None

    def _utc(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).astimezone(UTC)

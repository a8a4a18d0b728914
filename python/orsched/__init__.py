"""Schedules a hospital's surgeries with their beds, rooms, surgeons and equipment."""

from orsched.checker import Violation, check
from orsched.errors import InputError, MissingExtraError, OrschedError
from orsched.model import (
    Change,
    Clock,
    Equipment,
    LowerBound,
    Person,
    Pin,
    Placement,
    Problem,
    Room,
    Schedule,
    Score,
    Step,
    Surgery,
    Window,
)
from orsched.readers import read

__all__ = [
    "Change",
    "Clock",
    "Equipment",
    "InputError",
    "LowerBound",
    "MissingExtraError",
    "OrschedError",
    "Person",
    "Pin",
    "Placement",
    "Problem",
    "Room",
    "Schedule",
    "Score",
    "Step",
    "Surgery",
    "Violation",
    "Window",
    "check",
    "read",
]

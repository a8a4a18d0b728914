"""Schedules a hospital's surgeries with their beds, rooms, surgeons and equipment."""

from orsched._core import VERSION as __version__
from orsched.checker import Violation, check
from orsched.decoder import Decoder
from orsched.errors import InputError, MissingExtraError, OrschedError
from orsched.example import write_example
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
from orsched.readers.plans import read_schedule
from orsched.result import Result
from orsched.search.run import Progress
from orsched.search.sweep import Sweep
from orsched.solver import solve

__all__ = [
    "Change",
    "Clock",
    "Decoder",
    "Equipment",
    "InputError",
    "LowerBound",
    "MissingExtraError",
    "OrschedError",
    "Person",
    "Pin",
    "Placement",
    "Problem",
    "Progress",
    "Result",
    "Room",
    "Schedule",
    "Score",
    "Step",
    "Surgery",
    "Sweep",
    "Violation",
    "Window",
    "__version__",
    "check",
    "read",
    "read_schedule",
    "solve",
    "write_example",
]

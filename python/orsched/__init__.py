"""Schedules a hospital's surgeries with their beds, rooms, surgeons and equipment."""

from importlib import import_module
from typing import TYPE_CHECKING

from orsched import old_paths as _old_paths
from orsched._core import VERSION as __version__
from orsched.checker import Violation, check, costs, exceptions
from orsched.engine.decoder import Decoder
from orsched.engine.run import Progress
from orsched.errors import InfeasibleError, InputError, MissingExtraError, OrschedError
from orsched.formats import writers as _writers  # noqa: F401  # Gives the `write` methods their formats.
from orsched.formats.readers import read
from orsched.makespan.bounds import lower_bound
from orsched.makespan.bounds.proof import proof_model
from orsched.makespan.methods.annealing import SimulatedAnnealing
from orsched.makespan.methods.brkga import BrkgaQl
from orsched.makespan.methods.hybrid import Hybrid
from orsched.makespan.methods.iterated import IteratedLocalSearch
from orsched.makespan.methods.sweep import Sweep
from orsched.makespan.solver import solve
from orsched.model import (
    AcceptedException,
    Bay,
    BayNurse,
    BookedDate,
    Booking,
    BookingEntry,
    BookingRules,
    Break,
    Care,
    Change,
    Clock,
    Duty,
    Edit,
    Equipment,
    ExtraHour,
    Inpatient,
    LowerBound,
    Nurse,
    OperatingList,
    Person,
    Pin,
    Placement,
    Problem,
    Readiness,
    Reserve,
    Room,
    Schedule,
    Score,
    Stay,
    Step,
    Surgery,
    Uncertainty,
    Ward,
    WardStay,
    Window,
)
from orsched.model.forecast import Forecast
from orsched.result import Minimum, Result

_old_paths.install()

# These load on first use, so that a plain solve starts quickly.
if TYPE_CHECKING:
    from orsched.formats.example import write_example
    from orsched.formats.readers.inspecting import inspect
    from orsched.formats.readers.planner.mapping import InputMapping
    from orsched.formats.readers.plans import read_schedule
    from orsched.makespan.experiments.experiment import compare
    from orsched.makespan.generator import generate
    from orsched.makespan.minimizer import minimize
    from orsched.planning import plan
    from orsched.planning.accepting import accept_exceptions
    from orsched.planning.booking.export import Difference
    from orsched.planning.booking.gaps import Gap
    from orsched.planning.booking.next_export import NextExport
    from orsched.planning.booking.office import BookingOffice
    from orsched.planning.day import DayChoice, LiveCase, LiveList, TheatreDay
    from orsched.planning.editor import Move, PlanEditor, Session
    from orsched.planning.forecasting import forecast
    from orsched.planning.multistart import multistart
    from orsched.planning.rescheduling import reschedule
    from orsched.report.booking_work import Task
    from orsched.report.outcomes import Outcomes
else:
    _LAZY = {
        **dict.fromkeys(("Move", "PlanEditor", "Session"), "planning.editor"),
        **dict.fromkeys(("DayChoice", "LiveCase", "LiveList", "TheatreDay"), "planning.day"),
        "accept_exceptions": "planning.accepting",
        "BookingOffice": "planning.booking.office",
        "Difference": "planning.booking.export",
        "Gap": "planning.booking.gaps",
        "NextExport": "planning.booking.next_export",
        "Outcomes": "report.outcomes",
        "Task": "report.booking_work",
        "write_example": "formats.example",
        "InputMapping": "formats.readers.planner.mapping",
        "inspect": "formats.readers.inspecting",
        "compare": "makespan.experiments.experiment",
        "multistart": "planning.multistart",
        "forecast": "planning.forecasting",
        "generate": "makespan.generator",
        "minimize": "makespan.minimizer",
        "plan": "planning",
        "read_schedule": "formats.readers.plans",
        "reschedule": "planning.rescheduling",
    }

    def __getattr__(name: str) -> object:
        if name in _old_paths.MOVED:
            return import_module(f"{__name__}.{name}")
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})


__all__ = [
    "AcceptedException",
    "Bay",
    "BayNurse",
    "BookedDate",
    "Booking",
    "BookingEntry",
    "BookingOffice",
    "BookingRules",
    "Break",
    "BrkgaQl",
    "Care",
    "Change",
    "Clock",
    "DayChoice",
    "Decoder",
    "Difference",
    "Duty",
    "Edit",
    "Equipment",
    "ExtraHour",
    "Forecast",
    "Gap",
    "Hybrid",
    "InfeasibleError",
    "Inpatient",
    "InputError",
    "InputMapping",
    "IteratedLocalSearch",
    "LiveCase",
    "LiveList",
    "LowerBound",
    "Minimum",
    "MissingExtraError",
    "Move",
    "NextExport",
    "Nurse",
    "OperatingList",
    "OrschedError",
    "Outcomes",
    "Person",
    "Pin",
    "Placement",
    "PlanEditor",
    "Problem",
    "Progress",
    "Readiness",
    "Reserve",
    "Result",
    "Room",
    "Schedule",
    "Score",
    "Session",
    "SimulatedAnnealing",
    "Stay",
    "Step",
    "Surgery",
    "Sweep",
    "Task",
    "TheatreDay",
    "Uncertainty",
    "Violation",
    "Ward",
    "WardStay",
    "Window",
    "__version__",
    "accept_exceptions",
    "check",
    "compare",
    "costs",
    "exceptions",
    "forecast",
    "generate",
    "inspect",
    "lower_bound",
    "minimize",
    "multistart",
    "plan",
    "proof_model",
    "read",
    "read_schedule",
    "reschedule",
    "solve",
    "write_example",
]

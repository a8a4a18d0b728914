"""Problems and schedules: immutable, validated, picklable, in whole minutes."""

from orsched.model.booking import Booking, BookingRules, Readiness, Reserve
from orsched.model.booking_log import BookedDate, BookingEntry, Edit
from orsched.model.clock import DAY, Clock
from orsched.model.exceptions import AcceptedException
from orsched.model.fields import MAX_MINUTE
from orsched.model.lists import OperatingList
from orsched.model.nursing import BayNurse, Care, Duty, Nurse
from orsched.model.placement import Placement
from orsched.model.problem import IGNORABLE, Problem
from orsched.model.resources import (
    ALWAYS,
    BED,
    ICU,
    OPERATING_ROOM,
    PRE_OP,
    RECOVERY,
    WARD,
    Break,
    Equipment,
    Person,
    Room,
    Window,
)
from orsched.model.schedule import Change, ExtraHour, LowerBound, Schedule, Score, Stay
from orsched.model.surgery import LIST_ORDERS, Pin, Step, Surgery
from orsched.model.uncertainty import Uncertainty
from orsched.model.wards import Bay, Inpatient, Ward, WardStay

__all__ = [
    "ALWAYS",
    "BED",
    "DAY",
    "ICU",
    "IGNORABLE",
    "LIST_ORDERS",
    "MAX_MINUTE",
    "OPERATING_ROOM",
    "PRE_OP",
    "RECOVERY",
    "WARD",
    "AcceptedException",
    "Bay",
    "BayNurse",
    "BookedDate",
    "Booking",
    "BookingEntry",
    "BookingRules",
    "Break",
    "Care",
    "Change",
    "Clock",
    "Duty",
    "Edit",
    "Equipment",
    "ExtraHour",
    "Inpatient",
    "LowerBound",
    "Nurse",
    "OperatingList",
    "Person",
    "Pin",
    "Placement",
    "Problem",
    "Readiness",
    "Reserve",
    "Room",
    "Schedule",
    "Score",
    "Stay",
    "Step",
    "Surgery",
    "Uncertainty",
    "Ward",
    "WardStay",
    "Window",
]

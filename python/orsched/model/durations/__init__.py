"""What a hospital's case log says about operating times."""

from orsched.model.durations.history import ENOUGH_CASES, History, PastCase, WaitingCase
from orsched.model.durations.waiting_list import estimates

__all__ = ["ENOUGH_CASES", "History", "PastCase", "WaitingCase", "estimates"]

"""What a hospital's case log says about operating times."""

from orsched.model.durations.history import ENOUGH_CASES, Case, History, PastCase
from orsched.model.durations.waiting_list import estimates

__all__ = ["ENOUGH_CASES", "Case", "History", "PastCase", "estimates"]

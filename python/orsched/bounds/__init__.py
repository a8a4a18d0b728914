"""Lower bounds: no schedule that holds every surgery has a lower makespan."""

from orsched.bounds.quick import quick_bound
from orsched.bounds.strong import lower_bound

__all__ = ["lower_bound", "quick_bound"]

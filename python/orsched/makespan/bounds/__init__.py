"""Lower bounds: no schedule that holds every surgery has a lower makespan."""

from orsched.makespan.bounds.quick import quick_bound
from orsched.makespan.bounds.strong import lower_bound

__all__ = ["lower_bound", "quick_bound"]

"""Lower bounds: no schedule that holds every surgery has a lower makespan."""

from orsched.bounds.quick import quick_bound

__all__ = ["quick_bound"]

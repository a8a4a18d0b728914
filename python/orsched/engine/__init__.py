"""A problem and its plan in the core's engine, which can move, price and explain any case."""

from orsched.engine.encoding import PlanEncoding

__all__ = ["PlanEncoding"]

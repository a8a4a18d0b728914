"""A problem and its plan in the core's engine, which can move, price and explain any case."""

from orsched.engine.encoding import WHOLE_DAY_RULES, PlanEncoding

__all__ = ["WHOLE_DAY_RULES", "PlanEncoding"]

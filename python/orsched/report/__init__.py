"""What a schedule means to a planner: figures, bookings, reasons and changes."""

from orsched.report.occupancy import BookedActivity, Usage, bookings, utilisation
from orsched.report.overview import as_json, headline, summary
from orsched.report.unscheduled import reasons
from orsched.wording import printable

__all__ = [
    "BookedActivity",
    "Usage",
    "as_json",
    "bookings",
    "headline",
    "printable",
    "reasons",
    "summary",
    "utilisation",
]

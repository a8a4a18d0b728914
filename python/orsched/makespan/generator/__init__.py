"""Random instances. They follow published settings, but they are our own, not their authors'."""

from __future__ import annotations

from dataclasses import replace

from orsched.errors import InputError
from orsched.makespan.generator import hospital, ward
from orsched.model import DAY, MAX_MINUTE, Problem
from orsched.model.fields import checked_seed, whole

_STYLES = {
    "hospital": (hospital.build, hospital.RESOURCES),
    "ward": (ward.build, ward.RESOURCES),
}
STYLES = tuple(_STYLES)

_MOST_SURGERIES = 1_000_000
_MOST_OF_A_RESOURCE = 10_000


def generate(
    surgeries: int,
    *,
    seed: int = 1,
    style: str = "hospital",
    days: int | None = None,
    beds: int | None = None,
    operating_rooms: int | None = None,
    icu_beds: int | None = None,
    recovery_beds: int | None = None,
    ward_beds: int | None = None,
    surgeons: int | None = None,
    equipment_units: int | None = None,
) -> Problem:
    """A random problem. The same arguments give the same problem on every platform.

    The style `"hospital"` follows the case study of Vieira, Silva and Chaves. Resources that you
    leave out are sized for `surgeries` in `days` (14), so `generate(2000, days=140)` has the
    hospital of `generate(200)`. `equipment_units` is the number of units of every type.

    The style `"ward"` follows Burdett and Kozan: 5 beds, 4 operating rooms open on weekdays from
    08:00 to 17:00, 5 ICU beds and 20 held ward beds, with no surgeons or equipment.

    Calendars cover `days`. After that everything is open, so every surgery can be scheduled.
    """
    if style not in STYLES:
        raise InputError(f"unknown style {style!r}: choose from {', '.join(STYLES)}")
    build, resources = _STYLES[style]
    surgeries = whole(surgeries, "the number of surgeries", 1, _MOST_SURGERIES)
    seed = checked_seed(seed)
    if days is not None:
        days = whole(days, "the number of days", 1, MAX_MINUTE // DAY)
    options = {
        "beds": beds,
        "operating_rooms": operating_rooms,
        "icu_beds": icu_beds,
        "recovery_beds": recovery_beds,
        "ward_beds": ward_beds,
        "surgeons": surgeons,
        "equipment_units": equipment_units,
    }
    given = {}
    for resource, number in options.items():
        if number is None:
            continue
        words = resource.replace("_", " ")
        if resource not in resources:
            raise InputError(f"the {style} style has no {words}")
        given[resource] = whole(number, f"the number of {words}", 1, _MOST_OF_A_RESOURCE)
    problem = build(surgeries, seed, days, given)
    return replace(problem, name=f"generated-{style}-{surgeries}-seed-{seed}")

"""Each day's lists in a plan without times of day, where they take the place of the chart."""

from __future__ import annotations

from itertools import groupby

from orsched.formats.shown import shown_cells
from orsched.formats.writers.page.markup import Section, table, tag
from orsched.formats.writers.personal import shown_titles
from orsched.model import Schedule
from orsched.report.broken_rules import broken_rules_by_surgery
from orsched.report.order import list_places
from orsched.report.people import surgeon_text
from orsched.report.wards import ward_stays_text
from orsched.wording import day_name


def day_lists_section(schedule: Schedule) -> Section:
    problem, broken = schedule.problem, broken_rules_by_surgery(schedule)
    days: list[str] = []
    for day, places in groupby(list_places(schedule).items(), lambda item: item[1].day):
        rows = []
        for step, place in places:
            id_, surgery = step.surgery, problem.surgery_by_id.get(step.surgery)
            notes = (
                broken.get(id_),
                "late" if id_ in schedule.late else None,
                "mandatory" if surgery and surgery.mandatory else None,
            )
            where = {
                "Theatre": tag("b", step.room) if place.order == 1 else step.room,
                "Order": str(place.order),
                "Surgery": id_,
            }
            about = {
                "State": schedule.state_of(id_) if problem.has_bookings else None,
                "Minutes": f"{step.end - step.start:,}",
                "Procedure": surgery.procedure if surgery else None,
                "Surgeon": surgeon_text(schedule, id_),
                "Ward": ward_stays_text(schedule, surgery) if surgery else None,
                "Note": "; ".join(filter(None, notes)),
            }
            titles = shown_titles(problem.shown_headers, (*where, *about))
            shown = dict(zip(titles, shown_cells(problem, id_).values(), strict=True))
            rows.append(where | shown | about)
        days.append(tag("div", tag("h3", day_name(problem, day)), table(rows)))
    return Section("day-lists", "Lists", tag("div", *days or ["No surgery is scheduled."]))

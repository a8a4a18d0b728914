"""The plan as one web page that needs nothing else."""

from __future__ import annotations

import json
from base64 import b64encode
from collections.abc import Iterable, Mapping
from hashlib import sha256
from importlib.resources import files
from string import Template

from orsched.formats.writers.page import days
from orsched.formats.writers.page.markup import markup, tag
from orsched.formats.writers.page.names import specialty_colours
from orsched.formats.writers.page.surgeries import records
from orsched.formats.writers.page.tables import sections
from orsched.formats.writers.page.views import Views
from orsched.model import Schedule
from orsched.report import bookings, headline, printable
from orsched.report.broken_rules import broken_rules_notice
from orsched.report.planning import PlanFigures
from orsched.report.turns import Turn, turns_of

# They run as one module, so each comes after those that it needs when it loads.
_SCRIPTS = (
    *("plan.js", "dom.js", "clock.js", "timeline.js"),
    *("pens.js", "shapes.js", "axis.js", "bars.js"),
    *("finishes.js", "rows.js", "path.js", "chart.js"),
    *("pointer.js", "keyboard.js", "details.js", "search.js", "key.js", "print.js", "controls.js"),
)
_STYLES = ("page.css", "chart.css", "panel.css", "report.css", "print.css")


def render(schedule: Schedule) -> bytes:
    """Without times of day there is nothing to chart, so the page has only its tables."""
    style = assets(_STYLES)
    left_out = PlanFigures.of(schedule).reasons
    turns = turns_of(schedule)
    report = [*sections(schedule, left_out, turns)]
    template, script, data = "untimed.html", "", ""
    if schedule.problem.times_of_day:
        template, script = "page.html", assets(_SCRIPTS)
        data = json.dumps(_chart(schedule, left_out, turns), separators=(",", ":"))
    name = schedule.problem.name
    page = Template(assets([template])).substitute(
        # Only our own script and style may run, and nothing may be fetched or sent.
        policy=f"default-src 'none'; script-src {source_hash(script)}; "
        f"style-src {source_hash(style)}; img-src data:; base-uri 'none'; form-action 'none'",
        title=markup(f"Surgery plan: {name}" if name else "Surgery plan"),
        headline=markup(headline(schedule)),
        alerts="".join(tag("a", s.alert, href=f"#{s.id}") for s in report if s.alert),
        report="\n".join(tag("section", tag("h2", s.title), s.body, id=s.id) for s in report),
        # Without a "<", no text can end the script element or open a comment in it.
        data=data.replace("<", "\\u003c"),
        script=script,
        style=style,
    )
    return page.encode("utf-8")


def _chart(
    schedule: Schedule, left_out: Mapping[str, str], turns: Mapping[str, Turn]
) -> dict[str, object]:
    problem, clock = schedule.problem, schedule.problem.clock
    booked = bookings(schedule)
    spans = [(booking.start, booking.end) for booking in booked]
    spans += ((p.start, p.end) for change in schedule.changes or () for p in change.before)
    midnights = days.midnights(problem, spans)
    start, end = midnights[0], midnights[-1]
    return {
        "origin": days.origin(clock) if clock else None,
        "offsets": days.offsets(clock, midnights) if clock else [(0, 0)],
        "days": midnights,
        "folds": days.folds(schedule, start, end),
        "specialties": [(printable(name), hue) for name, hue in specialty_colours(problem).items()],
        "notice": broken_rules_notice(schedule),
        "surgeries": records(schedule, left_out, turns),
        **Views(schedule, booked, start, end).as_data(),
    }


def report_page(
    *, title: str, introduction: str, key: Mapping[str, str], sections: Iterable[str], style: str
) -> bytes:
    """A page without a script. `key` has the words for the marks of its pictures, by class."""
    style = assets(["page.css", "report.css", "pictures.css"]) + style
    page = Template(assets(["report.html"])).substitute(
        policy=f"default-src 'none'; style-src {source_hash(style)}; img-src data:",
        title=markup(title),
        introduction=markup(introduction),
        key="".join(tag("li", tag("i", class_=mark), words) for mark, words in key.items()),
        report="\n".join(map(markup, sections)),
        style=style,
    )
    return page.encode("utf-8")


def assets(names: Iterable[str]) -> str:
    folder = files("orsched.formats.writers.page")
    return "\n".join(folder.joinpath(name).read_text(encoding="utf-8") for name in names)


def source_hash(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode('utf-8')).digest()).decode('ascii')}'"

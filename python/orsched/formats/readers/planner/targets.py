"""Gives a case without a due date one: its date listed, plus the target of its priority."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import time, timedelta

from orsched.errors import InputError
from orsched.formats.readers.cells import as_number, as_text
from orsched.formats.readers.planner.findings import ASSUMED, UNUSED, Findings, some
from orsched.formats.readers.planner.names import key
from orsched.formats.readers.planner.urgency import stated_time
from orsched.model import DAY, Clock, Surgery
from orsched.wording import lasting

_MOST_DAYS = 3_660
_EXAMPLE = '"Urgent=28 days, Routine=18 weeks"'

# In days. `docs/queue.md` gives the sources.
_ENGLAND = {"1a": 1, "1b": 3, "2": 28, "3": 84, "4": 365}
_AUSTRALIA = {"1": 30, "2": 90, "3": 365}
_P_CODE = re.compile(r"p[ .-]?(\d ?[ab]?)\b")
CATEGORY = re.compile(r"(?i)cat(?:egory)?[ .:-]*(\d)\b")
# The English classes of urgency for emergencies are also called categories 1 to 4.
_NOT_AUSTRALIAN = re.compile("immediate|emergen|expedited")


def checked_targets(given: object) -> dict[str, int]:
    """The minutes for each priority, from a mapping or from text like `Urgent=28 days, 2=90`."""
    if isinstance(given, str):
        pairs = [pair.rpartition("=") for pair in re.split(r"[;,](?=[^=]*=)", given)]
        if not all(name.strip() for name, _, _ in pairs):
            raise InputError(f' takes priorities and times, like {_EXAMPLE}, not "{given}"')
        items: list[tuple[object, object]] = [(name, value) for name, _, value in pairs]
    elif isinstance(given, Mapping):
        items = list(given.items())
    else:
        raise InputError(f' must be a dict such as {{"Urgent": 28}}, not {given!r}')
    targets: dict[str, int] = {}
    for name, value in items:
        priority, minutes = str(name).strip(), as_target(value)
        if minutes is None:
            raise InputError(
                f'the target of "{priority}" must be a number of days up to {_MOST_DAYS:,}, or a '
                f'time such as "72 hours" or "18 weeks", not {value!r}'
            )
        if targets.setdefault(priority, minutes) != minutes:
            raise InputError(f'"{priority}" has two targets: keep one')
    return targets


def as_target(value: object) -> int | None:
    """In minutes. A bare number is of days."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    days = as_number(value.strip() if isinstance(value, str) else value)
    minutes = stated_time(as_text(value).strip()) if days is None else days * DAY
    return round(minutes) if minutes is not None and 1 <= minutes <= _MOST_DAYS * DAY else None


def spellings(priority: int, names: Mapping[int, str]) -> list[str]:
    """The hospital's ways to write one priority."""
    texts = names.get(priority, f"Priority {priority}").split(" / ")
    return [*texts, *(text[9:] for text in texts if re.fullmatch(r"Priority [\d.,]+", text))]


def means(typed: str, priority: int, names: Mapping[int, str]) -> bool:
    """Whether `typed` is that priority. "P2" will do for "P2 - within a month"."""
    texts = spellings(priority, names)
    heads = (re.split(r" [-\u2013] |[:(]", text)[0] for text in texts)
    return key(typed) in {key(text.strip()) for text in (*texts, *heads)}


def with_targets(
    surgeries: Sequence[Surgery],
    names: Mapping[int, str],
    given: Mapping[str, int],
    clock: Clock | None,
    findings: Findings,
    *,
    usual: bool,
) -> tuple[list[Surgery], list[str]]:
    """The surgeries, and the ids of those whose target was not `given` but is the `usual` one."""
    priorities = sorted({surgery.priority for surgery in surgeries})
    lacking = sorted({s.priority for s in surgeries if s.due is None and s.listed is not None})
    own = {p: minutes for p in priorities for t, minutes in given.items() if means(t, p, names)}
    known = _usual(priorities, names) if usual else {}
    targets, without = {}, []
    for priority in lacking:
        name = spellings(priority, names)[0]
        if priority in own:
            targets[priority], source = own[priority], "the targets that were given"
        elif priority in known:
            targets[priority], source = known[priority]
        else:
            without.append(name)
            continue
        said = f"due dates from the date listed and {source}"
        findings.note(ASSUMED, said, f"{name} {lasting(targets[priority])}", option="targets")
    if without and (usual or given) and len(priorities) > 1:
        said = "no due date where the target of the priority is not known"
        findings.note(ASSUMED, said, some(without), option="targets")
    for typed in (t for t in given if not any(means(t, p, names) for p in priorities)):
        if without:  # It may be a slip for one of those.
            findings.warn("there is a target, but no case, for these priorities", f'"{typed}"')
        else:
            findings.note(UNUSED, "targets of priorities that no case has", f'"{typed}"')

    def due(surgery: Surgery) -> int | None:
        if surgery.due is not None or surgery.listed is None or surgery.priority not in targets:
            return None
        return _due(surgery.listed, targets[surgery.priority], clock)

    dues = {s.id: minute for s in surgeries if (minute := due(s)) is not None}
    return (
        [replace(s, due=dues[s.id]) if s.id in dues else s for s in surgeries],
        [s.id for s in surgeries if s.id in dues and s.priority not in own],
    )


def _due(listed: int, target: int, clock: Clock | None) -> int:
    """A date without a time gives a due date, which lasts until its end."""
    if clock is None:
        return listed + target
    moment = clock.to_datetime(listed)
    return clock.to_minute(moment + timedelta(days=moment.time() == time(), minutes=target))


def _usual(priorities: Sequence[int], names: Mapping[int, str]) -> dict[int, tuple[int, str]]:
    """The minutes and the source of each priority whose spellings all mean one target."""
    texts = {p: [text.lower() for text in spellings(p, names)] for p in priorities}
    every = [text for own in texts.values() for text in own]
    categories = {code[1] for text in every if (code := CATEGORY.match(text))}
    is_australian = categories <= _AUSTRALIA.keys() and not any(map(_NOT_AUSTRALIAN.search, every))

    def target(text: str) -> tuple[int, str] | None:
        if minutes := stated_time(text):
            return round(minutes), "the times that the priorities state"
        if (code := _P_CODE.match(text)) and (days := _ENGLAND.get(code[1].replace(" ", ""))):
            return days * DAY, "England's targets"
        if (code := CATEGORY.match(text)) and is_australian:
            return _AUSTRALIA[code[1]] * DAY, "Australia's targets"
        return None

    found = {priority: [target(text) for text in own] for priority, own in texts.items()}
    return {
        priority: own[0]
        for priority, own in found.items()
        if own[0] and all(other and other[0] == own[0][0] for other in own)
    }

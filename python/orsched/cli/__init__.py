"""Schedules a hospital's surgeries with their beds, rooms, surgeons and equipment."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from orsched._core import VERSION
from orsched.cli.notes import tell
from orsched.cli.streams import guarded_streams
from orsched.engine.interrupts import on_termination, termination
from orsched.errors import InfeasibleError, OrschedError
from orsched.garbage import collecting_seldom

# Each is a module here with `configure` and `run`. Only the one that is run is imported.
COMMANDS = {
    "example": "write a filled-in workbook to start from",
    "inspect": "show how spreadsheets are read, and keep that as a mapping",
    "board": "plan, adjust and repair in the browser",
    "users": "add, change and remove the accounts of a shared board",
    "backup": "copy the board's store, also while the board runs",
    "restore": "put a backup in place of the board's store",
    "plan": "choose whom to treat, and build the lists",
    "book": "offer dates, record answers and outcomes, and fill gaps",
    "solve": "finish the whole list as soon as possible",
    "reschedule": "bring a plan up to date, changing as little as possible",
    "check": "list the rules that a plan breaks, and price it",
    "forecast": "see where the waiting list is going, and what would clear it",
    "durations": "show how long each procedure takes, from a log of past cases",
    "bound": "prove how short a plan can be at best",
    "generate": "make a random hospital instance",
    "compare": "compare methods over instances and seeds",
}

_FIRST_PLAN = """\
a first plan:
  orsched example waiting-list.xlsx --long
  orsched plan waiting-list.xlsx --out plan.html --out plan.xlsx

`orsched COMMAND --help` lists a command's options.
Exit status: 0 done, 1 the plan breaks rules or no valid one was found,
2 bad input or output that cannot be written."""


def main(argv: Sequence[str] | None = None) -> int:
    with guarded_streams() as output, collecting_seldom():
        try:
            status = _run(sys.argv[1:] if argv is None else list(argv))
        except SystemExit:  # After --help, --version or a wrong flag.
            output.flush()
            if output.error is None:
                raise
            status = 0
        output.flush()
        if output.error is None:
            return status
        if isinstance(output.error, BrokenPipeError):  # The reader has gone, as `head` does.
            return status if status > 1 else 141
        tell(f"orsched: cannot write to standard output: {output.error.strerror or output.error}")
        return max(status, 2)


def _run(argv: list[str]) -> int:
    parser = build_parser(argv[:1])
    if not argv:
        parser.print_help(sys.stderr)
        return 2
    args = parser.parse_args(argv)
    try:
        with on_termination(_as_ctrl_c):
            status: int = args.run(args)
    except OrschedError as error:
        for line in str(error).split("\n"):
            tell(f"orsched: {line}")
        return 1 if isinstance(error, InfeasibleError) else 2
    except KeyboardInterrupt:
        number = termination()
        tell(f"orsched: ended by {number.name}" if number else "orsched: interrupted")
        return 128 + (number or signal.SIGINT)
    return status


def _as_ctrl_c() -> None:
    raise KeyboardInterrupt


def build_parser(wanted: Sequence[str] = tuple(COMMANDS)) -> argparse.ArgumentParser:
    """The parser, with the options of the `wanted` commands."""
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        "orsched", description=__doc__, epilog=_FIRST_PLAN, formatter_class=layout
    )
    parser.add_argument("--version", action="version", version=f"orsched {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # No abbreviations: a flag added later would break the scripts that used them.
        command = commands.add_parser(
            name, help=summary, formatter_class=layout, allow_abbrev=False
        )
        if name in wanted:
            module = import_module(f"{__name__}.{name}")
            command.description = module.__doc__
            command.set_defaults(run=module.run)
            module.configure(command)
    return parser

"""Schedules a hospital's surgeries with their beds, rooms, surgeons and equipment."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from orsched._core import VERSION
from orsched.cli.notes import tell
from orsched.errors import OrschedError

# Each is a module here with `configure` and `run`. Only the one that is run is imported.
COMMANDS = {
    "example": "write a filled-in workbook to start from",
    "plan": "choose whom to treat, and build the lists",
    "solve": "finish the whole list as soon as possible",
    "reschedule": "bring a plan up to date, changing as little as possible",
    "check": "list the rules that a plan breaks, and price it",
    "bound": "prove how short a plan can be at best",
    "generate": "make a random hospital instance",
    "compare": "compare methods over instances and seeds",
}

_FIRST_PLAN = """\
a first plan:
  orsched example waiting-list.xlsx --long
  orsched plan waiting-list.xlsx --out plan.html --out plan.xlsx

`orsched COMMAND --help` lists a command's options.
Exit status: 0 done, 1 the plan breaks rules, 2 bad input."""


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else list(argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A narrow code page must not end a run.
    parser = build_parser(argv[:1])
    if not argv:
        parser.print_help(sys.stderr)
        return 2
    args = parser.parse_args(argv)
    try:
        status: int = args.run(args)
        sys.stdout.flush()
    except OrschedError as error:
        for line in str(error).split("\n"):
            tell(f"orsched: {line}")
        return 2
    except KeyboardInterrupt:
        tell("orsched: interrupted")
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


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

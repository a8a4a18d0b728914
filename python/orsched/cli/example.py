"""Write a filled-in workbook of invented data, to try orsched on and to start from.

orsched example waiting-list.xlsx --long
orsched plan waiting-list.xlsx --out plan.html --out plan.xlsx
"""

from __future__ import annotations

import argparse

from orsched.formats.example import write_example
from orsched.report import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE.xlsx", help="the workbook to write")
    parser.add_argument(
        "--long", action="store_true", help="with more cases than its two weeks can hold"
    )


def run(args: argparse.Namespace) -> int:
    write_example(args.file, long=args.long)
    name = printable(f'"{args.file}"' if " " in args.file else args.file)
    print(f"Wrote {name}. Its data is invented. To plan it:")
    print(f"  orsched plan {name} --out plan.html --out plan.xlsx")
    return 0

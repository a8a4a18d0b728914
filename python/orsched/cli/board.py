"""Opens the planning board in the browser. It runs on this computer alone, until Ctrl-C.

With INPUT, the board starts a new plan from those files. Without, it lists the plans that it has.
"""

from __future__ import annotations

import argparse
import threading
import webbrowser
from pathlib import Path

from orsched.cli.flags import add_price, given_prices
from orsched.cli.inputs import add_input_arguments, input_options
from orsched.errors import InputError
from orsched.formats.readers.text import read_bytes


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, required=False)
    add_price(parser.add_argument)
    add = parser.add_argument_group("the board").add_argument
    add("--port", type=int, default=0, metavar="N", help="the port to use (default: any free one)")
    add("--no-browser", action="store_true", help="only print the address")
    add("--data", type=Path, metavar="DIR", help="where plans are kept (default: your data folder)")


def run(args: argparse.Namespace) -> int:
    from platformdirs import user_data_path

    from orsched.board.draft import Draft
    from orsched.board.plans import Plans
    from orsched.board.server import Server
    from orsched.board.store import Store
    from orsched.formats.readers.planner.mapping import load_mapping

    if args.mapping and not args.inputs:
        raise InputError("a mapping says how to read files: name the files too")
    draft = Draft()
    given = {**input_options(args), "prices": given_prices(args.price) or None}
    del given["history"], given["mapping"]
    draft.settings = {name: value for name, value in given.items() if value is not None}
    for path in args.history or ():
        draft.settings.setdefault("tables", {})[Path(path).name] = "history"
    if draft.settings and not args.inputs:
        raise InputError("these flags say how to read files: name the files too")
    for path in (*args.inputs, *(args.history or ())):
        if Path(path).name in draft.files:
            raise InputError(f"two files are called {Path(path).name}: rename one")
        draft.add_file(Path(path).name, read_bytes(path))
    plans = Plans(Store(args.data or user_data_path("orsched", appauthor=False)))
    if args.mapping:
        draft.use_mapping(load_mapping(args.mapping))
    if args.inputs:
        draft.corrections.others = plans.remembered()
        plans.start_with(draft)

    def announce(address: str) -> None:
        print(f"The board is at {address}")
        print(f"Its plans are kept in {plans.store.path}. Press Ctrl-C to close it.", flush=True)
        if not args.no_browser:
            # A browser in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    try:
        Server(plans, args.port, announce).serve_until_stopped()
    except KeyboardInterrupt:
        return 0
    return 0

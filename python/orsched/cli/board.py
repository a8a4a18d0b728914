"""Opens the planning board in the browser. It runs on this computer alone, until Ctrl-C.

With INPUT, the board starts a new plan from those files. Without, it lists the plans that it has.
With --url, it serves a team, whose members sign in.
"""

from __future__ import annotations

import argparse
import logging
import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING

from orsched.cli.data_folder import add_data, data_folder
from orsched.cli.flags import add_hl7, add_price, given_prices
from orsched.cli.inputs import add_input_arguments, input_options
from orsched.cli.notes import warn
from orsched.errors import InputError
from orsched.formats.readers.text import read_bytes

if TYPE_CHECKING:
    from orsched.board.draft import Draft
    from orsched.board.store import Store
    from orsched.board.team.address import TeamAddress
    from orsched.board.team.signing_in import SigningIn

_IDLE_MINUTES, _SESSION_HOURS = 30, 12
_OF_A_TEAM = (
    "host",
    "certificate",
    "key",
    "trusted_proxy",
    "oidc",
    "idle_minutes",
    "session_hours",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, required=False)
    add_price(parser.add_argument)
    add = parser.add_argument_group("the board").add_argument
    add(
        "--port",
        type=int,
        default=0,
        metavar="N",
        help="the port to use (default: any free one, or that of --url)",
    )
    add("--no-browser", action="store_true", help="only print the address")
    add_data(add)
    add = parser.add_argument_group("a board for a team").add_argument
    add("--url", metavar="PUBLIC_URL", help="the address that the team opens")
    add("--host", metavar="ADDRESS", help="the address to listen on (default: 127.0.0.1)")
    add("--certificate", type=Path, metavar="FILE", help="the board's own, for TLS, as PEM")
    add("--key", type=Path, metavar="FILE", help="its private key, if that has a file of its own")
    add(
        "--trusted-proxy",
        action="append",
        metavar="ADDRESS",
        help="the proxy that has the TLS, and through which all must come; may repeat",
    )
    add("--oidc", type=Path, metavar="FILE.toml", help="sign in at this OpenID Connect provider")
    add(
        "--idle-minutes",
        type=int,
        metavar="N",
        help=f"sign out after so long without a key or a click (default: {_IDLE_MINUTES})",
    )
    add(
        "--session-hours",
        type=int,
        metavar="N",
        help=f"and after so long in any case (default: {_SESSION_HOURS})",
    )
    add = parser.add_argument_group("the hospital's other systems").add_argument
    add("--watch", type=Path, metavar="DIR", help="offer each new export in this folder")
    add_hl7(add, "send and receive bookings as these settings say")


def run(args: argparse.Namespace) -> int:
    from orsched.board import links
    from orsched.board.plans import Plans
    from orsched.board.server import Server
    from orsched.board.store import Store
    from orsched.board.store_lock import using
    from orsched.formats.hl7.settings import load_settings
    from orsched.formats.readers.planner.mapping import load_mapping

    address, draft = _team_address(args), _first_draft(args)
    mapping, hl7 = args.mapping and load_mapping(args.mapping), args.hl7 and load_settings(args.hl7)
    with using(folder := data_folder(args), alone=bool(address or hl7)):
        plans = Plans(Store(folder), is_shared=address is not None)
        for said in plans.store.recovery:
            warn(said)
        team = _signing_in(args, plans.store, address) if address else None
        tasks = links.messaging(plans, hl7) if hl7 else []
        tasks += links.watching(plans, args.watch, mapping) if args.watch else []
        if args.inputs:
            if mapping:
                draft.use_mapping(mapping)
            draft.corrections.others = plans.remembered()
            plans.start_with(draft)
        if team or tasks:
            logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
            logging.getLogger("orsched.board").setLevel(logging.INFO)

        def announce(address: str) -> None:
            print(f"The board is at {address}")
            print(
                f"Its plans are kept in {plans.store.path}. Press Ctrl-C to close it.", flush=True
            )
            if not (args.no_browser or team):
                # A browser in the terminal would not return.
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        try:
            Server(plans, args.port, announce, team, tasks).serve_until_stopped()
        except KeyboardInterrupt:
            return 0
    return 0


def _first_draft(args: argparse.Namespace) -> Draft:
    from orsched.board.draft import Draft

    if args.mapping and not (args.inputs or args.watch):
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
    return draft


def _team_address(args: argparse.Namespace) -> TeamAddress | None:
    from orsched.board.team.address import TeamAddress

    if args.url is None:
        if given := [name for name in _OF_A_TEAM if getattr(args, name) is not None]:
            flag = given[0].replace("_", "-")
            raise InputError(f"--{flag} is for a team: give the --url that they will open too")
        return None
    if args.inputs:
        raise InputError("a board for a team starts without files: sign in and drop them there")
    return TeamAddress.checked(
        args.url, args.host, args.port, args.certificate, args.key, args.trusted_proxy or ()
    )


def _signing_in(args: argparse.Namespace, store: Store, address: TeamAddress) -> SigningIn:
    from orsched.board.team.provider_settings import load_provider_settings
    from orsched.board.team.sign_ins import SignIns
    from orsched.board.team.signing_in import SigningIn
    from orsched.model.fields import whole

    idle = _IDLE_MINUTES if args.idle_minutes is None else args.idle_minutes
    hours = _SESSION_HOURS if args.session_hours is None else args.session_hours
    sign_ins = SignIns(
        store, whole(idle, "--idle-minutes", 1, 10**6), whole(hours, "--session-hours", 1, 10**4)
    )
    return SigningIn(store, address, sign_ins, args.oidc and load_provider_settings(args.oidc))

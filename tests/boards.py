"""A running board for the tests, with a small hospital's files."""

import json
import sqlite3
import threading
import urllib.error
import urllib.request
import zlib
from contextlib import closing
from datetime import UTC, datetime

from bay_plans import bay_plan
from orsched.board.plans import Plans
from orsched.board.server import Server
from orsched.board.store import Store
from orsched.formats.readers.stored import parse_schedule
from orsched.formats.writers.stored import render, render_problem
from orsched.model import Clock
from plans import ward_plan

# Twelve cases of two hours with their turnover, for ten slots. Hale has the Monday in East.
CASES = (
    "Case ID,Patient name,MRN,Procedure,Surgeon,Priority,Slot,Turnover,Recovery (min)\n"
    + "".join(
        f"C{n},SECRET {n},SECRET{n},{'Hernia,Hale' if n % 2 else 'Cataract,Ito'},"
        f"{'Urgent' if n < 3 else 'Routine'},100,20,30\n"
        for n in range(1, 13)
    )
)
READY = CASES.replace("Slot", "Duration (min)")
HOURS = """Theatre,Date,Start,End
East,2031-03-03,08:00,14:00
West,2031-03-03,08:00,14:00
East,2031-03-04,08:00,12:00
West,2031-03-04,08:00,12:00
"""
FILES = {"cases.csv": READY, "hours.csv": HOURS}
MARCH = Clock(datetime(2031, 3, 3))
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Refused(Exception):
    def __init__(self, status, body):
        super().__init__(f"{status}: {body}")
        self.status = status


class Client:
    def __init__(self, address):
        self.address = address

    def send(self, path="", data=None, method=None, headers=None):
        address = path if path.startswith("http") else self.address + path
        request = urllib.request.Request(address, data, headers or {}, method=method)
        try:
            with _DIRECT.open(request, timeout=120) as response:
                self.headers = response.headers
                return response.read()
        except urllib.error.HTTPError as error:
            with error:
                raise Refused(error.code, error.read().decode()) from None

    def ask(self, action, plan=None, **fields):
        """`plan` is a view of the plan, whose revision the request names."""
        fields |= {"plan": plan["id"], "revision": plan["revision"]} if plan else {}
        return json.loads(self.send(f"do/{action}", json.dumps(fields).encode()))

    def read(self, files, plan=None, **settings):
        draft = self.ask("new_draft", plan)["draft"]
        for name, data in files.items():
            data = data if isinstance(data, bytes) else data.encode()
            self.send(f"drafts/{draft}?name={name}", data, "PUT")
        given = {"settings": settings} if settings else {}
        return draft, self.ask("read_draft", draft=draft, **given)

    def load(self, files=FILES, plan=None, **settings):
        draft, found = self.read(files, plan, **settings)
        assert found["errors"] == []
        return self.ask("use_draft", plan, draft=draft)

    def planned(self, files=FILES, **settings):
        plan = self.ask("start_search", self.load(files, **settings))
        return self.ask("stop_search", plan)

    def schedule(self, plan=1):
        return parse_schedule(self.send(f"plans/{plan}.json").decode(), "the download")


class Board(Client):
    def __init__(self, folder, linking=lambda plans: (), team=None):
        """`linking` gives the tasks beside the board, and `team` its signing in."""
        self.present, ready = datetime(2031, 1, 1, tzinfo=UTC), threading.Event()
        self.plans = Plans(Store(folder), lambda: self.present, is_shared=team is not None)
        self.team = team and team(self.plans.store)
        self._server = Server(self.plans, 0, lambda _: ready.set(), self.team, linking(self.plans))
        self.routes = self._server.application.routes
        self._thread = threading.Thread(target=self._server.serve_until_stopped, daemon=True)
        self._thread.start()
        assert ready.wait(60)
        super().__init__(self._server.address)

    def stored_text(self):
        return stored_text(self.plans.store.path)

    def close(self):
        self._server.should_exit = True
        self._thread.join()


def stored_text(path):
    """A store's bytes, after all that is packed in it."""
    with closing(sqlite3.connect(path)) as db:
        tables = db.execute("SELECT name FROM sqlite_master WHERE sql LIKE '%data BLOB%'")
        packed = [row for (n,) in tables.fetchall() for row in db.execute(f"SELECT data FROM {n}")]
    return b"".join([*(zlib.decompress(data) for (data,) in packed), path.read_bytes()])


def on_wards(board):
    """`ward_plan`, booked by hand."""
    plan = board.load({"wards.json": render_problem(ward_plan(MARCH).problem)})
    for id_, session, position in [("hip", 0, 0), ("bowel", 0, 1), ("eye", 1, 0), ("knee", 3, 0)]:
        plan = board.ask("move", plan, case=id_, session=session, position=position)
    return plan


def in_bays(board, plan=None, **settings):
    """`bay_plan` with these settings, or `plan`, loaded with its bays and nurses."""
    return board.load({"bays.json": render(plan or bay_plan(MARCH, **settings))})

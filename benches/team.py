"""Lets many clerks work on one shared board at once, and kills the board halfway.

python benches/team.py LISTS/month

Each clerk sends over TLS what their page would: it follows the others, fetches the figures, opens a
case, and changes it. The plan is linked to a receiver of HL7 messages. With --search, a planner
also plans all the time. The run fails if a change is lost or anything is booked twice.
"""

from __future__ import annotations

import argparse
import asyncio
import socket
import subprocess
import tempfile
from bisect import bisect_left
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from statistics import median, quantiles
from time import perf_counter
from typing import Any

import httpx2
import trustme
from hl7.mllp import HL7StreamReader, HL7StreamWriter, start_hl7_server

import orsched
from commands import ORSCHED
from orsched.board.accounts import Accounts
from orsched.board.store import Store
from orsched.board.team import passwords
from orsched.board.users import User
from orsched.formats.readers.stored import parse_schedule

PASSWORD = "only for the benchmark"
# As in the page.
PAUSE, RETRY, FIGURES = 0.35, 2.0, 2.0
Data = dict[str, Any]


@dataclass
class Record:
    """`acknowledged` has the time, the revision, the author and the label of each change."""

    acknowledged: list[tuple[float, int, str, str]] = field(default_factory=list)
    answers: list[tuple[int, float]] = field(default_factory=list)
    unanswered: int = 0
    appointments: dict[str, str] = field(default_factory=dict)


class Clerk:
    def __init__(self, name: str, url: str, record: Record) -> None:
        self.name, self.record, self.draw = name, record, Random(name)
        self.web = httpx2.AsyncClient(base_url=url, verify=False, trust_env=False, timeout=120)
        self.plan: Data = {}
        self.shown: list[tuple[int, float]] = []

    async def ask(self, action: str, **fields: Any) -> Any:
        own = {"plan": self.plan.get("id"), "revision": self.plan.get("revision")}
        return (await self.web.post(f"do/{action}", json=own | fields)).raise_for_status().json()

    def take(self, held: Data, answer: Data) -> None:
        for name, patch in answer.pop("patches", {}).items():
            part = answer[name] = held[name].copy() if patch else held[name]
            for key, value in patch.get("new", {}).items():
                part[int(key) if isinstance(part, list) else key] = value
            for key in patch.get("gone", ()):
                del part[key]
        if answer["revision"] >= self.plan.get("revision", 0):
            self.plan = answer
            self.shown.append((answer["revision"], perf_counter()))

    async def follow(self) -> None:
        mark = None
        while True:
            await asyncio.sleep(PAUSE)
            try:
                held = self.plan
                asked = {"plan": 1, "holds": held["stamp"], "mark": mark}
                answer = (await self.web.post("changes?idle", json=asked)).raise_for_status().json()
                mark = answer["mark"]
                self.take(held, answer)
            except httpx2.TransportError:
                mark = None
                await asyncio.sleep(RETRY)

    async def fetch_figures(self) -> None:
        while True:
            await asyncio.sleep(FIGURES)
            with suppress(httpx2.TransportError):
                await self.ask("figures")

    async def work(self, seconds_a_change: float) -> None:
        while True:
            await asyncio.sleep(self.draw.uniform(0, 2 * seconds_a_change))
            try:
                await self._change(*await self._choice())
            except httpx2.TransportError:
                self.record.unanswered += 1
            except httpx2.HTTPStatusError as error:
                assert error.response.status_code in (400, 409), error.response.text

    async def _choice(self) -> tuple[str, Data]:
        """Everybody works on the first 80 lists, so that they do get in each other's way."""
        plan, draw = self.plan, self.draw
        lists = [own for own in plan["sessions"] if own["cases"] and not own["over"]][:80]
        case = draw.choice(draw.choice(lists)["cases"])
        state = next(own for own in plan["cases"] if own["id"] == case).get("state")
        seen = {"revision": plan["revision"]}
        await self.ask("case", case=case)
        if (chance := draw.random()) < 0.05 and plan["undo"]:
            return "undo", seen
        if chance < 0.3 and state not in ("offered", "confirmed"):
            session, position, _ = draw.choice(await self.ask("places", case=case) or [[None] * 3])
            place = {"case": case, "session": session, "position": position}
            await self.ask("judge", **place)
            return "move", seen | place
        steps = {"offered": ["confirm"] * 3 + ["decline"], "confirmed": ["note"] * 3 + ["cancel"]}
        step = draw.choice(steps.get(state, ["offer", "confirm"]))
        await asyncio.sleep(draw.uniform(0, 1))  # The form is open, and others go on.
        return "book", seen | {"step": step, "cases": [case], "cause": "patient", "note": "Rang"}

    async def _change(self, action: str, fields: Data) -> None:
        held, began = self.plan, perf_counter()
        response = await self.web.post(
            f"do/{action}", json={"plan": 1, "holds": held["stamp"], **fields}
        )
        self.record.answers.append((response.status_code, perf_counter() - began))
        answer = response.raise_for_status().json()
        label = f"Undid: {answer['redo']}" if action == "undo" else answer["undo"]
        if (answer["undo"], answer["redo"]) != (held["undo"], held["redo"]) or action == "book":
            self.record.acknowledged.append((perf_counter(), answer["revision"], self.name, label))
        self.take(held, answer)


class Board:
    def __init__(self, folder: Path, names: list[str], receiver: int) -> None:
        accounts, stored = Accounts(Store(folder)), passwords.hashed(PASSWORD, "-")
        for name in names:
            accounts.add(User(name, "admin" if name == "planner" else "booker"), stored)
        certificate = trustme.CA().issue_cert("127.0.0.1").private_key_and_cert_chain_pem
        certificate.write_to_path(folder / "own.pem")
        settings = f'format = "orsched-hl7"\nversion = 1\n[send]\nto = "127.0.0.1:{receiver}"\n'
        (folder / "hl7.toml").write_text(settings)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.url, self._folder = f"https://127.0.0.1:{free.getsockname()[1]}/", folder

    async def start(self) -> None:
        flags = ["--url", self.url, "--certificate", "own.pem", "--hl7", "hl7.toml", "--data", "."]
        with (self._folder / "log").open("a") as log:
            self.process = await asyncio.create_subprocess_exec(
                *ORSCHED, "board", *flags, cwd=self._folder, stdout=subprocess.PIPE, stderr=log
            )
        assert await self.process.stdout.readline(), (self._folder / "log").read_text()

    async def kill(self) -> None:
        self.process.kill()
        await self.process.wait()


async def receive(record: Record, reader: HL7StreamReader, writer: HL7StreamWriter) -> None:
    with suppress(EOFError, OSError, asyncio.CancelledError):
        while message := await reader.readmessage():
            record.appointments[message["SCH.2"]] = message["SCH.25"]
            writer.writemessage(message.create_ack())


async def load(planner: Clerk, folder: Path) -> None:
    draft = await planner.ask("new_draft")
    for path in folder.glob("*.csv"):
        await planner.web.put(
            f"drafts/{draft['draft']}?name={path.name}", content=path.read_bytes()
        )
    await planner.ask("read_draft", **draft)
    planner.plan = await planner.ask("use_draft", **draft)
    await planner.ask("start_search")
    await asyncio.sleep(7)
    planner.plan = await planner.ask("stop_search")
    await planner.ask("link")


async def keep_planning(planner: Clerk) -> None:
    while True:
        await asyncio.sleep(0.3)
        with suppress(httpx2.TransportError):
            status = await planner.ask("search")
            assert not status["error"], status["error"]
            if not status["search"]:
                await planner.ask("start_search", revision=status["revision"])


async def verify(planner: Clerk, record: Record) -> None:
    """On a board that has read all from the disk."""
    while (await planner.ask("messages"))["waiting"]:
        await asyncio.sleep(0.2)
    stored = Counter(
        (e["author"], e["label"]) for e in await planner.ask("history") if not e["undone"]
    )
    lost = Counter(own[2:] for own in record.acknowledged) - stored
    assert not lost, f"lost: {lost}"
    schedule = parse_schedule((await planner.web.get("plans/1.json")).text, "the plan")
    assert orsched.check(schedule) == []
    has_date = set()
    for entry in schedule.problem.booking_log:
        assert entry.action != "offered" or entry.surgery not in has_date, entry
        if entry.action in ("offered", "confirmed"):
            has_date.add(entry.surgery)
        elif entry.action in ("declined", "cancelled"):
            has_date.remove(entry.surgery)
    plan = await planner.ask("show")
    confirmed = [own["id"] for own in plan["cases"] if own.get("state") == "confirmed"]
    told = [
        id_.rpartition("-")[0] for id_, status in record.appointments.items() if status == "Booked"
    ]
    assert sorted(told) == sorted(confirmed), "the receiver has other bookings than the board"
    print(
        f"None is lost or booked twice. The receiver has just the {len(told)} confirmed bookings."
    )


def report(record: Record, clerks: list[Clerk], down: tuple[float, float]) -> None:
    def spread(seconds: list[float]) -> str:
        figures = median(seconds), quantiles(seconds, n=20)[-1], max(seconds)
        return "median {:.0f} ms, 95% {:.0f} ms, worst {:.0f} ms".format(
            *(1000 * s for s in figures)
        )

    statuses = Counter(status for status, _ in record.answers)
    print(
        f"{len(record.acknowledged)} changes acknowledged, {statuses[409]} refused as late, "
        f"{statuses[400]} by a rule, {record.unanswered} unanswered around the kill"
    )
    print("Answered:", spread([seconds for _, seconds in record.answers]))
    delays = [
        max(clerk.shown[n][1] - time, 0)
        for time, revision, author, _ in record.acknowledged
        if not down[0] - 1 < time < down[1] + RETRY + 1
        for clerk in clerks
        if clerk.name != author and (n := bisect_left(clerk.shown, (revision,))) < len(clerk.shown)
    ]
    print("At the other pages, except around the kill:", spread(delays))


async def measure(args: argparse.Namespace, folder: Path) -> None:
    record, names = Record(), ["planner", *(f"clerk {n}" for n in range(args.clerks))]
    receiver = await start_hl7_server(lambda *ends: receive(record, *ends), "127.0.0.1", 0)
    board = Board(folder, names, receiver.sockets[0].getsockname()[1])
    await board.start()
    try:
        planner, *clerks = (Clerk(name, board.url, record) for name in names)
        for own in (planner, *clerks):
            await own.web.post("sign-in", data={"name": own.name, "password": PASSWORD})
        await load(planner, args.list)
        for own in clerks:
            own.take({}, await own.ask("show", plan=1, holds=None))
        jobs = [
            job
            for own in clerks
            for job in (own.follow(), own.fetch_figures(), own.work(args.pace))
        ]
        async with asyncio.TaskGroup() as group:
            tasks = [
                *map(group.create_task, [*jobs, *([keep_planning(planner)] if args.search else [])])
            ]
            await asyncio.sleep(args.seconds / 2)
            killed = perf_counter()
            await board.kill()
            await board.start()
            down = killed, perf_counter()
            await asyncio.sleep(args.seconds / 2)
            for task in tasks:
                task.cancel()
        report(record, clerks, down)
        await board.kill()
        await board.start()
        await verify(planner, record)
    finally:
        await board.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure a board that many clerks share.")
    parser.add_argument("list", type=Path)
    parser.add_argument("--clerks", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--pace", type=float, default=5, help="a clerk's mean pause, in seconds")
    parser.add_argument("--search", action="store_true")
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(measure(parser.parse_args(), Path(folder)))


if __name__ == "__main__":
    main()

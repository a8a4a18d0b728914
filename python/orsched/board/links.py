"""Joins a board to the hospital's other systems."""

from __future__ import annotations

from pathlib import Path

from orsched.board.draft import Draft
from orsched.board.plans import Plans
from orsched.board.server import Task
from orsched.board.watched_folder import WatchedFolder
from orsched.formats.hl7.settings import Settings
from orsched.formats.readers.planner.mapping import InputMapping


def watching(plans: Plans, folder: Path, mapping: InputMapping | None = None) -> list[Task]:
    def new_draft() -> Draft:
        latest = next((head.id for head, _ in plans.store.plans()), None)
        return plans.new_draft((plans.outbox and plans.outbox.linked_plan()) or latest)

    plans.watched = WatchedFolder(folder, mapping, plans.store, new_draft, plans.announce)
    return [plans.watched.run]


def messaging(plans: Plans, settings: Settings) -> list[Task]:
    # The outbox first, as it says which extra is missing.
    from orsched.board.outbox import Outbox

    outbox = plans.outbox = Outbox(plans.store, settings, plans.announce)
    from orsched.board.mllp.receiver import Receiver
    from orsched.board.mllp.sender import Sender

    if linked := outbox.linked_plan():
        outbox.catch_up(plans.open(linked).current()[1].schedule)
    tasks: list[Task] = []
    if settings.send_to:
        tasks.append(Sender(outbox, plans.news, settings.send_to).run)
    if settings.listen_on:
        tasks.append(Receiver(plans, outbox, settings.listen_on).run)
    return tasks

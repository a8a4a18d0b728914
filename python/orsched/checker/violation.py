"""What the checker reports."""

from __future__ import annotations

from dataclasses import dataclass

from orsched.model import Placement


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule: its name, and the surgeries, resource and minute concerned."""

    rule: str
    message: str
    surgeries: tuple[str, ...]
    resource: str | None = None
    time: int | None = None

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def broken(rule: str, step: Placement, what: str) -> Violation:
    message = f"step {step.step} of surgery {step.surgery} {what}"
    return Violation(rule, message, (step.surgery,), step.room, step.start)

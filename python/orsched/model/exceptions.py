"""A broken rule that may stay."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from math import inf

from orsched.errors import InputError
from orsched.model.fields import amount, distinct_names, instances, name, optional_name, store
from orsched.model.placement import Placement


@dataclass(frozen=True, slots=True)
class AcceptedException:
    """One `rule` that these `surgeries` may break, for a `reason`, while they stay where they are.

    `resource` and `excess` are those of the `Violation`, which may get no worse. `placements` are
    the steps that the surgeries had. One that is `forced` was broken by events, and not by choice.
    """

    rule: str
    surgeries: Sequence[str]
    reason: str
    _: KW_ONLY
    placements: Sequence[Placement] = ()
    resource: str | None = None
    excess: float = 0
    forced: bool = False

    def __post_init__(self) -> None:
        owner = f"the exception to the rule {name(self.rule, 'the rule of an exception')!r}"
        name(self.reason, f"the reason for {owner}")
        optional_name(self.resource, f"the resource of {owner}")
        store(
            self,
            surgeries=distinct_names(self.surgeries, f"the surgeries of {owner}"),
            placements=instances(self.placements, Placement, f"the placements of {owner}"),
            excess=amount(self.excess, f"the excess of {owner}", inf),
        )
        if not self.surgeries or any(p.surgery not in self.surgeries for p in self.placements):
            raise InputError(f"{owner} must name its surgeries, and have only their placements")
        if not isinstance(self.forced, bool):
            raise InputError(f"{owner}: forced must be True or False, not {self.forced!r}")

    def steps_of(self, surgery: str) -> tuple[Placement, ...]:
        return tuple(step for step in self.placements if step.surgery == surgery)

    def has_lapsed(self, steps: Mapping[str, Sequence[Placement]]) -> bool:
        """Whether one of its surgeries has moved, or all have left the plan."""
        placed = [id_ for id_ in self.surgeries if steps.get(id_)]
        if not placed:
            return bool(self.placements)
        return any(_places(steps[id_]) != _places(self.steps_of(id_)) for id_ in placed)


def _places(steps: Sequence[Placement]) -> list[tuple[str, int, int]]:
    return [(step.room, step.start, step.end) for step in steps]

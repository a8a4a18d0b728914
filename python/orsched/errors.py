"""The exceptions that orsched raises on purpose."""

from __future__ import annotations


class OrschedError(Exception):
    """Base of every error that orsched raises on purpose."""


class InputError(OrschedError, ValueError):
    """A file, problem or option is wrong. Each of `messages` names one place and its cause."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)


class InfeasibleError(OrschedError):
    """No schedule was found that treats each mandatory surgery in time. `surgeries` had none."""

    def __init__(self, message: str, surgeries: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.surgeries = surgeries


class MissingExtraError(OrschedError, ImportError):
    """A feature needs an optional dependency that is not installed."""

    @classmethod
    def for_extra(cls, feature: str, extra: str) -> MissingExtraError:
        return cls(f'{feature} needs the "{extra}" extra: pip install ".[{extra}]" in a clone')

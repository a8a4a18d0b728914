"""Messages as records, so that the command line and the board can each word them for their user.

Each is also a `str`, in the words of the command line.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Self

from orsched.errors import InputError

_SINGULAR = {"columns": "column", "sheets": "sheet", "tables": "table", "units": "unit"}
_PAIRS = ("columns", "tables", "units")


class Text(str):
    """Words, among which there may be options and choices."""

    parts: tuple[str, ...]

    def __new__(cls, *parts: str) -> Self:
        text = super().__new__(cls, "".join(parts))
        text.parts = parts
        return text

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


class Option(Text):
    """An option by its keyword in Python, as a noun: `--date-order`."""

    name: str

    def __new__(cls, name: str) -> Self:
        option = super().__new__(cls, "--" + _SINGULAR.get(name, name).replace("_", "-"))
        option.name = name
        return option


class Choice(Text):
    """Giving an option a value, as an instruction: `give --column "duration=Slot"`.

    `subject` is the field, the sheet or the header that the value is for.
    """

    option: str
    subject: str
    value: str

    def __new__(cls, option: str, subject: str = "", value: str = "") -> Self:
        argument = f'"{subject}={value}"' if option in _PAIRS else subject and f'"{subject}"'
        choice = super().__new__(cls, f"give {Option(option)} {argument or value}".rstrip())
        choice.option, choice.subject, choice.value = option, subject, value
        return choice


class Finding(Text):
    """What is wrong or doubtful, where, and what to do about it. Only the cause is never empty."""

    place: str
    cause: str
    remedy: Text

    def __new__(cls, place: str, cause: str, *remedy: str) -> Self:
        advice = Text(*remedy)
        stands_apart = ": " in cause or advice.startswith(("if ", "to ", "for "))
        before_advice = ("; " if stands_apart else ": ") if advice else ""
        finding = super().__new__(cls, place, ": " if place else "", cause, before_advice, advice)
        finding.place, finding.cause, finding.remedy = place, cause, advice
        return finding


def joined(mark: str, texts: Iterable[str]) -> Text:
    """As `str.join`, which would lose the options among them."""
    return Text(*[part for text in texts for part in (mark, text)][1:])


def refusal(cause: str, *remedy: str) -> InputError:
    """For a caller that knows the place."""
    return InputError(Finding("", cause, *remedy))


def placed(place: str, message: str) -> Finding:
    if isinstance(message, Finding) and not message.place:
        return Finding(place, message.cause, message.remedy)
    return Finding(place, message)


def worded(message: str, words_for: Callable[[Option | Choice], str]) -> str:
    if isinstance(message, Option | Choice):
        return words_for(message)
    if isinstance(message, Text):
        return "".join(worded(part, words_for) for part in message.parts)
    return message


def choices_in(message: str) -> list[Choice]:
    if isinstance(message, Choice):
        return [message]
    parts = message.parts if isinstance(message, Text) else ()
    return [choice for part in parts for choice in choices_in(part)]

"""What a reader asks when a file can be understood in more than one way."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from estimation.errors import InputError

Answers = Mapping[str, str]
"""The user's choices, by the key of the question. They never overrule what a file states."""


class Ambiguity(InputError):
    """The file can be read once the user has picked one of `choices` (value: label) for `key`."""

    def __init__(self, key: str, question: str, choices: Mapping[str, str]) -> None:
        super().__init__(question)
        self.key = key
        self.choices = dict(choices)


@contextmanager
def in_member(path: str) -> Iterator[None]:
    """Put the name of an archive's file before a message. A question stays a question."""
    try:
        yield
    except Ambiguity as question:
        raise Ambiguity(question.key, f"{path}: {question}", question.choices) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def ask(answers: Answers, key: str, question: str, choices: Mapping[str, str]) -> str:
    """The answer that was given, or else an `Ambiguity` that puts the question."""
    if answers.get(key) not in choices:
        raise Ambiguity(key, question, choices)
    return answers[key]


def ask_utc_offset_h(answers: Answers, cause: str) -> float:
    offsets_h = sorted([*range(-12, 15), -3.5, 3.5, 4.5, 5.5, 5.75, 6.5, 9.5, 10.5])
    choices = {f"{hours:g}": f"UTC{hours:+g} h" for hours in offsets_h}
    return float(ask(answers, "utc_offset_h", f"{cause} How many hours is that ahead of UTC?", choices))

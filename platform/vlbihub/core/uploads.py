"""The one way in for files: from any upload page, the API or a watched folder to where each belongs.

An app that stores a kind of file registers a `receiver` for it, in its `hooks` module.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import IO, TYPE_CHECKING, Any

from django.db import transaction

from estimation.errors import InputError
from estimation.formats.format import Destination
from estimation.formats.input_file import InputFile
from estimation.formats.questions import Ambiguity, Answers
from estimation.formats.recognition import files_in, identify, recognise

if TYPE_CHECKING:
    from vlbihub.accounts.models import User
    from vlbihub.projects.models import Project


@dataclass(frozen=True)
class Upload:
    """The circumstances in which files arrive."""

    project: "Project | None"
    """None for the whole site, which only reference data can be for."""
    user: "User | None" = None
    """None for a watched folder."""
    page: Destination | None = None
    """Whose page they were dropped on. It settles where a file goes that several places could take."""
    answers: Answers = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    """From that page's form, for its own kind of file."""

    def owner(self) -> "Project":
        if self.project is None:
            raise InputError(
                "This is no kind of reference file, so it needs a project and not the whole site."
            )
        return self.project


@dataclass(frozen=True)
class Outcome:
    """What became of one file. A receiver gives the first six fields."""

    text: str = ""
    """What it was taken as."""
    link: str = ""
    is_new: bool = False
    stored: Any = None
    waiting: bool = False
    """It is kept, but not used until somebody has looked at its page."""
    template: str = ""
    """Shows more than `text` can."""
    file_name: str = ""
    destination: Destination | None = None
    cause: str = ""
    """Why it was refused."""
    question: Ambiguity | None = None

    @property
    def error(self) -> str:
        return self.cause and f"{self.file_name}: {self.cause}"


Receiver = Callable[[Upload, InputFile], Outcome]
_RECEIVERS: dict[Destination, Receiver] = {}


def receiver(destination: Destination) -> Callable[[Receiver], None]:
    """Registers the function that stores such files. It refuses one with `InputError`."""
    return lambda receive: _RECEIVERS.update({destination: receive})


def take(upload: Upload, source: bytes | IO[bytes], name: str) -> list[Outcome]:
    """An outcome for the file, or one for each in an archive. A refusal does not stop the others."""
    file, outcomes = InputFile(source, name), []
    try:
        found = identify(file)
        for each in files_in(file) if found and found.destination is Destination.ARCHIVE else [file]:
            outcomes.append(_take_one(upload, each))
    except InputError as error:
        outcomes.append(_refusal(name, error))
    return outcomes or [Outcome(file_name=name, cause="The archive is empty.")]


def _take_one(upload: Upload, file: InputFile) -> Outcome:
    try:
        first, *others = _destinations(upload, file)
        outcome = _receive(first, upload, file)
    except InputError as error:
        return _refusal(file.name, error)
    for other in others if outcome.is_new else ():
        with suppress(InputError):
            _receive(other, upload, file)
    return outcome


def _destinations(upload: Upload, file: InputFile) -> tuple[Destination, ...]:
    if upload.page and identify(file) is None:
        return (upload.page,)  # Its reader can say best what is amiss.
    possible = recognise(file).destinations
    if upload.page and upload.page in possible:
        return (upload.page,)
    # A weather model gives mapping functions, and also wet delays to compare with.
    return possible if possible[0] is Destination.REFERENCE else possible[:1]


@transaction.atomic
def _receive(destination: Destination, upload: Upload, file: InputFile) -> Outcome:
    is_at_home = destination is upload.page
    try:
        outcome = _RECEIVERS[destination](upload if is_at_home else replace(upload, options={}), file)
    except Ambiguity as question:
        if is_at_home:
            raise
        raise InputError(f"{question} To answer, upload it on the page for {destination}.") from None
    return replace(outcome, file_name=file.name, destination=destination)


def _refusal(name: str, error: InputError) -> Outcome:
    cause = str(error).removeprefix(f"{name.rpartition('/')[2]}: ")
    return Outcome(file_name=name, cause=cause, question=error if isinstance(error, Ambiguity) else None)


def parsed_answers(entries: Iterable[str]) -> Answers:
    """From texts such as `unit=mm`."""
    return {key: value for key, _, value in (entry.partition("=") for entry in entries)}


@contextmanager
def refusals_for_api(name: str) -> Iterator[None]:
    """A refusal names the file, and a question says how to answer it."""
    try:
        yield
    except Ambiguity as question:
        choices = "|".join(question.choices)
        raise InputError(f"{name}: {question} Answer with assume={question.key}={choices}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None

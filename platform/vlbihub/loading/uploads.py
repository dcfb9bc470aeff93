"""Taking several uploaded tables at once, any of which may leave a question open."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from django.core.files.uploadedfile import UploadedFile

from estimation.errors import InputError
from estimation.formats.questions import Ambiguity, Answers

Stored = TypeVar("Stored")


@dataclass
class Uploads(Generic[Stored]):
    """What "loading/uploads.html" shows."""

    answers: Answers = field(default_factory=dict)
    stored: list[Stored] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    question: Ambiguity | None = None


def parsed_answers(entries: Iterable[str]) -> Answers:
    """From texts such as `unit=mm`."""
    return {key: value for key, _, value in (entry.partition("=") for entry in entries)}


def take_uploads(
    files: "Iterable[UploadedFile[bytes]]",
    assumed: Iterable[str],
    store: Callable[[bytes, str, Answers], Stored],
) -> Uploads[Stored]:
    """A file that is refused does not stop the others."""
    uploads: Uploads[Stored] = Uploads(parsed_answers(assumed))
    for file in files:
        try:
            uploads.stored.append(store(file.read(), file.name or "upload", uploads.answers))
        except InputError as error:
            uploads.errors.append(f"{file.name}: {error}")
            if isinstance(error, Ambiguity):
                uploads.question = error
    return uploads


def take_upload(
    file: "UploadedFile[bytes]", assumed: Iterable[str], store: Callable[[bytes, str, Answers], Stored]
) -> Stored:
    """For the API, where a question is an error that says how to answer it."""
    uploads = take_uploads([file], assumed, store)
    if question := uploads.question:
        raise InputError(
            f"{uploads.errors[0]} Answer with assume={question.key}={'|'.join(question.choices)}"
        )
    if uploads.errors:
        raise InputError(uploads.errors[0])
    return uploads.stored[0]

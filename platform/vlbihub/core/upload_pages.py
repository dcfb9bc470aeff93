"""What the upload pages share."""

from dataclasses import dataclass, field, replace
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html

from estimation.formats.questions import Ambiguity, Answers
from vlbihub.core.pages import Request
from vlbihub.core.uploads import Outcome, Upload, parsed_answers, take


@dataclass(frozen=True)
class Taken:
    """For a form that goes on with its own kind of file. "ui/upload_question.html" shows it."""

    answers: Answers = field(default_factory=dict)
    own: list[Outcome] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    question: Ambiguity | None = None

    @property
    def stored(self) -> list[Any]:
        return [outcome.stored for outcome in self.own]


def take_for_form(request: Request, upload: Upload) -> Taken:
    """Files that belong elsewhere go there, and a message says so."""
    upload = replace(upload, answers=parsed_answers(request.POST.getlist("assume")))
    outcomes = _take_all(request, upload)
    for each in outcomes:
        if each.destination not in (None, upload.page):
            state = "was taken as" if each.is_new else "is already here as"
            messages.info(
                request, format_html('{} {} <a href="{}">{}</a>', each.file_name, state, each.link, each.text)
            )
    return Taken(
        upload.answers,
        [each for each in outcomes if each.destination is upload.page],
        [each.error for each in outcomes if each.error],
        next((each.question for each in outcomes if each.question), None),
    )


def dropzone_page(request: Request, template: str, form: forms.Form, upload: Upload | None) -> HttpResponse:
    """Its script posts one file at a time; without scripts, the form posts them all."""
    context = {
        "form": form,
        "outcomes": _take_all(request, upload) if upload else [],
        "limit_bytes": settings.MAX_UPLOAD_BYTES,
    }
    return render(request, "ui/upload_outcomes.html" if upload and request.htmx else template, context)


def _take_all(request: Request, upload: Upload) -> list[Outcome]:
    files = request.FILES.getlist("file")
    return [outcome for file in files for outcome in take(upload, file.file or b"", file.name or "upload")]

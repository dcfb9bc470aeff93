"""Storing an uploaded run or gravity model."""

from django.db import transaction

from estimation.errors import InputError
from estimation.formats.inertial.models import is_gravity_model, read_gravity_model
from estimation.formats.inertial.survey import check_survey, survey_name
from estimation.formats.input_file import InputFile
from vlbihub.accounts.models import User
from vlbihub.core.pieces import checksum_and_size
from vlbihub.projects.models import Project
from vlbihub.surveys.computing import request_profile
from vlbihub.surveys.models import FileKind, Survey, SurveyFile, SurveyOriginal


@transaction.atomic
def import_file(project: Project, file: InputFile, user: User | None) -> tuple[SurveyFile, bool]:
    """The row, and whether it is new. A run's samples can be millions, so only its job reads them all."""
    checksum, size = checksum_and_size(file.stream())
    if known := project.survey_files.filter(checksum=checksum).first():
        return known, False
    kind = FileKind.MODEL if is_gravity_model(file) else FileKind.RUN
    (read_gravity_model if kind == FileKind.MODEL else check_survey)(file.stream())
    name = "".join(filter(str.isprintable, file.name.rpartition("/")[2]))[-255:]
    row, is_new = project.survey_files.get_or_create(
        checksum=checksum, defaults={"kind": kind, "name": name, "size": size, "uploaded_by": user}
    )
    if is_new:
        SurveyOriginal.objects.store(file.stream(), file=row)
    return row, is_new


def survey_of(run: SurveyFile, user: User | None, *, batch: bool = False) -> Survey:
    """A survey that has this run. If none has, one is made with the default settings, and queued."""
    if (survey := run.surveys.first()) is None:
        survey = run.project.surveys.create(name=survey_name(run.name)[:100], created_by=user)
        survey.runs.add(run)
        request_profile(survey, user, batch=batch)
    return survey


def delete_file(file: SurveyFile) -> None:
    if users := (file.surveys.all() | Survey.objects.filter(model=file)).distinct():
        raise InputError(f"{file} is still used by {', '.join(map(str, users))}. Take it out there first.")
    file.delete()

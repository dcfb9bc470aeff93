from django.urls import reverse

from estimation.formats.format import Destination
from estimation.formats.input_file import InputFile
from vlbihub.core.uploads import Outcome, Upload, receiver
from vlbihub.jobs.runner import job_kind
from vlbihub.surveys.computing import SURVEY_JOB, compute
from vlbihub.surveys.importing import import_file, survey_of
from vlbihub.surveys.models import FileKind

job_kind(SURVEY_JOB)(compute)


@receiver(Destination.SURVEY)
def _receive(upload: Upload, file: InputFile) -> Outcome:
    """A run becomes a survey of its own, unless it came with the form that makes or changes one."""
    row, is_new = import_file(upload.owner(), file, upload.user)
    if row.kind == FileKind.MODEL or upload.page is Destination.SURVEY:
        return Outcome(row.get_kind_display(), reverse("surveys:list"), is_new, row)
    survey = survey_of(row, upload.user, batch=upload.user is None)
    return Outcome(f"Run of the survey {survey}", survey.get_absolute_url(), is_new, row)

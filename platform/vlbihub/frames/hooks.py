from django.urls import reverse

from estimation.formats.format import Destination
from estimation.formats.input_file import InputFile
from vlbihub.core.signals import listen
from vlbihub.core.uploads import Outcome, Upload, receiver
from vlbihub.frames.computing import FRAME_JOB, compute
from vlbihub.frames.refresh import after_solution
from vlbihub.frames.sources import import_breaks, import_coordinates
from vlbihub.jobs.runner import job_kind
from vlbihub.solutions.signals import solution_done

job_kind(FRAME_JOB)(compute)
listen(solution_done, after_solution)


@receiver(Destination.COORDINATES)
def _receive_coordinates(upload: Upload, file: InputFile) -> Outcome:
    row, is_new = import_coordinates(upload.owner(), file.as_given(), file.name, upload.user, upload.answers)
    return Outcome(f"Station coordinates. Sessions: {row.n_sessions:,}", reverse("frames:files"), is_new, row)


@receiver(Destination.BREAKS)
def _receive_breaks(upload: Upload, file: InputFile) -> Outcome:
    n_new, unknown = import_breaks(upload.owner(), file.as_given(), file.name, upload.user)
    text = f"List of discontinuities. New breaks: {n_new}."
    if unknown:
        text += f" No station name is known for {', '.join(unknown[:20])}. Add ns-codes.txt to the library."
    return Outcome(text, reverse("frames:list"), bool(n_new or unknown))

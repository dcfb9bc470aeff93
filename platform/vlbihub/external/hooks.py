from estimation.formats.format import Destination
from estimation.formats.input_file import InputFile
from vlbihub.core.uploads import Outcome, Upload, receiver
from vlbihub.external import importing


@receiver(Destination.TROPOSPHERE)
def _receive(upload: Upload, file: InputFile) -> Outcome:
    """On its own page it stays a preview. From elsewhere it is saved at once, unless there is a question."""
    row, is_new = importing.preview(upload.owner(), file.stream(), file.name, upload.user, upload.answers)
    if row.question:
        return Outcome(
            f"Not saved yet: {row.question['text']}", row.get_absolute_url(), is_new, row, waiting=True
        )
    if is_new and upload.page is not Destination.TROPOSPHERE:
        importing.save(row)
    return Outcome(f"Tropospheric series: {row.label}", row.get_absolute_url(), is_new, row)

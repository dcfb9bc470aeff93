from estimation.formats.format import Destination
from estimation.formats.input_file import InputFile
from vlbihub.core.uploads import Outcome, Upload, receiver
from vlbihub.loading.store import import_loading, overlaps_of


@receiver(Destination.LOADING)
def _receive(upload: Upload, file: InputFile) -> Outcome:
    row, is_new = import_loading(
        upload.owner(), file.as_given(), file.name, upload.user, answers=upload.answers, **upload.options
    )
    text = ". ".join([f"Loading series: {row.get_kind_display()}", *(overlaps_of(row) if is_new else ())])
    return Outcome(text, row.get_absolute_url(), is_new, row)

from pathlib import PurePosixPath

from estimation.formats.format import Destination
from estimation.formats.input_file import InputFile
from vlbihub.core.signals import listen
from vlbihub.core.uploads import Outcome, Upload, receiver
from vlbihub.reference.schedule import label_session, label_sessions_in
from vlbihub.reference.selection import store_footprint
from vlbihub.reference.signals import file_put_to_use
from vlbihub.reference.store import add_file
from vlbihub.sessions.signals import session_stored

listen(session_stored, store_footprint, essential=True)
listen(session_stored, lambda session, observed: label_session(session))
listen(file_put_to_use, label_sessions_in)


@receiver(Destination.REFERENCE)
def _receive(upload: Upload, file: InputFile) -> Outcome:
    row, is_new = add_file(upload.project, PurePosixPath(file.name).name, file.as_given(), upload.user)
    text = f"{row.title}: {row.summary}"
    text += ". It replaces the earlier file of that name." if is_new and row.version > 1 else ""
    return Outcome(text, row.get_absolute_url(), is_new, row, template="reference/outcome.html")

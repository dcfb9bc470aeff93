"""A solution's output files, and those of many sessions in one archive, for pages and the API alike."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence

from django.http import Http404, HttpResponse, StreamingHttpResponse

from estimation.errors import InputError
from estimation.formats.table.writer import csv_text
from estimation.products.outputs import OUTPUT_FILES
from vlbihub.core.pages import download
from vlbihub.sessions.models import SessionQuerySet
from vlbihub.solutions.models import Solution
from vlbihub.solutions.products import FILE_NAMES, file_content, file_names, submitted_name
from vlbihub.solutions.session_rows import SessionRow, session_rows

_INDEX_COLUMNS = (
    *("session", "folder", "solution", "estimator", "settings", "of_record", "adopted_by", "reason"),
    *("out_of_date", "poor_because", "unreliable", "left_out"),
)
_SESSIONS_AT_ONCE = 100


def file_response(solution: Solution, name: str) -> HttpResponse:
    if name not in FILE_NAMES:
        raise Http404(_no_such_file(name))
    plain_name = f"{solution.session.name}-{solution.estimator}-{name}"
    return download(file_content(solution, name), submitted_name(solution, name) or plain_name)


def archive_response(sessions: SessionQuerySet, names: Sequence[str]) -> StreamingHttpResponse:
    """A ZIP of these files, or of all texts, from each session's leading solution, sent as it is written."""
    if unknown := [name for name in names if name not in FILE_NAMES]:
        raise InputError(_no_such_file(unknown[0]))
    return StreamingHttpResponse(
        _archive(sessions, list(dict.fromkeys(names))),
        content_type="application/zip",
        headers={"Content-Disposition": 'attachment; filename="solutions.zip"'},
    )


def _no_such_file(name: str) -> str:
    return f"There is no file {name}; choose one of {', '.join(FILE_NAMES)}."


class _Pipe(io.RawIOBase):
    """Holds what is written until it is taken. It cannot seek, so `zipfile` never goes back."""

    def __init__(self) -> None:
        self._written = bytearray()

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._written += data
        return len(data)

    def take(self) -> bytes:
        taken, self._written = bytes(self._written), bytearray()
        return taken


def _archive(sessions: SessionQuerySet, names: Sequence[str]) -> Iterator[bytes]:
    chosen = list(sessions.select_related("project").defer("network", "notices").order_by("start", "pk"))
    pipe, index, folders = _Pipe(), [], set()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as archive:
        for first in range(0, len(chosen), _SESSIONS_AT_ONCE):
            for row in session_rows(chosen[first : first + _SESSIONS_AT_ONCE]):
                folder = re.sub(r"[^\w-]", "_", row.session.name) or "session"
                folder += f"-{row.session.pk}" * (folder.lower() in folders)
                folders.add(folder.lower())
                index.append(_add_session(archive, folder, row, names))
                yield pipe.take()
        archive.writestr("index.csv", csv_text(_INDEX_COLUMNS, index))
    yield pipe.take()


def _add_session(
    archive: zipfile.ZipFile, folder: str, row: SessionRow, names: Sequence[str]
) -> list[object]:
    """Writes its files, and returns its line of the index."""
    if row.solution is None or row.solution.status != "done":
        return [row.session.name, *[""] * (len(_INDEX_COLUMNS) - 2), "It has no solution that is done."]
    solution, left_out = row.solution, []
    for name in names or [name for name in file_names(row.session) if name in OUTPUT_FILES]:
        try:
            archive.writestr(
                f"{folder}/{submitted_name(solution, name) or name}", file_content(solution, name)
            )
        except InputError as error:
            left_out.append(f"{name}: {error}")
    adoption = solution.adoption if row.is_of_record else None
    return [
        *(row.session.name, folder, solution.pk, solution.estimator, solution.label, int(row.is_of_record)),
        *((str(adoption.author or ""), adoption.reason) if adoption else ("", "")),
        solution.stale_in_words or ("" if row.is_checked else "not yet checked"),
        *(" ".join(solution.poor_because), " ".join(solution.unreliable), " ".join(left_out)),
    ]

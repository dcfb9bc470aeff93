"""From a file to rows of text cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice

from estimation.errors import InputError
from estimation.formats.questions import Ambiguity, Answers
from estimation.formats.text import ZIP_SIGNATURES, decode, decompress, reporting_damage, too_large

Row = tuple[int, list[str]]
"""The number of a line, counted from 1, and its cells."""

BLANKS = " "
SEPARATORS = (",", ";", "\t", "|", BLANKS)
MAX_TABLE_BYTES = 256 * 2**20
_MAX_SHEET_CELLS = 20_000_000
_EXCEL_ROWS = 2**20
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "gbk": "Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_BLANK_SEPARATED_CELL = re.compile(r'"([^"]*)"|(\S+(?: ?[(\[][^()\[\]]{0,30}[)\]])?)')


def is_workbook(data: bytes) -> bool:
    if data.startswith(_OLD_EXCEL):
        raise InputError("This is an old or password-protected Excel file. Save it as xlsx or CSV.")
    if not data.startswith(ZIP_SIGNATURES):
        return False
    with reporting_damage():
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if sum(member.file_size for member in members) > MAX_TABLE_BYTES:
        raise too_large(MAX_TABLE_BYTES)
    names = {member.filename for member in members}
    if "content.xml" in names:
        raise InputError("This is an OpenDocument file. Save it as xlsx or CSV.")
    return "xl/workbook.xml" in names


def table_text(data: bytes, answers: Answers) -> tuple[str, bool]:
    """The text, and whether its code page is unknown, so that letters beyond ASCII may be wrong."""
    data = decompress(data, MAX_TABLE_BYTES)
    is_wide = data.count(0) > len(data) // 20
    # Fixed-width exports pad with NUL, and files that were joined keep their byte-order marks.
    data = data if is_wide else data.replace(b"\x00", b"")
    unknown = not is_wide and data.decode(errors="replace").encode() != data
    if unknown and answers.get("encoding") in _CODE_PAGES:
        data, unknown = data.decode(answers["encoding"], errors="replace").encode(), False
    return decode(data).replace("\ufeff", ""), unknown


def code_page_question(line: int, text: str) -> Ambiguity:
    """For a text that was read as Windows-1252, for want of better."""
    raw = text.encode("cp1252", errors="replace")
    choices = {
        page: f"{script}: {raw.decode(page, errors='replace')}" for page, script in _CODE_PAGES.items()
    }
    question = f"The file is not UTF-8, and the name in line {line} depends on its encoding. Which is it?"
    return Ambiguity("encoding", question, choices)


def text_rows(text: str, separator: str) -> Iterator[Row]:
    if separator == BLANKS:
        for number, line in enumerate(io.StringIO(text), start=1):
            yield number, [quoted or bare for quoted, bare in _BLANK_SEPARATED_CELL.findall(line)]
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number + 10:
                raise csv.Error
            yield number, [cell.strip() for cell in cells]
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {number} has a quotation mark that is never closed, or is too long."
        ) from None


def workbook_sheets(data: bytes, n_rows: int | None = None) -> dict[str, list[Row]]:
    import openpyxl  # Slow to import, and most tables are text.

    try:
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in workbook.worksheets:
                # Some programs write a wrong size, which would cut the table short.
                sheet.reset_dimensions()
                sheets[sheet.title] = list(islice(_sheet_rows(sheet.iter_rows(values_only=True)), n_rows))
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl lets out whatever its zip and XML parsers raise.
        raise InputError(f"The workbook is damaged ({error}).") from None


def _sheet_rows(rows: Iterator[tuple[object, ...]]) -> Iterator[Row]:
    n_cells = 0
    for number, values in enumerate(rows, start=1):
        if number > _EXCEL_ROWS:
            raise InputError("The workbook is damaged: a row lies beyond the last that a sheet can have.")
        n_cells += len(values) + 1
        if n_cells > _MAX_SHEET_CELLS:
            raise InputError(f"A sheet has more than {_MAX_SHEET_CELLS:,} cells.")
        yield number, [_cell_text(value) for value in values]


def _cell_text(value: object) -> str:
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, float) and not value.is_integer():
        # A further zero shows that the point in 2.316 does not mark thousands.
        return f"{value!r}0" if "e" not in repr(value) else repr(value)
    return "" if value is None else str(value).strip()

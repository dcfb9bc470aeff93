"""Finding the table in a file: its separator or sheet, its heading rows, and the rows that hold data."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING

from estimation.errors import InputError
from estimation.formats.questions import Answers, ask
from estimation.formats.table import cells as files
from estimation.formats.table.cells import Row
from estimation.formats.table.dates import TIME_OF_DAY
from estimation.formats.table.headings import (
    DATING_COLUMNS,
    TIME_COLUMNS,
    Heading,
    Vocabulary,
    folded,
    length_unit,
)

if TYPE_CHECKING:
    from estimation.formats.input_file import InputFile

_HEADING_WITHIN_ROWS = 300
_DATA_WITHIN_ROWS = 30
"""Units, rules and remarks may stand between the headings and the first row of data."""
_COMMENT_MARKS = ("#", "%", "!", "//", "*", "```")
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|median|std|stdev|rms|min|max|count)\W*")
_WORD = re.compile(r"[^\W\d_]")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")


class MissingColumn(InputError):
    """A table with epochs was found, but not a column that is needed. `others` are its unknown headings."""

    def __init__(self, message: str, others: Sequence[str]) -> None:
        super().__init__(message)
        self.others = tuple(others)


@dataclass
class Section:
    """A heading row and the data below it. Files that were joined have several."""

    headings: dict[str, Heading]
    positions: dict[str, int]
    titles: list[str]
    """Every cell of the heading row."""
    rows: list[Row] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.titles)

    def column(self, key: str) -> list[str]:
        if key not in self.positions:
            return [""] * len(self.rows)
        position = self.positions[key]
        return [cells[position] for _, cells in self.rows]


class Finder:
    """Looks for a table with epochs and the required columns. A tuple in `required` lists alternatives.

    A table without epochs names a `leading` column instead, which holds a number in every row of data.
    """

    def __init__(
        self,
        columns: Mapping[str, Sequence[str]],
        required: Sequence[str | tuple[str, ...]],
        leading: str = "",
    ) -> None:
        self._leading = (leading,) if leading else DATING_COLUMNS
        self._vocabulary = Vocabulary(columns)
        self._columns = columns
        self._required = [(need,) if isinstance(need, str) else need for need in required]
        self.notices: list[str] = []
        self.unknown_code_page = False
        self.preamble = ""
        """The text above the first headings."""

    def sections(self, data: bytes, answers: Answers) -> list[Section]:
        if files.is_workbook(data):
            found = self._split(self._sheet(files.workbook_sheets(data), answers), blank_separated=False)
        else:
            text, self.unknown_code_page = files.table_text(data, answers)
            found = self._text_sections(text)
        if not (filled := [section for section in found if section.rows]):
            raise InputError("The table has headings but no rows of data.")
        return filled

    def has_headings(self, file: "InputFile") -> bool:
        if file.is_spreadsheet and files.is_workbook(file.data):
            sheets = files.workbook_sheets(file.data, _HEADING_WITHIN_ROWS).values()
            return any(self._is_heading(cells) for rows in sheets for _, cells in rows)
        lines = file.head_text.split("\n")
        return any(
            _has_data("\n".join(lines[number : number + _DATA_WITHIN_ROWS]), separator, len(cells))
            for number, separator, cells in _ways_to_split(file.head_text)
            if self._is_heading(cells)
        )

    def _sheet(self, sheets: Mapping[str, list[Row]], answers: Answers) -> list[Row]:
        tops = {name: rows[:_HEADING_WITHIN_ROWS] for name, rows in sheets.items()}
        names = [name for name, rows in tops.items() if any(self._is_heading(cells) for _, cells in rows)]
        if not names:
            raise self._not_found(row for rows in tops.values() for row in rows)
        question = "Several sheets hold such a table. Which one is meant?"
        return sheets[ask(answers, "sheet", question, {n: n for n in names}) if names[1:] else names[0]]

    def _text_sections(self, text: str) -> list[Section]:
        if not text.strip():
            raise InputError("The file is empty.")
        candidates = [(len(self._recognised(way[2])), *way) for way in _ways_to_split(text)]
        headings = [candidate for candidate in candidates if self._is_heading(candidate[3])]
        if not headings:
            raise self._not_found((number, cells) for _, number, _, cells in candidates)
        # A title can name the columns in passing, so blanks count as separators only when nothing else does.
        _, line, separator, _ = max(
            headings, key=lambda found: (found[2] != files.BLANKS, found[0], -found[1])
        )
        same = [number for _, number, other, _ in headings if other == separator]
        first = line if separator == files.BLANKS else same[0]
        *above, body = text.split("\n", first - 1)
        self.preamble, body = " ".join(above), "\n" * len(above) + body
        last_line = None if text.endswith("\n") else text.count("\n") + 1
        return self._split(files.text_rows(body, separator), separator == files.BLANKS, last_line)

    def _recognised(self, cells: list[str]) -> list[tuple[int, str, Heading]]:
        return [
            (position, *match)
            for position, cell in enumerate(cells)
            if not cell[:1].isdigit() and (match := self._vocabulary.recognise(cell))
        ]

    def _missing(self, cells: list[str]) -> list[tuple[str, ...]]:
        keys = {key for _, key, _ in self._recognised(cells)}
        return [need for need in (self._leading, *self._required) if keys.isdisjoint(need)]

    def _is_heading(self, cells: list[str]) -> bool:
        return not self._missing(cells)

    def _not_found(self, rows: Iterable[Row]) -> InputError:
        number, cells = max(rows, key=lambda row: len(self._recognised(row[1])), default=(0, []))
        missing = self._missing(cells)
        names = {**TIME_COLUMNS, **self._columns}
        wanted = ", ".join(" or ".join(names[key][0] for key in need[:4]) for need in missing)
        known = {position for position, _, _ in self._recognised(cells)}
        if not known:
            return InputError(f"No row of headings was found. The table needs these columns: {wanted}.")
        found = ", ".join(repr(cell[:40]) for cell in islice(filter(None, cells), 12))
        message = f"The table has no column for: {wanted}. Line {number} has the headings {found}."
        others = [
            cell for position, cell in enumerate(cells) if position not in known and cell.strip("#%!*/")
        ]
        return InputError(message) if self._leading in missing else MissingColumn(message, others)

    def _section(self, number: int, cells: list[str], blank_separated: bool) -> Section:
        if blank_separated and not cells[0].strip("#%!*/"):
            cells = cells[1:]
        section = Section({}, {}, cells)
        # Of two clocks, the one in UTC counts.
        for position, key, heading in sorted(
            self._recognised(cells), key=lambda c: (c[2].qualifier != "utc", c[2].rank)
        ):
            if (earlier := section.headings.get(key)) is None:
                section.headings[key], section.positions[key] = heading, position
            elif earlier.rank == heading.rank and (
                key in self._columns or earlier.qualifier == heading.qualifier
            ):
                raise InputError(
                    f"Line {number} has two columns for the same thing, {earlier.text!r} and "
                    f"{heading.text!r}. Remove or rename one."
                )
            else:
                self.notices.append(f"Column {earlier.text!r} was read, and {heading.text!r} was not.")
        return section

    def _split(
        self, rows: Iterable[Row], blank_separated: bool, last_line: int | None = None
    ) -> list[Section]:
        sections: list[Section] = []
        date_position = 0
        for number, cells in _filled(rows):
            dated = bool(sections) and date_position < len(cells) and cells[date_position][:1].isdigit()
            if not dated and self._is_heading(cells):
                sections.append(self._section(number, cells, blank_separated))
                date_position = next(
                    sections[-1].positions[k] for k in self._leading if k in sections[-1].positions
                )
            elif not sections:
                self.preamble += " ".join(["", *cells])
            elif cells[0].startswith(_COMMENT_MARKS) and not _SPREADSHEET_ERROR.fullmatch(cells[0]):
                continue
            elif dated or not self._is_annotation(sections[-1], number, cells):
                section = sections[-1]
                if len(cells) != section.width:
                    cells = _fitted(section, number, cells, blank_separated, number == last_line)
                section.rows.append((number, cells))
        return sections

    def _is_annotation(self, section: Section, number: int, cells: list[str]) -> bool:
        """Whether a row without an epoch gives units, a remark or a summary. Units are taken over."""
        filled = [cell for cell in cells if cell]
        if not section.rows and not any(map(_NUMBER.fullmatch, filled)) and any(map(length_unit, filled)):
            for key, position in section.positions.items():
                unit = folded(cells[position]).strip("()[]{} -") if position < len(cells) else ""
                if unit and not section.headings[key].qualifier and len(cells) >= len(section.positions):
                    section.headings[key] = replace(section.headings[key], qualifier=unit)
            return True
        if self._is_heading(re.split(r"[,;|\t]", ",".join(filled))):
            raise InputError(f"Line {number} begins a table with another separator. Save the parts alike.")
        values = [
            cells[position]
            for need in self._required
            for key in need
            if (position := section.positions.get(key, len(cells))) < len(cells)
        ]
        has_numbers = any(re.match(r"[-+−.,]{0,2}\d", value) for value in values)
        if not has_numbers or _SUMMARY.fullmatch(folded(filled[0])):
            if any(character.isalnum() for character in "".join(filled)):
                self.notices.append(f"Line {number} holds no data and was skipped: {filled[0][:40]!r}.")
            return True
        return False


def has_headings(
    file: "InputFile", columns: Mapping[str, Sequence[str]], required: Sequence[str | tuple[str, ...]]
) -> bool:
    """Whether `read_table` would find its row of headings, with data below."""
    return Finder(columns, required).has_headings(file)


def is_dated_table(file: "InputFile") -> bool:
    return has_headings(file, {}, ())


def _has_data(text: str, separator: str, width: int) -> bool:
    """Prose, too, may have a line that passes for headings, but no row of numbers follows it."""
    for line in text.split("\n"):
        cells = [cell for _, row in files.text_rows(line[:5000], separator) for cell in row]
        n_numbers = sum(bool(_NUMBER.match(cell)) for cell in cells)
        if n_numbers >= max(2, sum(map(bool, cells)) / 3) and len(cells) >= width / 2:
            return True
    return False


def _ways_to_split(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """The number, the separator and the cells of each of the first lines that may hold headings."""
    lines = text[:500_000].split("\n")[:_HEADING_WITHIN_ROWS]
    worded = [(n, line) for n, line in enumerate(lines, start=1) if len(line) < 5000 and _WORD.search(line)]
    for separator in files.SEPARATORS:
        for number, line in worded:
            yield from ((number, separator, cells) for _, cells in files.text_rows(line, separator))


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(row[1]))


def _fitted(
    section: Section, number: int, cells: list[str], blank_separated: bool, is_last: bool
) -> list[str]:
    """A row brought to the width of its headings, where that leaves no doubt about any cell's column."""
    if blank_separated:
        clock = next((i for i, cell in enumerate(cells) if i and TIME_OF_DAY.fullmatch(cell)), None)
        if clock and len(cells) == section.width + 1:
            return [*cells[: clock - 1], f"{cells[clock - 1]} {cells[clock]}", *cells[clock + 1 :]]
    elif len(cells) > section.width:
        if not any(cells[section.width :]):
            return cells[: section.width]
    elif not (is_last and section.rows):
        return cells + [""] * (section.width - len(cells))
    else:
        raise InputError(f"The file is cut off in line {number}.")
    hint = "" if blank_separated else " A decimal comma needs quotes or another separator."
    raise InputError(f"Line {number} has {len(cells)} cells under {section.width} headings.{hint}")

"""A table's columns as texts, numbers, lengths and epochs."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from estimation.arrays import Epochs, Floats, Texts
from estimation.errors import InputError
from estimation.formats.questions import Ambiguity, Answers, ask
from estimation.formats.table.cells import code_page_question
from estimation.formats.table.dates import TIME_OF_DAY
from estimation.formats.table.headings import MM_PER_UNIT, TIME_COLUMNS, Heading, length_unit
from estimation.formats.table.layout import Finder, Section
from estimation.formats.table.numbers import decimal_marks, parse_numbers, split_unit
from estimation.formats.table.times import TimeColumns

_UNIT_CHOICES = {"mm": "Millimetres", "cm": "Centimetres", "m": "Metres"}
_EVIDENT = {
    **{unit: f"in {unit}" for unit in _UNIT_CHOICES},
    **{mark: f"with a decimal {mark}" for mark in ("comma", "point")},
}
_CLOCK_FIELDS = {"hour": ("day", "doy"), "minute": ("hour",), "second": ("minute",)}
_LONGEST_TEXT = 100
_MOST_NOTICES = 5


def read_table(
    data: bytes,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[str | tuple[str, ...]],
    answers: Answers | None = None,
    *,
    leading: str = "",
) -> "Table":
    """Find the table that has epochs and the `required` columns; a tuple there lists alternatives.

    `columns` gives the headings, without units, under which each key may stand. A table without epochs is
    found by its `leading` column instead.
    """
    finder = Finder(columns, required, leading)
    return Table(finder.sections(data, answers or {}), finder, answers or {})


def station_name(text: str) -> str:
    """The spelling under which stations are matched: capitals, with underscores for blanks."""
    words = re.sub(r"\x1b\[[\d;]*m", "", unicodedata.normalize("NFKC", text)).upper().split()
    return "".join(filter(str.isprintable, "_".join(words))).rstrip(".")[:_LONGEST_TEXT]


class Table:
    """Every method gives one value per row of data, or raises an `InputError` that names the line."""

    def __init__(self, sections: Sequence[Section], finder: Finder, answers: Answers) -> None:
        self._sections = sections
        self._finder = finder
        self._answers = answers
        self._notices = finder.notices[:_MOST_NOTICES]
        if more := len(finder.notices[_MOST_NOTICES:]):
            self._notices.append(f"There are {more} more notices like these.")
        self._evident_units: dict[str, str] = {}
        self._clock_titles: set[str] = set()
        self.lines = [number for section in sections for number, _ in section.rows]

    @property
    def notices(self) -> tuple[str, ...]:
        """What was skipped or assumed in the columns read so far."""
        return tuple(dict.fromkeys(self._notices))

    def unread(self) -> list[str]:
        """The headings of the columns that hold something and are none of those asked for."""
        titles = (
            title
            for section in self._sections
            for position, title in enumerate(section.titles)
            if position not in section.positions.values()
            and any(cells[position] for _, cells in section.rows)
        )
        return [title[:40] for title in dict.fromkeys(titles) if title and title not in self._clock_titles]

    def settle(self, key: str, usual_mm: tuple[float, float]) -> None:
        """Answer the questions on a column's decimal mark and unit, if one answer alone is plausible."""
        try:
            self.lengths_mm(key)
        except Ambiguity as question:
            # A decimal mark changes a value a thousandfold, so even an unusual value shows which is meant.
            limits_mm = (usual_mm[0], 3 * usual_mm[1]) if question.key == "decimal" else usual_mm
            if question.key in ("decimal", "unit") and len(ways := self._usual_ways(key, limits_mm)) == 1:
                found = [
                    _EVIDENT[choice] for name, choice in ways[0].items() if self._answers.get(name) != choice
                ]
                heading = next(each.headings[key].text for each in self._sections if key in each.headings)
                self._notices.append(
                    f"Column {heading!r} was read {' and '.join(found)}, as no other way is plausible."
                )
                # The decimal mark is the table's, but the unit only this column's.
                self._answers = {**ways[0], "unit": self._answers.get("unit", "")}
                self._evident_units[key] = ways[0].get("unit", "")

    def _usual_ways(self, key: str, usual_mm: tuple[float, float]) -> list[Answers]:
        try:
            values_mm = self.lengths_mm(key)
        except Ambiguity as question:
            trials = (
                Table(self._sections, self._finder, {**self._answers, question.key: choice})
                for choice in question.choices
            )
            return [way for trial in trials for way in trial._usual_ways(key, usual_mm)]
        known_mm = values_mm[np.isfinite(values_mm)]
        return [self._answers] if len(known_mm) and usual_mm[0] <= np.median(known_mm) <= usual_mm[1] else []

    def has(self, key: str) -> bool:
        """Whether the column exists and holds anything."""
        return any(any(section.column(key)) for section in self._sections if key in section.positions)

    @property
    def sections(self) -> Sequence[Section]:
        return self._sections

    def texts(self, key: str) -> Texts:
        return np.array([cell[:_LONGEST_TEXT] for section in self._sections for cell in section.column(key)])

    def station_names(self, key: str) -> Texts:
        spellings, first_rows, rows = np.unique(self.texts(key), return_index=True, return_inverse=True)
        for spelling, row in zip(spellings, first_rows, strict=True):
            if self._finder.unknown_code_page and not spelling.isascii():
                raise code_page_question(self.lines[row], spelling)
        names: Texts = np.array([station_name(spelling) for spelling in spellings])[rows]
        if len(nameless := np.flatnonzero(names == "")):
            raise InputError(f"Line {self.lines[nameless[0]]} names no station.")
        return names

    def numbers(self, key: str) -> Floats:
        """NaN where a cell is empty."""
        return np.concatenate(
            [self._numbers(section, key, section.column(key)) for section in self._sections]
        )

    def lengths_mm(self, key: str, unit_of: str | None = None, evident_unit: str = "") -> Floats:
        """By the unit in the cell or the heading. Failing both, column `unit_of` lends its own, or we ask.

        `evident_unit` spares the question where the caller can tell a wrong unit from the values.
        """
        return np.concatenate(
            [self._lengths_mm(section, key, unit_of, evident_unit) for section in self._sections]
        )

    def epochs(self) -> Epochs:
        """UTC. Sections under the same headings are read together, as their dates share one spelling."""
        runs: list[Section] = []
        for section in self._sections:
            if not runs or (runs[-1].headings, runs[-1].positions) != (section.headings, section.positions):
                runs.append(Section(section.headings, section.positions, section.titles))
            runs[-1].rows += section.rows
        return np.concatenate([self._epochs(run) for run in runs])

    def _epochs(self, section: Section) -> Epochs:
        section = _with_time_of_day(section)
        self._clock_titles |= {section.titles[position] for position in section.positions.values()}
        headings = {key: heading for key, heading in section.headings.items() if key in TIME_COLUMNS}
        return TimeColumns(
            headings,
            [number for number, _ in section.rows],
            {key: section.column(key) for key in headings}.__getitem__,
            lambda key: self._numbers(section, key, section.column(key)),
            self._finder.preamble,
            self._answers,
            self._notices,
        ).epochs()

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """A sample settles it. A column that differs further down is examined in full when it is read."""
        rows = [cells for section in self._sections[:50] for _, cells in section.rows[:200]]
        return decimal_marks(cell for cells in rows for cell in cells[:50])

    def _numbers(self, section: Section, key: str, cells: list[str]) -> Floats:
        if key not in section.headings:
            return np.full(len(cells), np.nan)
        lines = [number for number, _ in section.rows]
        return parse_numbers(cells, lines, section.headings[key].text, self._decimal_marks, self._answers)

    def _lengths_mm(self, section: Section, key: str, unit_of: str | None, evident_unit: str) -> Floats:
        cells, units = zip(*map(split_unit, section.column(key)), strict=True)
        values = self._numbers(section, key, list(cells))
        if "unit" in section.headings and not section.headings.get(key, Heading("", "")).qualifier:
            units = tuple(
                own or length_unit(cell) for own, cell in zip(units, section.column("unit"), strict=True)
            )
        factors: Floats = np.array([MM_PER_UNIT.get(unit, np.nan) for unit in units])
        if (unitless := np.isnan(factors) & ~np.isnan(values)).any():
            unit = self._stated_unit(section, key, unit_of) or evident_unit or self._evident_units.get(key)
            factors[unitless] = MM_PER_UNIT[unit or self._asked_unit(section, key, values[unitless])]
        return values * factors

    def _stated_unit(self, section: Section, key: str, unit_of: str | None) -> str | None:
        heading = section.headings[key]
        if unit := length_unit(heading.qualifier):
            return unit
        if heading.qualifier:
            raise InputError(f"Column {heading.text!r} is in {heading.qualifier!r}, not in mm, cm or m.")
        lender = section.headings.get(unit_of or "")
        if lender and (unit := length_unit(lender.qualifier) or self._evident_units.get(unit_of or "")):
            self._notices.append(
                f"Column {heading.text!r} has no unit and was read in {unit}, like {lender.text!r}."
            )
            return unit
        return None

    def _asked_unit(self, section: Section, key: str, values: Floats) -> str:
        heading = section.headings[key].text
        question = f"Column {heading!r} states no unit. In which is a typical value of {np.median(values):g}?"
        return ask(self._answers, "unit", question, _UNIT_CHOICES)


def _with_time_of_day(section: Section) -> Section:
    """Columns that headings do not give away: any that holds clock times, and `mm` for month or minute."""
    headings, positions = dict(section.headings), dict(section.positions)
    for position, (title, cell) in enumerate(zip(section.titles, section.rows[0][1], strict=True)):
        if TIME_OF_DAY.fullmatch(cell) and positions.keys().isdisjoint({"time", "hour"}):
            is_epoch = positions.get("epoch") == position
            headings["time"], positions["time"] = (
                headings.pop("epoch") if is_epoch else Heading(title, ""),
                position,
            )
        elif title.lower() == "mm":
            key = "minute" if positions.get("hour") == position - 1 else "month"
            headings.setdefault(key, Heading(title, ""))
            positions.setdefault(key, position)
        elif position not in positions.values() and (field := _clock_field(title, position, positions)):
            headings[field], positions[field] = Heading(title, ""), position
    return Section(headings, positions, section.titles, section.rows)


def _clock_field(title: str, position: int, positions: Mapping[str, int]) -> str | None:
    """An abbreviation such as `H`, `Mi` or `Sc`, directly behind the field before it."""
    for field, before in _CLOCK_FIELDS.items():
        follows = any(positions.get(key) == position - 1 for key in before)
        if follows and field not in positions and re.fullmatch(f"{field[0]}[{field}]{{0,3}}", title.lower()):
            return field
    return None

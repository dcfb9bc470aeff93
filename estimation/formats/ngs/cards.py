"""The data cards of an NGS file as one array of characters, from which whole columns are read at once."""

import numpy as np
from numpy.typing import NDArray

from estimation.arrays import Bools, Floats, Ints, Texts
from estimation.errors import InputError
from estimation.formats import session_rules as rules

_WIDTH = 80
_CARDS = 9
_BLANK = ord(" ")
_NUMERIC = np.zeros(256, dtype=np.uint8)
"""Maps the characters of a Fortran number to those of a Python one, and all others to zero."""
_NUMERIC[list(b"0123456789+-. EeDd")] = list(b"0123456789+-. eeee")


class Cards:
    """Columns are counted from 1 and include both ends, as in the format's description."""

    def __init__(self, text: str) -> None:
        if text.count("\n") > 2 * _CARDS * rules.MAX_OBSERVATIONS:
            raise InputError(
                f"The file has more lines than the limit of {rules.MAX_OBSERVATIONS:,} observations needs."
            )
        lines = np.array(text.encode("ascii", "replace").split(b"\n"), dtype=f"S{_WIDTH}")
        characters = lines.view(np.uint8).reshape(-1, _WIDTH)
        number = characters[:, -1].astype(int) - ord("0")
        is_card = np.isin(characters[:, -2], (ord("0"), _BLANK)) & (number >= 1) & (number <= _CARDS)
        rows = np.flatnonzero(is_card)
        if not len(rows):
            raise InputError("The NGS file has no observations after its header.")
        self._characters = characters
        self._row = _rows_by_observation(rows, number[rows], characters[rows, 74:78])
        self.first_line = np.where(self._row < 0, len(lines), self._row).min(axis=1)
        """For each observation, counted from 0 at the first line of `text`."""
        self._ends_within_card = any(line.strip() not in (b"", b"$END") for line in lines[rows[-1] + 1 :])

    def __len__(self) -> int:
        return len(self._row)

    def keep(self, kept: Bools) -> None:
        self._row, self.first_line = self._row[kept], self.first_line[kept]

    def is_truncated(self) -> bool:
        """Whether the file stops within a card, or before a card with which all other observations end."""
        last_card = _CARDS - np.argmax(self._row[:, ::-1] >= 0, axis=1)
        return self._ends_within_card or (len(self) > 1 and last_card[-1] < last_card[:-1].min())

    def has(self, card: int) -> Bools:
        return self._row[:, card - 1] >= 0

    def is_blank(self, card: int, first: int, last: int) -> Bools:
        return np.asarray(np.all(self._field(card, first, last) == _BLANK, axis=1))

    def numbers(self, card: int, first: int, last: int) -> Floats:
        """NaN where the card is missing, or the field is blank or anything but a number."""
        field = _NUMERIC[self._field(card, first, last)]
        readable = field.all(axis=1) & np.any(field != _BLANK, axis=1)
        texts = _as_texts(field[readable])
        numbers = np.full(len(field), np.nan)
        try:
            numbers[readable] = texts.astype(float)
        except ValueError:
            numbers[readable] = [_number_or_nan(text) for text in texts.tolist()]
        return np.where(np.isfinite(numbers), numbers, np.nan)

    def names(self, card: int, first: int, last: int) -> Texts:
        distinct, index = np.unique(_as_texts(self._field(card, first, last)), return_inverse=True)
        return np.array([rules.plain_name(name.decode()) for name in distinct], dtype=str)[index]

    def _field(self, card: int, first: int, last: int) -> NDArray[np.uint8]:
        field = self._characters[self._row[:, card - 1], first - 1 : last]
        field[~self.has(card)] = _BLANK
        return field


def _rows_by_observation(rows: Ints, number: Ints, serial: NDArray[np.uint8]) -> Ints:
    """(observations, 9): each card's line, or −1. An observation's cards ascend under one serial."""
    starts = np.concatenate([[True], np.diff(number) <= 0])
    serial_changes = np.concatenate([[True], np.any(serial[1:] != serial[:-1], axis=1)])
    # Some converters do not give all the cards of an observation one serial.
    if np.sum(serial_changes & ~starts) < np.sum(starts) / 2:
        starts |= serial_changes
    observation = np.cumsum(starts) - 1
    rules.check_count(int(observation[-1]) + 1, rules.MAX_OBSERVATIONS, "observations")
    table = np.full((observation[-1] + 1, _CARDS), -1)
    table[observation, number - 1] = rows
    return table


def _as_texts(field: NDArray[np.uint8]) -> NDArray[np.bytes_]:
    return np.ascontiguousarray(field).view(f"S{field.shape[1]}")[:, 0]


def _number_or_nan(text: bytes) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan

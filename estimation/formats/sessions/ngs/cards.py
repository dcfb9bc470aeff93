"""The data cards of an NGS file, left in place, with each field read from all of them at once."""

import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from estimation.arrays import Bools, Floats, Ints, Texts
from estimation.errors import InputError
from estimation.formats.sessions import rules

_WIDTH = 80
_CARDS = 9
_BLANK = ord(" ")
_CARD_START = re.compile(rb"[-+.\s]*[A-Za-z0-9]")
"""A card begins with a name or a number. Anything else after the last one is $END, or padding from a tape."""
_NUMERIC = np.zeros(256, dtype=np.uint8)
"""Maps the characters of a Fortran number to those of a Python one, and all others to zero."""
_NUMERIC[list(b"0123456789+-. EeDd")] = list(b"0123456789+-. eeee")


class Cards:
    """Columns are counted from 1 and include both ends, as in the format's description."""

    def __init__(self, data: bytes, start: int) -> None:
        """The cards begin at `start`, which is a line's end."""
        if data.count(b"\n") > 2 * _CARDS * rules.MAX_OBSERVATIONS:
            raise InputError(
                f"The file has more lines than the limit of {rules.MAX_OBSERVATIONS:,} observations needs."
            )
        self._data = data
        self._characters = np.frombuffer(data, dtype=np.uint8)
        line_starts = start + 1 + np.flatnonzero(self._characters[start:] == ord("\n"))
        offset = line_starts[np.diff(line_starts, append=len(data) + 1) > _WIDTH]
        tens, number = self._characters[offset + _WIDTH - 2], self._characters[offset + _WIDTH - 1] - ord("0")
        is_card = np.isin(tens, (ord("0"), _BLANK)) & (number >= 1) & (number <= _CARDS)
        offset = offset[is_card]
        if not len(offset):
            raise InputError("The NGS file has no observations after its header.")
        self._offset = _by_observation(offset, number[is_card].astype(int), self._columns(offset, 75, 78))
        self._ends_within_card = bool(_CARD_START.match(data[offset[-1] :].partition(b"\n")[2]))

    def __len__(self) -> int:
        return len(self._offset)

    def keep(self, kept: Bools) -> None:
        self._offset = self._offset[kept]

    def line_number(self, observation: int) -> int:
        """Of an observation's first card."""
        offsets = self._offset[observation]
        return self._data.count(b"\n", 0, offsets[offsets >= 0][0]) + 1

    def is_truncated(self) -> bool:
        """Whether the file stops within a card, or before a card with which all other observations end."""
        last_card = _CARDS - np.argmax(self._offset[:, ::-1] >= 0, axis=1)
        return self._ends_within_card or (len(self) > 1 and last_card[-1] < last_card[:-1].min())

    def has(self, card: int) -> Bools:
        return self._offset[:, card - 1] >= 0

    def is_blank(self, card: int, first: int, last: int) -> Bools:
        return np.asarray(np.all(self._field(card, first, last) == _BLANK, axis=1))

    def numbers(self, card: int, first: int, last: int) -> Floats:
        """NaN where the card is missing, or the field is blank or anything but a number."""
        field, run = _runs(self._field(card, first, last))
        field = _NUMERIC[field]
        readable = field.all(axis=1) & np.any(field != _BLANK, axis=1)
        texts = _as_texts(field[readable])
        numbers = np.full(len(field), np.nan)
        try:
            numbers[readable] = texts.astype(float)
        except ValueError:
            numbers[readable] = [_number_or_nan(text) for text in texts.tolist()]
        return np.where(np.isfinite(numbers), numbers, np.nan)[run]

    def names(self, card: int, first: int, last: int) -> Texts:
        field, run = _runs(self._field(card, first, last))
        distinct, index = np.unique(_as_texts(field), return_inverse=True)
        return np.array([rules.plain_name(name.decode()) for name in distinct], dtype=str)[index[run]]

    def _field(self, card: int, first: int, last: int) -> NDArray[np.uint8]:
        field = self._columns(self._offset[:, card - 1].clip(min=0), first, last)
        field[~self.has(card)] = _BLANK
        return field

    def _columns(self, offset: Ints, first: int, last: int) -> NDArray[np.uint8]:
        return np.asarray(sliding_window_view(self._characters, last - first + 1)[offset + first - 1])


def _by_observation(offset: Ints, number: Ints, serial: NDArray[np.uint8]) -> Ints:
    """(observations, 9): where each card begins, or −1. An observation's cards ascend under one serial."""
    starts = np.concatenate([[True], np.diff(number) <= 0])
    serial_changes = np.concatenate([[True], np.any(serial[1:] != serial[:-1], axis=1)])
    # Some converters do not give all the cards of an observation one serial.
    if np.sum(serial_changes & ~starts) < np.sum(starts) / 2:
        starts |= serial_changes
    observation = np.cumsum(starts) - 1
    rules.check_count(int(observation[-1]) + 1, rules.MAX_OBSERVATIONS, "observations")
    table = np.full((observation[-1] + 1, _CARDS), -1)
    table[observation, number - 1] = offset
    return table


def _runs(field: NDArray[np.uint8]) -> tuple[NDArray[np.uint8], Ints]:
    """The first row of each run of equal ones, and each row's run. A scan repeats most of its fields."""
    texts = _as_texts(field)
    starts = np.concatenate([[True], texts[1:] != texts[:-1]])
    return field[starts], np.cumsum(starts) - 1


def _as_texts(field: NDArray[np.uint8]) -> NDArray[np.bytes_]:
    return np.ascontiguousarray(field).view(f"S{field.shape[1]}")[:, 0]


def _number_or_nan(text: bytes) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan

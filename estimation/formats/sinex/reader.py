"""SINEX solutions (IERS, version 2.02): sites, parameters, their matrices, and lists of discontinuities."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.sinex.blocks import Block, parse_epoch, parse_number, split_blocks

_MAX_MATRIX_ROWS = 10_000
_NO_BLOCK = Block("", (), ())
_NO_EPOCH = np.datetime64("NaT", "ns")


@dataclass(frozen=True)
class Site:
    code: str
    """For VLBI, the CDP number."""
    point: str
    domes: str
    description: str

    @property
    def name(self) -> str:
        """VLBI files begin the description with the eight characters of the IVS name."""
        return "_".join(self.description[:8].upper().split()) or self.code

    @property
    def ivs_name(self) -> str:
        """The same, but the code where the description is free text, such as "12-m at Hobart"."""
        first, rest = self.description[:8], self.description[8:]
        is_word = re.fullmatch(r"[A-Za-z][\w+-]* *", first) and not rest.strip()
        is_padded = re.fullmatch(r"[A-Z0-9][A-Z0-9_+. -]*", first) and not rest[:1].strip()
        return self.name if is_word or is_padded else self.code

    @property
    def numbers(self) -> tuple[str, str]:
        """CDP and DOMES, each empty where the file has a placeholder."""
        return (
            self.code if re.fullmatch(r"(?!0000|9999)\d{4}", self.code) else "",
            self.domes if re.fullmatch(r"(?!00000|99999)\d{5}[MS]\d{3}", self.domes) else "",
        )


@dataclass(frozen=True)
class Span:
    """The time for which one numbered solution of a site holds. An open end is NaT."""

    code: str
    point: str
    solution: str
    start: np.datetime64
    end: np.datetime64
    mean: np.datetime64 = _NO_EPOCH


@dataclass(frozen=True)
class Estimate:
    """A line of the estimates, the a priori values or the normal vector."""

    kind: str
    """`STAX`, `VELX`, `RS_RA`, `XPO` and so on."""
    code: str
    point: str
    solution: str
    epoch: np.datetime64
    unit: str
    value: float
    sigma: float = 0.0


@dataclass(frozen=True)
class Discontinuity:
    code: str
    point: str
    epoch: np.datetime64
    kind: str
    """`P` for the position, `V` for the velocity; empty where the list does not tell them apart."""
    comment: str


@dataclass(frozen=True)
class Sinex:
    """Matrices are full and symmetric, in the order of `parameters`, and None where the file has none."""

    agency: str
    reference: Mapping[str, str]
    """FILE/REFERENCE, such as `INPUT` and `SOFTWARE`."""
    statistics: Mapping[str, float]
    sites: tuple[Site, ...]
    spans: tuple[Span, ...]
    estimates: tuple[Estimate, ...]
    apriori: tuple[Estimate, ...]
    covariance: Floats | None
    normal_matrix: Floats | None
    normal_vector: Floats | None
    """For corrections to `apriori`."""
    discontinuities: tuple[Discontinuity, ...]
    unread: tuple[str, ...] = ()
    """The blocks of the solution that are none of these."""

    @property
    def parameters(self) -> tuple[Estimate, ...]:
        """The estimates, or the a priori values of a file that has only normal equations."""
        return self.estimates or self.apriori


def is_sinex(text: str) -> bool:
    return text.lstrip().startswith("%=SNX")


def parse_sinex(text: str) -> Sinex:
    """Errors name the line but not the file, which the caller knows."""
    if not is_sinex(text):
        raise InputError("This is no SINEX file: it does not begin with %=SNX.")
    blocks = split_blocks(text)
    # Lists of discontinuities are published without the last line. Their one block shows that they are whole.
    if "%ENDSNX" not in text and list(blocks)[-1:] != ["SOLUTION/DISCONTINUITY"]:
        raise InputError("The closing %ENDSNX is missing; the file is cut short.")
    unread = {name for name in blocks if name.startswith("SOLUTION/") and blocks[name].lines}

    def block(*names: str) -> Block:
        unread.difference_update(names)
        return next((blocks[name] for name in names if name in blocks), _NO_BLOCK)

    estimates = _parameters(block("SOLUTION/ESTIMATE"))
    apriori = _parameters(block("SOLUTION/APRIORI"))
    size = len(estimates or apriori)
    # Calc/Solve has names and a layout of its own for the normal equations.
    normal_matrix = block("SOLUTION/NORMAL_EQUATION_MATRIX", "SOLUTION/DECOMPOSED_NORMAL_MATRIX")
    normal_vector = block("SOLUTION/NORMAL_EQUATION_VECTOR", "SOLUTION/DECOMPOSED_NORMAL_VECTOR")
    return Sinex(
        agency=text.lstrip()[11:14].strip(),
        reference={line[1:19].strip(): line[19:].strip() for _, line in block("FILE/REFERENCE").lines},
        statistics=dict(block("SOLUTION/STATISTICS").parsed(_statistic)),
        sites=tuple(block("SITE/ID").parsed(_site)),
        spans=tuple(block("SOLUTION/EPOCHS").parsed(_span)),
        estimates=estimates,
        apriori=apriori,
        covariance=_covariance(block("SOLUTION/MATRIX_ESTIMATE"), size),
        normal_matrix=_matrix(normal_matrix, size),
        normal_vector=_vector(normal_vector, size),
        discontinuities=_discontinuities(block("SOLUTION/DISCONTINUITY")),
        unread=tuple(sorted(unread)),
    )


def _statistic(line: str) -> tuple[str, float]:
    name, value = line.rsplit(maxsplit=1)
    return name.strip(), parse_number(value)


def _site(line: str) -> Site:
    return Site(line[1:5].strip(), line[6:8].strip(), line[9:18].strip(), line[21:43].rstrip())


def _owner(words: list[str]) -> tuple[str, str, str]:
    """Site, point and solution. Writers leave the point blank, or all three for Earth orientation."""
    match words:
        case [code, point, solution]:
            return code, point, solution
        case [code, other]:
            return (
                (code, "", other) if other.strip("-").isdecimal() or other == "----" else (code, other, "1")
            )
        case [code] if len(code) > 2:
            return code, "", "1"
    return "----", "--", "1"


def _dated_words(line: str) -> list[str]:
    """The owner's three words, and all from the first epoch on. The technique between them is dropped."""
    words = line.split()
    first = [":" in word for word in words].index(True)
    return [*_owner(words[: first - 1]), *words[first:]]


def _span(line: str) -> Span:
    code, point, solution, start, end, mean = _dated_words(line)[:6]
    return Span(code, point, solution, parse_epoch(start), parse_epoch(end), parse_epoch(mean))


_PARAMETER = re.compile(r"\s*(\d+) +(\S+) +(.*?) *(\d+:\d{3}:\d{5}) +(\S*) +[012] +(\S+)(?: +(\S+))?\s*")


def _indexed_parameter(line: str) -> tuple[int, Estimate]:
    if not (match := _PARAMETER.fullmatch(line[:200])):
        raise ValueError(line)
    index, kind, owner, epoch, unit, value, sigma = match.groups(default="0")
    code, point, solution = _owner(owner.split())
    return int(index), Estimate(
        kind, code, point, solution, parse_epoch(epoch), unit, parse_number(value), parse_number(sigma)
    )


def _parameters(block: Block) -> tuple[Estimate, ...]:
    indexed = sorted(block.parsed(_indexed_parameter), key=lambda pair: pair[0])
    # Only some parameters may have a priori values, but matrices need every estimate.
    if block.name == "SOLUTION/ESTIMATE" and [i for i, _ in indexed] != list(range(1, len(indexed) + 1)):
        raise InputError(f"The indices of {block.name} do not run from 1 to {len(indexed)}.")
    return tuple(parameter for _, parameter in indexed)


def _position(index: int, size: int) -> int:
    if not 1 <= index <= size:
        raise InputError(f"the file has only {size} parameters")
    return index - 1


def _vector(block: Block, size: int) -> Floats | None:
    def element(line: str) -> tuple[int, float]:
        index, *_, value = line.split()
        return _position(int(index), size), parse_number(value)

    if not block.lines:
        return None
    vector = np.zeros(size)
    for index, value in block.parsed(element):
        vector[index] = value
    return vector


def _matrix(block: Block, size: int) -> Floats | None:
    if not block.lines:
        return None
    if size > _MAX_MATRIX_ROWS:
        raise InputError(f"{block.name} has {size} rows, and at most {_MAX_MATRIX_ROWS} can be read.")
    matrix = np.zeros((size, size))

    def enter(line: str) -> None:
        row_text, column_text, *texts = line.split()
        row = _position(int(row_text), size)
        for index, text in enumerate(texts, start=int(column_text)):
            # Some writers pad a line with zeros beyond the diagonal.
            if value := parse_number(text):
                column = _position(index, size)
                matrix[row, column] = matrix[column, row] = value

    block.parsed(enter)
    return matrix


def _covariance(block: Block, size: int) -> Floats | None:
    matrix = _matrix(block, size)
    if matrix is not None and "CORR" in block.options:
        sigma = np.diag(matrix).copy()
        np.fill_diagonal(matrix, 1.0)
        return matrix * np.outer(sigma, sigma)
    if matrix is not None and "INFO" in block.options:
        try:
            return np.asarray(np.linalg.inv(matrix), dtype=float)
        except np.linalg.LinAlgError:
            raise InputError(f"The information matrix of {block.name} is singular.") from None
    return matrix


def _stretch(line: str) -> tuple[Span, str, str]:
    code, point, solution, start, end, *words = _dated_words(line)
    kind, comment = (words[0], words[1:]) if words[:1] in (["P"], ["V"]) else ("", words)
    span = Span(code, point, solution, parse_epoch(start), parse_epoch(end))
    return span, kind, " ".join(comment).lstrip("- ")


def _discontinuities(block: Block) -> tuple[Discontinuity, ...]:
    """The list gives stretches of time. Each one that ends is a break, and its comment gives the cause."""
    return tuple(
        Discontinuity(span.code, span.point, span.end, kind, comment)
        for span, kind, comment in block.parsed(_stretch)
        if not np.isnat(span.end)
    )

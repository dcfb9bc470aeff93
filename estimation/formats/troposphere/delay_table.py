"""Anyone's own table of zenith delays, `zwd.csv` among them."""

import re

import numpy as np

from estimation.arrays import Bools, Epochs, Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.questions import Ambiguity, Answers, ask
from estimation.formats.table import MissingColumn, Table, read_table
from estimation.formats.table.headings import SIGMA_WORDS, folded, without_unit
from estimation.formats.table.layout import has_headings
from estimation.formats.troposphere.records import Site, TroposphereFile, tidy_series, without_empty
from estimation.formats.troposphere.rows import POSSIBLE

_DELAYS = {
    "zwd_mm": ("zwd", "wet delay", "zenith wet delay", "wet zenith delay", "wzd", "trowet", "wet path delay"),
    "ztd_mm": ("ztd", "total delay", "zenith total delay", "total zenith delay", "zpd", "trotot"),
}
_PARTS = {
    "zhd_mm": (
        *("zhd", "zdd", "hydrostatic delay", "zenith hydrostatic delay", "dry delay", "zenith dry delay"),
        *("hydrostatic", "trodry"),
    ),
    "initial": ("zwd ini", "zwd initial", "zwd apriori", "apriori zwd", "zwd0"),
    "correction": ("zwd cor", "zwd corr", "zwd correction", "zwd adjustment"),
}
_WEATHER = {
    "pressure_hpa": (
        *("pressure", "press", "pres", "air pressure", "surface pressure", "druck", "luftdruck"),
        *("pressure hpa", "press hpa", "p hpa", "pressure mbar", "pressure pa", "pressure kpa", "p"),
    ),
}
_GRADIENTS = {
    "north_gradient_mm": ("north gradient", "gradient north", "gn", "grad n", "ngr", "tgntot"),
    "east_gradient_mm": ("east gradient", "gradient east", "ge", "grad e", "egr", "tgetot"),
}
_COLUMNS = {
    "station": (
        *("station", "station name", "site", "site name", "sta", "stn", "stat", "station id", "station code"),
        *("site id", "antenna", "telescope", "observatory", "location", "standort", "name"),
    ),
    "sigma": (*SIGMA_WORDS, "standard deviation"),
    **_DELAYS,
    **_PARTS,
    **_WEATHER,
    **_GRADIENTS,
    **{
        f"sigma of {key}": tuple(
            spelling
            for name in names
            for word in SIGMA_WORDS
            for spelling in (f"{name} {word}", f"{word} {name}")
        )
        for key, names in (_DELAYS | _GRADIENTS).items()
    },
}
_DERIVED = re.compile(
    rf"\b(d|diff\w*|delta|minus|res\w*|corr\w*|rate|bias|rms|flag|{'|'.join(SIGMA_WORDS)})\b"
)
_FILL_VALUES = (99, 99.9, 99.99, 99.999, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99_999, 999_999)
_USUAL_MM = {"zwd_mm": (0.5, 600), "ztd_mm": (1000, 3000), "zhd_mm": (1000, 2600)}
_MEDIAN_ZWD_MM = (3, 600)
"""What tells the unit of a wet delay. Even Antarctica's coast has more than the first."""
_REQUIRED = [(*_DELAYS, "initial")]


def is_delay_table(file: InputFile) -> bool:
    return has_headings(file, _COLUMNS, _REQUIRED)


def read_delay_table(file: InputFile) -> TroposphereFile:
    notices: list[str] = []
    table = _table(file.data, file.answers, notices)
    epoch = table.epochs()
    names = table.station_names("station") if table.has("station") else np.full(len(epoch), "")
    delay, columns = _columns(table, notices)
    known = np.isfinite(columns[delay][0])
    if not known.any():
        raise InputError("The table's column of delays holds no numbers.")
    if not known.all():
        notices.append(f"Rows without a delay were left out: {np.sum(~known)}.")
    median_mm = np.median(columns[delay][0][known])
    if not _USUAL_MM[delay][0] <= median_mm <= _USUAL_MM[delay][1]:
        notices.append(
            f"The median {delay[:3].upper()} is {median_mm:.4g} mm, which is unusual. Check the unit."
        )
    sites = []
    for name in np.unique(names[known]).tolist():
        rows = names == name
        _check_repeats(name, epoch[rows & known], columns[delay][0][rows & known], notices)
        series = {
            key: tidy_series(epoch[rows], value[rows], sigma[rows]) for key, (value, sigma) in columns.items()
        }
        sites.append(Site(name, None, without_empty(series)))
    return TroposphereFile("Table", "other", "", tuple(sites), (*table.notices, *notices))


def _columns(table: Table, notices: list[str]) -> tuple[str, dict[str, tuple[Floats, Floats]]]:
    """The key of the table's main delay, and all values and sigmas."""
    is_sum = not table.has("zwd_mm") and table.has("initial") and table.has("correction")
    delay = next((key for key in _DELAYS if table.has(key)), "")
    if not delay and not is_sum:
        lone = "The table has an a priori wet delay, but neither the estimate nor its correction."
        raise InputError(lone if table.has("initial") else "The table's column of delays is empty.")
    for key in filter(table.has, (*_USUAL_MM, "initial")):
        table.settle(key, _USUAL_MM[key] if key in ("ztd_mm", "zhd_mm") else _MEDIAN_ZWD_MM)
    columns = {}
    if is_sum:
        delay, sigma_mm = "zwd_mm", table.lengths_mm("sigma", unit_of="initial")
        columns[delay] = table.lengths_mm("initial") + table.lengths_mm("correction", "initial"), sigma_mm
        notices.append("The wet delay is the sum of the a priori value and its correction.")
    columns |= {
        key: _values_mm(table, key, delay, notices) for key in (*_USUAL_MM, *_GRADIENTS) if table.has(key)
    }
    unread = table.unread()
    if table.has("pressure_hpa") and "ztd_mm" in columns:
        pressure_hpa = _pressure_hpa(table)
        columns["pressure_hpa"] = pressure_hpa, np.full(len(pressure_hpa), np.nan)
        unread += ["the pressure, which is none in hPa, kPa or Pa"] if np.isnan(pressure_hpa).all() else []
    if unread:
        notices.append(f"These columns were not read: {', '.join(unread[:20])}.")
    return delay, columns


def _pressure_hpa(table: Table) -> Floats:
    """The three units lie so far apart that each value shows its own."""
    lowest, highest = POSSIBLE["pressure_hpa"]
    candidates = np.outer(table.numbers("pressure_hpa"), [1, 10, 0.01])
    candidates[~((candidates > lowest) & (candidates < highest))] = np.nan
    return np.asarray(candidates[:, np.isfinite(candidates).sum(axis=0).argmax()])


def _table(data: bytes, answers: Answers, notices: list[str]) -> Table:
    try:
        return read_table(data, _COLUMNS, _REQUIRED, answers)
    except MissingColumn as missing:
        if not missing.others or not _has_dated_rows(data, answers, missing.others[0]):
            raise
        likely = [(key, other) for key in _DELAYS for other in missing.others if _mentions(other, key)]
        if len(likely) == 1 and "column" not in answers:
            ((key, heading),) = likely
            notices.append(f"Column {heading!r} was read as the {key[:3].upper()}.")
        else:
            question = f"{missing} Which of them holds the zenith wet delay?"
            choices = {other: other for other in missing.others[:50]}
            key, heading = "zwd_mm", ask(answers, "column", question, choices)
    return read_table(data, {**_COLUMNS, key: (without_unit(heading),)}, [key], answers)


def _has_dated_rows(data: bytes, answers: Answers, heading: str) -> bool:
    """Prose, too, may have a line that passes for headings."""
    try:
        read_table(data, {"any": (without_unit(heading),)}, ["any"], answers).epochs()
    except InputError as error:
        return isinstance(error, Ambiguity)
    return True


def _mentions(heading: str, delay: str) -> bool:
    """As `gnss_zwd_mm` does, but not `zwd_diff_mm`."""
    words = " ".join(re.findall(r"[^\W_]+", folded(heading)))
    return any(f" {name} " in f" {words} " for name in _DELAYS[delay]) and not _DERIVED.search(words)


def _values_mm(table: Table, key: str, delay: str, notices: list[str]) -> tuple[Floats, Floats]:
    value_mm = table.lengths_mm(key)
    if (fill := _is_fill_value(value_mm)).any():
        notices.append(
            f"Cells such as {table.texts(key)[fill][0]} were taken to mean no value: {fill.sum()}."
        )
    sigma_key = "sigma" if key == delay and not table.has(f"sigma of {key}") else f"sigma of {key}"
    return np.where(fill, np.nan, value_mm), table.lengths_mm(sigma_key, unit_of=key)


def _is_fill_value(value_mm: Floats) -> Bools:
    """A run of nines, in whatever unit, that lies far from all other values."""
    nines = np.isin(np.abs(value_mm).round(3), np.outer(_FILL_VALUES, [1, 10, 1000]).round(3))
    others = value_mm[~nines & np.isfinite(value_mm)]
    lowest, highest = (min(others.min(), 0) - 50, max(others.max() + 50, 600)) if len(others) else (-50, 600)
    return np.asarray(nines & ((value_mm < lowest) | (value_mm > highest)))


def _check_repeats(name: str, epoch: Epochs, value_mm: Floats, notices: list[str]) -> None:
    """Joined files repeat the epoch where they meet. Many repeats mean that a column is missing."""
    order = np.lexsort((value_mm, epoch))
    conflicts = (np.diff(epoch[order]) == np.timedelta64(0)) & (np.diff(value_mm[order]) != 0)
    if not conflicts.any():
        return
    first = np.datetime_as_string(epoch[order][1:][conflicts][0], unit="s")
    what = f"{name or 'The table'} has different values for one epoch, first at {first}"
    if conflicts.sum() > max(1, len(epoch) // 5):
        raise InputError(f"{what}. Is the time of day, its seconds, or a column of stations missing?")
    notices.append(f"{what}. They were averaged.")

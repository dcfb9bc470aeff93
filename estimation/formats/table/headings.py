"""What a column's heading says: a name, and perhaps a unit or a time scale."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
_UNIT_WORDS = {
    **{unit: unit for unit in MM_PER_UNIT},
    **{
        prefix + word: unit
        for prefix, unit in (("milli", "mm"), ("centi", "cm"), ("", "m"))
        for word in ("metre", "metres", "meter", "meters")
    },
}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SUFFIX = re.compile(rf"(?:in)?({'|'.join(_UNIT_WORDS)}|utc|ut|gmt|gpst|gps|tai|local|iso|iso8601)")

TIME_COLUMNS: Mapping[str, Sequence[str]] = {
    "epoch": (
        *("epoch", "date time", "date and time", "timestamp", "time tag", "observation time", "obs time"),
        *(
            "obs epoch",
            "observation epoch",
            "reference epoch",
            "epoche",
            "zeitpunkt",
            "datum zeit",
            "utc",
            "gpst",
        ),
    ),
    "date": ("date", "observation date", "utc date", "datum", "fecha"),
    "time": ("time", "time of day", "utc time", "gps time", "local time", "zeit", "uhrzeit", "heure", "hora"),
    "zone": ("time zone", "tz", "utc offset", "zeitzone"),
    "mjd": ("mjd", "modified julian date", "modified julian day", "epoch mjd", "time mjd", "date mjd"),
    "jd": ("jd", "julian date"),
    "unix": ("unix", "unix time", "posix time"),
    "year": ("year", "yyyy", "yr", "yy", "jahr", "decimal year"),
    "month": ("month", "mon", "mo", "monat"),
    "day": ("day", "dd", "tag"),
    "doy": ("doy", "day of year", "ddd"),
    "hour": ("hour", "hours", "hh", "hr", "stunde", "hrs"),
    "minute": ("minute", "minutes", "min", "mn", "mins"),
    "second": ("second", "seconds", "sec", "ss", "secs", "sod", "second of day", "seconds of day"),
}
SIGMA_WORDS = (
    *("sigma", "σ", "sig", "std", "stddev", "stdev", "sd"),
    *("error", "err", "uncertainty", "formal error"),
)
DATING_COLUMNS = ("epoch", "date", "time", "mjd", "jd", "unix", "year")


@dataclass(frozen=True)
class Heading:
    text: str
    qualifier: str
    """In lower case: the `mm` of `zwd_mm`, or the `utc+2` of `Time (UTC+2)`."""
    rank: int = 0
    """The place of its name among those of the column. Of two headings for one column, the lower counts."""


def folded(text: str) -> str:
    """Without differences of letter case and width."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


def length_unit(text: str) -> str | None:
    """`mm`, `cm` or `m`, if the text is a spelling of one."""
    return _UNIT_WORDS.get(folded(text).strip("()[]{} ").removeprefix("in "))


def without_unit(heading: str) -> str:
    """The name in a heading such as `value_mm`."""
    return re.sub(rf"(?<=\w)[\s_/]+(?:in )?(?:{'|'.join(_UNIT_WORDS)})$", "", folded(heading))


class Vocabulary:
    """Recognises headings whatever their letter case, punctuation and unit."""

    def __init__(self, columns: Mapping[str, Sequence[str]]) -> None:
        self._keys = {
            _letters(_BRACKETS.sub("", folded(name))): (key, rank)
            for key, names in {**TIME_COLUMNS, "unit": ("unit", "units"), **columns}.items()
            for rank, name in enumerate(names)
        }
        self._keys.pop("", None)

    def recognise(self, text: str) -> tuple[str, Heading] | None:
        if len(text) > 100:
            return None
        plain = folded(text)
        bracketed = _BRACKETS.findall(plain)
        # Beside a unit, another bracket is a remark: `Wet delay (GNSS) [mm]`.
        qualifier = " ".join([*filter(length_unit, bracketed)] or bracketed).strip()
        name = _letters(_BRACKETS.sub("", plain))
        for length in range(len(name), 0, -1):
            suffix = _SUFFIX.fullmatch(name[length:])
            if name[:length] in self._keys and (suffix or length == len(name)):
                words = [suffix[1]] if suffix else re.findall("^(gps|local)", name)
                words += [qualifier] if qualifier and qualifier not in words else []
                key, rank = self._keys[name[:length]]
                return key, Heading(text, " ".join(words), rank)
        return None


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text)

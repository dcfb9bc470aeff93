"""GipsyX's time-dependent parameters (`.tdp`): time, nominal value, estimate, sigma and name, in metres."""

import re
from collections import defaultdict

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.time_scales import gps_to_utc, shifted
from estimation.formats.troposphere import rows
from estimation.formats.troposphere.records import Site, TroposphereFile

_J2000_GPS = np.datetime64("2000-01-01T12:00", "ns")
_LONGEST_S = 3e9
"""A century from J2000, either way."""
_NAME = re.compile(r"\.Station\.([^.\s]+)\.(Trop\.\w+|State\.Pos\.[XYZ])")
_KEYS = {
    "Trop.WetZ": "zwd_mm",
    "Trop.DryZ": "zhd_mm",
    "Trop.GradNorth": "north_gradient_mm",
    "Trop.GradEast": "east_gradient_mm",
}


def read_tdp(file: InputFile) -> TroposphereFile:
    lines = [(number, line) for number, line in rows.numbered(file.text) if not line.lstrip().startswith("#")]
    last_name = file.text[-200:].rpartition(" ")[2]
    if not last_name.endswith("\n") and re.search(rf" {re.escape(last_name)}\S", file.text) and last_name:
        raise InputError("The file is cut off in its last line.")
    found: dict[str, dict[str, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    for name, values in rows.parsed(lines, _row, "a time, a nominal value, an estimate, a sigma and a name"):
        if parts := _NAME.fullmatch(name):
            found[parts[1]][parts[2]].append(values)
    notices = [rows.FROM_GPS_TIME]
    if unknown := {name for own in found.values() for name in own if name.startswith("Trop")} - _KEYS.keys():
        notices.append(f"These parameters were not read: {', '.join(sorted(unknown)[:10])}.")
    sites = [
        site
        for name, own in sorted(found.items())
        if "Trop.WetZ" in own
        for site in _site(name, {key: np.array(table) for key, table in own.items()}, notices)
    ]
    if not sites:
        raise InputError("The GipsyX file has no parameter .Station.NAME.Trop.WetZ.")
    return TroposphereFile("GipsyX tdp", "gnss", "GNSS GipsyX", tuple(sites), tuple(dict.fromkeys(notices)))


def _row(line: str) -> tuple[str, list[float]]:
    """The name, and the time, estimate and sigma."""
    *words, name = line.split(maxsplit=4)
    seconds, _, value, sigma = rows.floats(words, 4)
    if not abs(seconds) < _LONGEST_S or (".Trop." in name and not abs(value) < 1e9):
        raise ValueError(line)
    return name.strip(), [seconds, value, min(sigma, 1e9)]


def _site(name: str, tables: dict[str, Floats], notices: list[str]) -> tuple[Site, ...]:
    """Each parameter has epochs of its own, so they are laid end to end."""
    parts = {key: tables[title] for title, key in _KEYS.items() if title in tables}
    if "zhd_mm" in parts:
        wet, dry = parts["zwd_mm"], parts["zhd_mm"][parts["zhd_mm"][:, 0].argsort()]
        parts["ztd_mm"] = wet + np.outer(np.interp(wet[:, 0], dry[:, 0], dry[:, 1]), [0, 1, 0])
        if len(wet) > 1 and not np.ptp(dry[:, 1]):
            notices.append("DryZ is constant, so WetZ also holds the changes of the hydrostatic delay.")
    seconds, value_m, sigma_m = np.concatenate(list(parts.values())).T
    owner = np.repeat(list(parts), [len(part) for part in parts.values()])
    columns = {key: (np.where(owner == key, 1000 * value_m, np.nan), 1000 * sigma_m) for key in parts}
    position_m = np.array(
        [np.median(tables.get(f"State.Pos.{axis}", np.zeros((1, 3)))[:, 1]) for axis in "XYZ"]
    )
    epoch = gps_to_utc(shifted(np.full(len(seconds), _J2000_GPS), seconds))
    placed = {name: position_m} if rows.on_earth(position_m) else {}
    return rows.sites_of([name] * len(epoch), epoch, columns, notices, placed)

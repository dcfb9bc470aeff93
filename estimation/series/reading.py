"""Any file of tropospheric series, told by its content."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from estimation.errors import InputError
from estimation.formats import recognition
from estimation.formats.input_file import InputFile
from estimation.formats.questions import Ambiguity, Answers, in_member
from estimation.formats.table import station_name
from estimation.formats.troposphere.ray_traced import RayTracedDelays
from estimation.formats.troposphere.records import RadiometerRecord, Site, TroposphereFile
from estimation.formats.troposphere.vmf import Orography, VmfGrid, VmfSite
from estimation.series.colocation import Weather, are_apart, site_code, wet_delay
from estimation.series.joining import joined_files
from estimation.series.radiometer import in_the_zenith
from estimation.series.weather_model import from_rays, from_site_wise
from estimation.timeseries import Series

_Content = TroposphereFile | RadiometerRecord | RayTracedDelays | dict[str, VmfSite] | VmfGrid | Orography


@dataclass(frozen=True)
class WetDelays:
    by_station: Mapping[str, Series]
    """In millimetres. A file that names no station has one series, under the empty name."""
    notices: tuple[str, ...]


def read_troposphere(
    data: bytes | IO[bytes], answers: Answers, name: str = ""
) -> TroposphereFile | VmfGrid | Orography:
    """A grid and its orography give series only together, and only at given stations."""
    return _read(InputFile(data, name, answers))


def _read(file: InputFile) -> TroposphereFile | VmfGrid | Orography:
    found = recognition.format_for(recognition.TROPOSPHERE, file, "a tropospheric series")
    if file.is_archive:
        return _read_archive(file)
    content: _Content = (found or recognition.DELAY_TABLE).read(file)
    if isinstance(content, RadiometerRecord):
        return in_the_zenith(content)
    if isinstance(content, RayTracedDelays):
        return from_rays(content)
    return from_site_wise(content) if isinstance(content, dict) else content


def _read_archive(archive: InputFile) -> TroposphereFile:
    """Its series joined. Files that hold none are named in a notice; a damaged series refuses the whole."""
    parts, others = {}, []
    for file in recognition.files_in(archive):
        with in_member(file.name):
            found = recognition.identify(file)
            is_series = found and found.reader and recognition.TROPOSPHERE in found.destinations
            if is_series and isinstance(content := _read(file), TroposphereFile):
                parts[file.name] = content
            else:
                others.append(file.name)
    if not parts:
        raise InputError(f"The archive holds no tropospheric series: {listed(others, 5) or 'it is empty'}.")
    notices = [f"These files hold no series, and were not read: {listed(others, 5)}."] if others else []
    return joined_files(parts, notices)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before a message, and after a question the option that answers it."""
    try:
        yield
    except Ambiguity as question:
        choices = "|".join(question.choices) if len(question.choices) < 20 else "VALUE"
        raise InputError(f"{path}: {question} Answer with --assume {question.key}={choices}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_sites(path: Path, station: str | None, answers: Answers) -> tuple[dict[str, Site], list[str]]:
    """A file's sites by name, or only the one asked for, and the notices. Long GNSS names are shortened."""
    with naming(path):
        content = read_troposphere(path.read_bytes(), answers, path.name)
        if not isinstance(content, TroposphereFile):
            raise InputError("A VMF grid or orography holds no station's series. Upload both to the site.")
        codes = [site_code(site.name) for site in content.sites]
        sites = {
            code if codes.count(code) == 1 else site.name: site
            for code, site in zip(codes, content.sites, strict=True)
        }
        if station and list(sites) != [""]:
            wanted = station_name(station)
            if (name := next((name for name in (wanted, site_code(wanted)) if name in sites), None)) is None:
                raise InputError(f"There is no station {station}. The file has {listed(list(sites))}.")
            sites = {name: sites[name]}
    return sites, [f"{path}: {notice}" for notice in content.notices]


def read_weather(paths: Sequence[Path], answers: Answers) -> tuple[dict[str, list[Weather]], list[str]]:
    """The pressures and hydrostatic delays of further files, by site, and the notices."""
    found: dict[str, list[Weather]] = {}
    notices = []
    for path in paths:
        sites, more = read_sites(path, None, answers)
        notices += more
        weather = {name: Weather.at(path.name, site) for name, site in sites.items()}
        if not any(len(one.pressure_hpa.epoch) or len(one.hydrostatic_mm.epoch) for one in weather.values()):
            raise InputError(f"{path}: The file holds neither a pressure nor a hydrostatic delay.")
        for name, one in weather.items():
            found.setdefault(name, []).append(one)
    return found, notices


def weather_for(site: Site, weather: Mapping[str, Sequence[Weather]], n_sites: int) -> list[Weather]:
    """By position where both have one, and else by name. Two single sites belong together."""

    def serves(name: str, one: Weather) -> bool:
        if site.position_m is not None and one.position_m is not None:
            return not are_apart(site.position_m, one.position_m)
        return len(weather) == n_sites == 1 or name == site_code(site.name)

    return [one for name, own in weather.items() for one in own if serves(name, one)]


def read_wet_delays(
    path: Path, station: str | None = None, answers: Answers | None = None, weather: Sequence[Path] = ()
) -> WetDelays:
    """A total delay that cannot be made a wet delay stands in for it, as the two vary alike."""
    sites, notices = read_sites(path, station, answers or {})
    by_site, more = read_weather(weather, answers or {})
    by_station, notices = {}, notices + more
    for name, site in sites.items():
        series, notes = wet_delay(site, models=weather_for(site, by_site, len(sites)))
        if not len(series.epoch) and "ztd_mm" in site.series:
            series, notes = (
                site.series["ztd_mm"],
                ["The file has no pressure, so its total delays were used."],
            )
        notices += [f"{path}: {note}" for note in notes]
        if len(series.epoch):
            by_station[name] = series
    if not by_station:
        raise InputError(f"{path}: The file holds neither delays nor water vapour.")
    return WetDelays(by_station, tuple(dict.fromkeys(notices)))


def wet_delay_pair(
    first: Site, second: Site, further: Sequence[Weather] = ()
) -> tuple[Series, Series, list[str]]:
    """Each site may borrow the other's weather. Two total delays without any are compared as they are."""
    is_elsewhere = are_apart(first.position_m, second.position_m)
    weather = [[] if is_elsewhere else [Weather.at("the other file", site)] for site in (second, first)]
    (one, notes), (other, other_notes) = (
        wet_delay(first, models=[*further, *weather[0]]),
        wet_delay(second, models=[*([] if is_elsewhere else further), *weather[1]]),
    )
    if "ztd_mm" in first.series and "ztd_mm" in second.series and not (len(one.epoch) and len(other.epoch)):
        return (
            first.series["ztd_mm"],
            second.series["ztd_mm"],
            ["There is no pressure, so total delays were compared."],
        )
    return one, other, notes + other_notes


def listed(names: Sequence[str], most: int = 20) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")

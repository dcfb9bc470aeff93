"""The real vgosDB sessions as their correlators gave them, and their analysts' answers to compare with."""

import io
import posixpath
import tarfile
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import lru_cache

import numpy as np

from estimation.delay.model import model_delays
from estimation.formats.sessions.vgosdb.database import open_database
from estimation.formats.sessions.vgosdb.reader import read_vgosdb
from estimation.formats.sessions.vgosdb.wrapper import is_wrapper, stub, version_of
from estimation.products.outputs import baseline_lengths
from estimation.session.analysis import SIGNS
from estimation.session.resolving.ionosphere import effective_frequencies, ionosphere_s
from harness.vgosdb import Repeated, vgosdb_of

SESSIONS = (
    "20APR04XK",
    "21APR06VI",
    "20APR06XK",
    "20230511-r41102",
    "20APR06XA",
    "21DEC20XA",
    "20DEC22VG",
    "14MAY06XA",
)
_ANALYSTS_STUBS = ("cal-slantpathionogroup", "cal-slantpathionophase", "clockbreak", "groupblweights")


@lru_cache(maxsize=1)
def archive_files(path):
    return unpacked(path.read_bytes())


def unpacked(archive):
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        return {member.name: tar.extractfile(member).read() for member in tar if member.isfile()}


def unedited(files, version=5, *, frequencies=True):
    """Without the analyst's files, and without wrappers that list them or are of a later version."""

    def stays(path):
        if is_wrapper(path):
            return version_of(path) <= version and b"ObsEdit" not in files[path]
        unwanted = _ANALYSTS_STUBS if frequencies else (*_ANALYSTS_STUBS, "efffreq")
        return posixpath.basename(posixpath.dirname(path)) != "ObsEdit" and stub(path) not in unwanted

    return {path: data for path, data in files.items() if stays(path)}


def database_of(files):
    return open_database([path for path in files if is_wrapper(path)], files.get)


def session_of(files):
    return read_vgosdb(database_of(files))


@dataclass(frozen=True)
class Answers:
    counts: dict
    ionosphere_s: np.ndarray
    used: np.ndarray

    @classmethod
    def of(cls, files):
        database, observations = database_of(files), session_of(files).observations
        counts = {
            band: database.require("observation", "NumGroupAmbig", band).column(
                "NumGroupAmbig", rows=len(observations)
            )
            for band in database.bands("NumGroupAmbig")
        }
        return cls(counts, observations.ionosphere_s, observations.rejection == "")


def rows_of(record, rows):
    """A session, its modelled delays or its answers, with only some of the observations."""
    if isinstance(record, np.ndarray):
        return record[rows] if len(record) == len(rows) else record
    if isinstance(record, dict):
        return {key: rows_of(value, rows) for key, value in record.items()}
    if isinstance(record, tuple):
        return tuple(rows_of(value, rows) for value in record)
    if is_dataclass(record):
        return replace(
            record, **{each.name: rows_of(getattr(record, each.name), rows) for each in fields(record)}
        )
    return record


def less_station_constants(pairs, values):
    """The values less a constant for each station, by least absolute values."""
    design, weight = np.eye(pairs.max() + 1)[pairs].transpose(0, 2, 1) @ SIGNS, np.ones(len(values))
    for _ in range(12):
        values = values - design @ np.linalg.lstsq(design.T * weight @ design, design.T * weight @ values)[0]
        weight = 1 / (np.abs(values) + 1e-3 * np.abs(values).mean() + 1e-30)
    return values


def agreement(resolution, answers):
    """The share of the analyst's observations that we resolve as they did, in every band."""
    session, used = resolution.session, answers.used
    same = session.observations.rejection[used] == ""
    for band in session.fringes.bands:
        apart_ns = ((resolution.counts[band.name] - answers.counts[band.name]) * band.ambiguity_s * 1e9)[used]
        same &= np.abs(less_station_constants(session.observations.station[used], apart_ns)) < 1
    return same.mean()


def ionosphere_rms_ps(resolution, answers):
    """Of our ionosphere less the analyst's, after a constant for each station."""
    observations = resolution.session.observations
    both = answers.used & (observations.rejection == "")
    apart_ps = (observations.ionosphere_s - answers.ionosphere_s)[both] * 1e12
    return np.sqrt(np.mean(less_station_constants(observations.station[both], apart_ps) ** 2))


def with_jump(session, station, epoch, size_ns, bands="XS", *, single_band=True):
    """A jump at a station, after which the fringe fitter still follows the single-band delay."""
    index = [each.name for each in session.stations].index(station)
    observations = session.observations
    jump_s = size_ns * 1e-9 * ((observations.station == index) @ SIGNS) * (observations.epoch >= epoch)

    def jumped(band):
        seen_s, spacing_s = jump_s * single_band, np.where(band.ambiguity_s > 0, band.ambiguity_s, 1)
        wrap_s = spacing_s * np.round((jump_s - seen_s) / spacing_s)
        return replace(
            band,
            group_delay_s=band.group_delay_s + jump_s - wrap_s,
            single_band_delay_s=band.single_band_delay_s + seen_s,
        )

    changed = tuple(jumped(band) if band.name in bands else band for band in session.fringes.bands)
    return replace(session, fringes=replace(session.fringes, bands=changed))


def with_analysts_integers(resolution, answers):
    """Our ionosphere, had each station the analyst's whole spacings: no observation can tell those."""
    session, used = resolution.session, answers.used
    pairs, delays_s = session.observations.station, []
    for band in session.fringes.bands:
        apart_s = np.nan_to_num((answers.counts[band.name] - resolution.counts[band.name]) * band.ambiguity_s)
        common_s = np.zeros(len(used))
        common_s[used] = apart_s[used] - less_station_constants(pairs[used], apart_s[used] * 1e9) / 1e9
        delays_s.append(band.full_delay_s(resolution.counts[band.name]) + common_s)
    frequencies_mhz = [
        effective_frequencies(b, legacy_sidebands=True).group_mhz for b in session.fringes.bands
    ]
    observations = replace(session.observations, ionosphere_s=ionosphere_s(*delays_s, *frequencies_mhz))
    return replace(resolution, session=replace(session, observations=observations))


def among(session, names):
    """Which observations a sub-network has."""
    inside = np.array([station.name in names for station in session.stations])
    return inside[session.observations.station].all(axis=1)


def length_differences(solution, reference):
    """Of each baseline that both have, in the reference's sigmas; nothing where coordinates were fixed."""
    known = {(first, second): rest for first, second, *rest in baseline_lengths(reference) if rest[1] > 0}
    return [
        abs(length_m - known[first, second][0]) * 1000 / known[first, second][1]
        for first, second, length_m, _ in baseline_lengths(solution)
        if (first, second) in known
    ]


def correlators_database(session, seed=0):
    """A simulated session as version 3: with random ambiguities, and an ionosphere in both bands."""
    rng, database, observations = np.random.default_rng(seed), vgosdb_of(session), session.observations
    n, pairs = len(observations), observations.station
    slant_s = (
        rng.uniform(2e-10, 6e-10, len(session.stations))[pairs] * model_delays(session).wet_mapping ** 0.5
    )
    clean_s = observations.group_delay_s - observations.ionosphere_s
    for path in [path for tables in database.tables.values() for path in tables]:
        if path.startswith(("ObsEdit", "ObsDerived", "Solve")):
            database.remove(path)
    for band, frequency_mhz, spacing_s in (("X", 8500.0, 50e-9), ("S", 2290.0, 100e-9)):
        delay_s = clean_s + slant_s @ SIGNS * (8500 / frequency_mhz) ** 2
        single_s = (
            delay_s
            + rng.uniform(-40e-9, 40e-9, len(session.stations))[pairs] @ SIGNS
            + rng.normal(0, 8e-9, n)
        )
        database.table(f"Observables/GroupDelay_b{band}.nc")["GroupDelay"] = delay_s + spacing_s * np.round(
            (single_s - delay_s) / spacing_s
        )
        database.tables["Observation"] |= {
            f"Observables/SBDelay_b{band}.nc": {"SBDelay": single_s, "SBDelaySig": Repeated(8e-9, n)},
            f"Observables/ChannelInfo_b{band}.nc": {
                "ChannelFreq": Repeated(frequency_mhz + np.array([-40.0, 0, 40]), n),
                "ChanAmpPhase": Repeated(np.ones((3, 2)), n),
                "NumSamples": Repeated(np.ones((3, 2)), n),
                "SampleRate": Repeated(16e6, n),
            },
        }
    return {path.replace("_V004_", "_V003_"): content for path, content in database.files().items()}

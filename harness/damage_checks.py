"""What each parser promises of a damaged file. The property tests draw a few cases, and the fuzzing many."""

import bz2
import gzip
import io
import lzma
import zipfile
from contextlib import suppress
from datetime import datetime
from functools import cache

import numpy as np
import openpyxl

from estimation.delay.model import model_delays
from estimation.delay.options import ModelOptions
from estimation.errors import InputError
from estimation.formats.catalogues.loading import read_loading
from estimation.formats.text import read_text
from estimation.formats.troposphere.records import TroposphereFile
from estimation.frames.breaks import read_breaks
from estimation.frames.build import build_frame
from estimation.frames.inputs import read_coordinates
from estimation.frames.settings import FrameSettings
from estimation.frames.simulation import Network, coordinates_csv, simulate
from estimation.products.frame_outputs import FRAME_FILES
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.series.colocation import wet_delay
from estimation.series.reading import read_troposphere
from harness import producer_files as producers
from harness import reference_files
from harness import troposphere_files as made
from harness.damage import damaged, read_or_refuse
from harness.frame_files import BREAK_LIST, EPHEDISP, LOADING_TABLE, session_sinex
from harness.simulated import small_ngs, small_session
from harness.vgosdb import tar_bytes, vgosdb_of, zip_bytes

TEXT = "".join(f"Ny-Ålesund {number}\n" for number in range(200))
WITH_A_CHECKSUM = (gzip.compress, bz2.compress, lzma.compress, lambda data: zip_bytes({"a.txt": data}))
TINY = {"stations": 3, "hours": 1}
TROPOSPHERE_SAMPLES = [
    *(
        text.encode()
        for text in (made.SINEX_TRO, made.COST_716, made.LINE_OF_SIGHT, made.LEVEL_2, made.VMF3_SITES)
    ),
    made.rpg_file(594_811_068, [20, 21]),
    b"! Data_types: VMF3\n! Epoch: 2020 01 01 00 00\n"
    b"45 0 1 1 2 .1\n45 180 1 1 2 .1\n-45 0 1 1 2 .1\n-45 180 1 1 2 .1\n",
    b"Title\nSite;Date;Time (UTC+1);ZWD [cm];sigma\n"
    b"A;13.05.2014;10:00;8,4;0,1\nA;14 May 14;1:00 pm;1.234,5;\n",
    b"year doy hour mjd ztd_m\n2014 126 3 56783 2.4\n2014 127 4 56784 2.5\n",
    b"epoch,zwd_mm\n2014-05-06T00:00:00Z,84.3\n2014:126:03600,85\n",
    b"epoch,ZTD,ZHD,pressure\n2014-05-06,2.4,2.3,1010\n2014-05-07,2.5,2.3,1011\n",
]
PRODUCERS = {
    **producers.WET_DELAYS,
    **{
        each.__name__: each
        for each in (
            producers.pride_gradients,
            producers.gamit_o_file,
            producers.igs_final,
            producers.rinex_met,
        )
    },
    "cloudnet": cache(producers.cloudnet),
    "cloudnet_classic": cache(lambda: producers.cloudnet("NETCDF3_CLASSIC")),
}
FRAME_SAMPLES = ("coordinates", "sinex", "breaks", "ephedisp", "loading")


def compressed_file(compress, damage):
    whole = compress(TEXT.encode())
    # Without its signature it is simply another file.
    with suppress(InputError):
        assert read_text(whole[:6] + damaged(whole[6:], damage)) == TEXT


def ngs_cards(damage):
    def delays(session):
        observations = session.observations
        accepted = observations.rejection == ""
        return set(zip(observations.epoch[accepted], observations.group_delay_s[accepted], strict=True))

    whole = small_ngs(**TINY)
    if session := read_or_refuse(damaged(whole, damage)):
        assert len(delays(session) - delays(read_or_refuse(whole))) <= len(damage)


@cache
def vgosdb_files():
    return vgosdb_of(small_session(**TINY)).files()


def file_within_a_vgosdb(choice, damage):
    files = vgosdb_files()
    path = list(files)[choice % len(files)]
    read_or_refuse(tar_bytes(files | {path: damaged(files[path], damage)}, ""))


def session_archive(pack, damage):
    if session := read_or_refuse(damaged(pack(vgosdb_files()), damage)):
        assert np.array_equal(
            session.observations.group_delay_s, small_session(**TINY).observations.group_delay_s
        )


@cache
def workbook_parts():
    book = openpyxl.Workbook()
    book.active.append(["Station", "Epoch", "ZWD (mm)"])
    for hour in range(3):
        book.active.append(["Kokee", datetime(2014, 5, 6, hour), 84.3 + hour])
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}


def part_of_a_workbook(choice, damage):
    parts = workbook_parts()
    name = list(parts)[choice % len(parts)]
    with suppress(InputError):
        _tidy_values(zip_bytes(parts | {name: damaged(parts[name], damage)}))


def troposphere_file(sample, damage):
    with suppress(InputError):
        _tidy_values(damaged(sample, damage))


def producers_file(name, damage):
    """A damaged place changes at most one value of each series. Binary files have no rows to hold it."""
    whole = PRODUCERS[name]()
    whole = whole.encode() if isinstance(whole, str) else whole
    with suppress(InputError):
        found, sound = _tidy_values(damaged(whole, damage)), _tidy_values(whole)
        for key in found.keys() & sound.keys() if "cloudnet" not in name else ():
            assert len(found[key] - set().union(*sound.values())) <= _rows_touched(name, damage), key


def _rows_touched(name, damage):
    """GipsyX's total delay draws on two rows, and GAMIT's file has a second solution."""
    return len(damage) * {"gipsyx": 2, "gamit_o_file": 6}.get(name, 1)


def _tidy_values(data):
    content, values = read_troposphere(data, {"date_order": "dmy"}), {}
    for site in content.sites if isinstance(content, TroposphereFile) else ():
        for series in (*site.series.values(), wet_delay(site)[0]):
            assert np.all(np.isfinite(series.value))
            assert np.all(np.diff(series.epoch) > np.timedelta64(0))
        for key, series in site.series.items():
            values.setdefault(key, set()).update(series.value.round(3).tolist())
    return values


def producers_loading(name, damage):
    with suppress(InputError):
        found = read_loading(damaged(producers.LOADS[name]().encode(), damage), name)
        rows = {tuple(row) for series in found for row in series.displacement_mm.round(3).tolist()}
        assert len(rows - set(map(tuple, producers.LOAD_MM.tolist()))) <= len(damage)


@cache
def _network():
    return simulate(Network(5, 8, per_session=(5, 5), correlated=True)).sessions


def frame_input(name, damage):
    texts = {"coordinates": coordinates_csv(_network()), "sinex": session_sinex(_network()[0])}
    texts |= {"breaks": BREAK_LIST, "ephedisp": EPHEDISP, "loading": LOADING_TABLE}
    data = damaged(texts[name].encode(), damage)
    with suppress(InputError):
        if name == "breaks":
            read_breaks(data, {})
        elif name in ("ephedisp", "loading"):
            assert all(
                np.abs(series.displacement_mm).max() <= 1000 for series in read_loading(data, "SITE.txt")
            )
        else:
            frame = build_frame([*_network()[1:3], *read_coordinates(data, "damaged")[0]], FrameSettings())
            assert all(np.isfinite(station.series.position_mm).all() for station in frame.stations)
            assert all(write(frame) for write in FRAME_FILES.values())


@cache
def reference_samples():
    return reference_files.one_of_each(reference_files.new_year_session())


def reference_file(kind, damage):
    """It is refused in our own words, or else gives a finite model."""
    frame = ReferenceFile.from_bytes("frame", reference_samples()["frame"].encode())
    with suppress(InputError):
        file = ReferenceFile.from_bytes("damaged", damaged(reference_samples()[kind].encode(), damage))
        file.coverage()
        library, options = ReferenceLibrary([frame, file]), ModelOptions(slant_delays="ray_traced")
        delays = model_delays(reference_files.new_year_session(), library, options)
        assert np.isfinite(delays.delay_s).all()
        assert np.isfinite(delays.wet_mapping).all()

import io
from dataclasses import replace
from functools import cache

import netCDF4
import numpy as np
import pytest

from estimation import write_vgosdb
from estimation.errors import InputError
from estimation.formats.sessions.records import ClockBreak
from estimation.formats.sessions.vgosdb.wrapper import parse_wrapper, stub
from estimation.formats.sessions.vgosdb.writing.original import Original
from estimation.products.edited_database import edited_database, edited_vgosdb
from estimation.products.producer import Producer
from estimation.reference.library import ReferenceLibrary
from estimation.session.edits import Edits
from estimation.session.settings import Settings
from estimation.session.solve import solve
from harness import raw_sessions as raw
from harness.simulated import small_session
from harness.vgosdb import tar_bytes, vgosdb_of, zip_bytes

FROM_FILE = Settings(editing="file", noise_tuning="off")
FREE_TEXTS = ("CreateTime", "CreatedBy", "Program", "Subroutine", "DataOrigin")


def written(files, solution):
    original = Original.from_stream(io.BytesIO(tar_bytes(files, "")))
    return raw.unpacked(edited_database(original, solution, Producer("ABC")))


def listed(files):
    """Each file of the preferred wrapper, by what it holds."""
    database = raw.database_of(files)
    entries = parse_wrapper(database.text)
    by_name = {path.rpartition("/")[2]: content for path, content in files.items()}
    return {(stub(e.path), e.kind, e.band): by_name.get(e.path.rpartition("/")[2]) for e in entries}


def layout(content):
    """Each variable's type, attributes and dimensions, with the number of rows left open."""
    with netCDF4.Dataset("file", memory=content) as file:
        assert file.data_model == "NETCDF3_CLASSIC"
        found = {}
        for name, variable in file.variables.items():
            attributes = {key: variable.getncattr(key) for key in variable.ncattrs()}
            rows = attributes.pop("REPEAT", None)
            attributes = {k: v for k, v in attributes.items() if k not in ("StoredSize", "CreateTime")}
            dimensions = variable.dimensions
            if name in FREE_TEXTS:
                dimensions = ()
            elif rows is not None:
                dimensions = ("rows", *(each for each in dimensions if each != "DimUnity"))
            found[name] = variable.dtype, attributes, dimensions
        return found


@pytest.mark.parametrize("name", ["20APR06XA", "21APR06VI"])
def test_a_real_database_is_as_the_analysts_and_reads_back(real_data, name):
    complete = raw.archive_files(real_data / "vgosdb" / f"{name}.tgz")
    files, theirs = raw.unedited(complete), listed(complete)
    analysts = raw.session_of(complete)
    # The analyst's breaks, so that the files' sizes agree too.
    edits, library = (
        Edits(added_breaks=analysts.clock_breaks),
        ReferenceLibrary.from_folder(real_data / "reference"),
    )
    solution = solve(raw.session_of(files), FROM_FILE, library=library, edits=edits)
    new = written(files, solution)
    assert files.items() <= new.items()
    ours, before = listed(new), listed(files)
    assert theirs.keys() - ours.keys() <= {("baselineclocksetup", "", "")}
    assert len(ours.keys() - before.keys()) >= 15
    for key in ours.keys() - before.keys():
        mine, expected = layout(ours[key]), layout(theirs[key])
        assert mine.keys() == expected.keys(), key
        for variable, (dtype, attributes, dimensions) in expected.items():
            assert mine[variable][:2] == (dtype, attributes), (key, variable)
            repeated = "rows" in (*dimensions, *mine[variable][2])
            assert mine[variable][2][repeated:] == dimensions[repeated:], (key, variable)
    again = solve(raw.session_of(new), FROM_FILE, library=library)
    assert np.array_equal(again.residuals.used, solution.residuals.used)
    assert again.wrms_ps == pytest.approx(solution.wrms_ps, abs=0.01)


def test_the_ionospheres_rates_and_s_band_are_the_analysts(real_data):
    complete = raw.archive_files(real_data / "vgosdb" / "20APR06XK.tgz")
    files, used = raw.unedited(complete), raw.Answers.of(complete).used
    new = written(files, solve(raw.session_of(files), Settings(sidebands="legacy")))
    for band in "SX":
        for variable in ("Cal-SlantPathIonoGroup", "Cal-SlantPathIonoGroupSigma"):
            ours, theirs = (
                raw.database_of(each)
                .require("observation", variable[:22], band)
                .rows(variable, len(used))[used]
                for each in (new, complete)
            )
            assert ours == pytest.approx(theirs, rel=0.03, abs=0)


@cache
def simulated():
    return raw.correlators_database(small_session())


def test_hand_edits_are_written():
    session = raw.session_of(simulated())
    first, second, third = (station.name for station in session.stations[:3])
    epoch = session.observations.epoch[len(session.observations) // 2]
    edits = Edits(
        rejected=frozenset({3, 77}),
        added_breaks=(ClockBreak(first, epoch),),
        cable_factors={first: 0, second: -1},
    )
    solution = solve(session, FROM_FILE.model_copy(update={"reference_clock": third}), edits=edits)
    new = written(simulated(), solution)
    database, back = raw.database_of(new), raw.session_of(new)
    assert database.wrapper == f"{session.name}_V004_iABC_kall.wrp"
    assert f"InputWrapper {session.name}_V003_iIVS_kall.wrp" in database.text
    assert b"Clock break" in database.content(f"History/{session.name}_V004_kvlbihub.hist")
    assert np.flatnonzero(back.observations.rejection == "flagged by the analyst").tolist() == [3, 77]
    assert (back.reference_clock, [each.station for each in back.clock_breaks]) == (third, [first])
    factor = np.array([0, -1, *[1] * (len(session.stations) - 2)])[session.observations.station]
    assert session.observations.cable_s.any()
    assert np.array_equal(back.observations.cable_s, session.observations.cable_s * factor)
    again = solve(back, FROM_FILE)
    assert again.residuals.residual_ps == pytest.approx(solution.residuals.residual_ps, abs=0.05, nan_ok=True)


def test_an_analysts_database_gets_the_editings_repairs(tmp_path):
    database = vgosdb_of(small_session())
    for band, frequency_mhz in (("X", 8500.0), ("S", 2290.0)):
        frequencies = {"FreqGroupIono": np.full(len(small_session().observations), frequency_mhz)}
        database.tables["Observation"][f"ObsDerived/EffFreq_b{band}.nc"] = frequencies
    database.table("ObsEdit/GroupDelayFull_bX.nc")["GroupDelayFull"][[40, 300, 500]] += 50e-9
    (tmp_path / "a.zip").write_bytes(zip_bytes(database.files()))
    solution = solve(raw.session_of(database.files()))
    new = raw.unpacked(write_vgosdb(solution, tmp_path / "a.zip", tmp_path / "b.tgz").read_bytes())
    assert database.files().items() <= new.items()
    back = raw.session_of(new)
    assert back.version == 5
    assert back.observations.group_delay_s == pytest.approx(
        small_session().observations.group_delay_s, abs=1e-15
    )
    assert np.array_equal(solve(back, FROM_FILE).residuals.used, solution.residuals.used)


def test_a_folder_is_written_as_an_archive_is(tmp_path):
    for path, content in simulated().items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_bytes(content)
    solution = solve(raw.session_of(simulated()), FROM_FILE)
    expected = written(simulated(), solution).keys()
    for source in (tmp_path, next(tmp_path.glob("*/*.wrp"))):
        assert raw.unpacked(edited_vgosdb(source, solution, Producer("ABC"))).keys() == expected
    with pytest.raises(InputError, match="earlier release"):
        edited_vgosdb(tmp_path, replace(solution, corrections=None))

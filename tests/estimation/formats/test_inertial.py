import io
import tarfile

import numpy as np
import pytest
from hypothesis import given, settings

from estimation.errors import InputError
from estimation.formats.inertial.models import read_gravity_model
from estimation.formats.inertial.survey import read_survey
from estimation.formats.inertial.writer import survey_zip
from estimation.formats.recognition import recognise
from harness import survey_files
from harness.damage import DAMAGE
from harness.survey_files import GNSS, ICGEM, IMU, KF_GINS_GNSS, KF_GINS_IMU, RATES, RTKLIB
from harness.surveys import tiny_simulation


def packed(files):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        for name, text in files.items():
            (member := tarfile.TarInfo(f"day/{name}")).size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    return stream.getvalue()


@pytest.mark.parametrize(
    "files",
    [
        {"imu.csv": IMU, "gnss.csv": GNSS},
        {"IMU.txt": "\ufeff" + RATES, "rover.pos": RTKLIB},
        {"Leador.txt": KF_GINS_IMU, "RTK.txt": KF_GINS_GNSS, "notes.md": "Sunny."},
    ],
)
def test_every_form_of_a_run_gives_the_same(files):
    survey = read_survey(packed(files))
    assert recognise(packed(files)).name == "survey"
    assert survey.samples.angle_rad == pytest.approx(np.tile([0, 0, 0.001], (4, 1)))
    assert survey.samples.velocity_m_s[:, 2] == pytest.approx(-0.98)
    assert survey.fixes.time_s.tolist() == [10, 11, 12]
    assert survey.fixes.place[0] == pytest.approx([np.radians(47.5), np.radians(11.25), 900])
    assert survey.fixes.sigma_m[0].tolist() == [0.01, 0.02, 0.03]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"imu.csv": IMU.replace("10.2", "10.1")}, "imu.csv: The time 10.1000 s is repeated"),
        ({"imu.csv": IMU.replace("10.1", "10.7")}, "out of order"),
        ({"imu.csv": IMU.replace("0.001", "", 1)}, "lacks a value"),
        ({"gnss.csv": GNSS.replace("47.5", "147.5")}, "swapped"),
        (
            {"ties.csv": "latitude_deg,longitude_deg,height_m,gravity_m_s2\n47,11,900,980551\n"},
            "another unit",
        ),
    ],
)
def test_a_fault_is_named(files, cause):
    with pytest.raises(InputError, match=cause):
        read_survey(packed({"imu.csv": IMU, "gnss.csv": GNSS} | files))


def test_a_written_run_is_read_back_from_a_stream():
    run = next(tiny_simulation().runs())
    read = read_survey(io.BytesIO(survey_zip(run)), "run.zip")
    assert (read.name, read.ties.names) == ("run", run.ties.names)
    assert np.abs(read.samples.angle_rad - run.samples.angle_rad).max() < 1e-12
    assert np.abs(read.ties.observed[:, 0] - run.ties.observed[:, 0]).max() < 1e-8


def test_icgems_format_is_told_and_read():
    model = read_gravity_model(ICGEM.encode())
    assert recognise(ICGEM.encode()).name == "gravity_model"
    assert (model.radius_m, model.cosine[0, 0], model.cosine[2, 0]) == (6378136.3, 1, -0.484e-3)


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?"])
def test_a_row_that_begins_with_a_spreadsheet_error_is_no_comment(tmp_path, error):
    ties = f"latitude_deg,longitude_deg,height_m,xi_arcsec\n{error},11.25,900,3\n47.5,11.25,900,4\n"
    for name, text in {"imu.csv": IMU, "gnss.csv": GNSS, "ties.csv": ties}.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="lacks its latitude"):
        read_survey(tmp_path)


@pytest.mark.parametrize("name", survey_files.FORMATS)
def test_the_samples_for_damage_are_sound(name):
    assert survey_files.read_damaged(name, [])


@pytest.mark.parametrize("name", survey_files.FORMATS)
@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(damage=DAMAGE)
def test_damage_gives_a_message_or_a_sound_record(name, damage):
    survey_files.survey_file(name, damage)

"""Catalogues whose own words change their meaning, and ray-traced delays in the delay model."""

from datetime import timedelta

import numpy as np
import pytest

from estimation.delay.inputs import Footprint
from estimation.delay.model import model_delays, references_used
from estimation.delay.options import ModelOptions
from estimation.formats.catalogues.eop_series import EopSeries
from estimation.formats.catalogues.icrf import read_source_catalogue
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.units import SPEED_OF_LIGHT_M_PER_S
from harness import producer_files as made
from harness import reference_files as files

RAY_TRACED = ModelOptions(slant_delays="ray_traced")


def library_of(**texts):
    return ReferenceLibrary(ReferenceFile.from_bytes(name, text.encode()) for name, text in texts.items())


@pytest.mark.parametrize(
    ("heading", "arcsec", "expected_mas"),
    [("dPsi dEps", -0.0009, 0), ("", -0.009, 0), ("dX dY", -0.0009, -0.9)],
)
def test_offsets_of_the_old_nutation_are_left_out_with_a_finding(heading, arcsec, expected_mas):
    days = (f"2020 1 1 {mjd} 0.1 0.3 -0.2 0.002 {arcsec:.6f} -0.000300\n" for mjd in range(58845, 58855))
    text = f"Date MJD x y UT1-UTC LOD {heading}\n{''.join(days)}"
    assert EopSeries(text).rows(0, 1e6).value[0, 3] == pytest.approx(expected_mas)
    findings = model_delays(files.new_year_session(), library_of(c04=text)).findings
    assert any("dψ and dε" in each.text for each in findings) == (not expected_mas)


def test_only_a_flag_or_the_title_makes_a_source_defining():
    row = "ICRF J011000.0+200000  010{}+197 {} 01 10 00.00000000  20 00 00.0000000  0.00003 0.0009\n".format
    assert not read_source_catalogue(
        f"Coordinates of 2 VCS only sources\n{row(1, '')}{row(2, '')}"
    ).defining.any()
    assert read_source_catalogue(row(1, "D V") + row(2, "")).defining.tolist() == [True, False]


@pytest.mark.parametrize(("write", "late_s"), [(made.trp, 0), (made.trp, 37), (made.radiate, 0)])
def test_a_tilt_in_the_rays_enters_each_delay_and_the_a_priori_gradient(write, late_s):
    """The tags may be UTC, as RADIATE writes them, or TAI, as their label says."""
    session = files.new_year_session()
    plain = model_delays(session)

    def traced(north_m):
        rays = [
            (ray[0], ray[1] + timedelta(seconds=late_s), *ray[2:])
            for ray in made.rays_of(session, plain, 0.1, north_m)
        ]
        return model_delays(session, library_of(rays=write(rays)), RAY_TRACED)

    level, tilted = traced(0), traced(0.002)
    expected_m = 0.002 * plain.gradient_mapping * np.cos(plain.azimuth_rad) @ [-1, 1]
    assert (tilted.delay_s - level.delay_s) * SPEED_OF_LIGHT_M_PER_S == pytest.approx(expected_m, abs=3e-4)
    assert np.abs(expected_m).max() > 0.02
    assert (tilted.apriori_gradient_m - level.apriori_gradient_m)[0] == pytest.approx([0.002, 0], abs=2e-5)
    assert tilted.models["slant_delays"] == "rays"
    assert not any("no ray-traced" in each.text for each in tilted.findings)


def test_rays_count_only_when_asked_for_and_a_station_without_is_named():
    session = files.new_year_session()
    plain, first = model_delays(session), session.stations[0].name
    library = library_of(rays=made.trp([ray for ray in made.rays_of(session, plain) if ray[0] != first]))
    assert np.array_equal(model_delays(session, library).delay_s, plain.delay_s)
    assert references_used(Footprint.of(session), library, ModelOptions()) == ()
    assert references_used(Footprint.of(session), library, RAY_TRACED) == (library.files[0].checksum,)
    findings = model_delays(session, library, RAY_TRACED).findings
    assert any(f"no ray-traced delay for {first}" in each.text for each in findings)


def test_loading_under_a_domes_number_moves_its_station():
    session = files.new_year_session()
    names, rows = (
        files.station_names(session.stations),
        "".join(f"{mjd}.0 0.0 0.0 10.0\n" for mjd in (58848, 58851)),
    )
    library = library_of(names=names, **{"9000_90001S001_NEU.era5ib": rows})
    delays = model_delays(session, library)
    assert np.abs(delays.loading_s["nontidal_loading"]).max() * SPEED_OF_LIGHT_M_PER_S == pytest.approx(
        0.01, rel=0.3
    )
    assert len(delays.references) == 2

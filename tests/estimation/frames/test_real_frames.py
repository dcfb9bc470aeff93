from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from estimation.formats.catalogues.loading import read_loading
from estimation.formats.sinex.reader import parse_sinex
from estimation.formats.text import read_text
from estimation.frames import inputs
from estimation.frames.breaks import read_breaks
from estimation.frames.build import Background, build_frame
from estimation.frames.comparison import compare_frames
from estimation.frames.inputs import read_coordinates
from estimation.frames.loading_noise import MEAN_NOISE, series_at, station_noise
from estimation.frames.settings import FrameSettings
from estimation.geodesy.ellipsoid import up_east_north
from estimation.geodesy.helmert import EARTH_RADIUS_M, fit_helmert
from estimation.reference.station_motion import years_since

ITRF2020 = "reference/ITRF2020_VLBI.SSC.txt"
OTHERS = ["frames/ITRF2008_VLBI.SSC.txt", "frames/ITRF2020-IVS-TRF.SSC.txt", "frames/IVS_TRF2019d.SSC.txt"]
EPOCH = np.datetime64("2010-01-01", "ns")


@pytest.mark.parametrize("noise_scale", [0, 0.1])
def test_gsfc_velocities_agree_with_itrf2020(real_data, published, noise_scale):
    sessions, _ = read_coordinates(
        (real_data / "frames/gsfc-2017-2020-stations.csv").read_bytes(), "gsfc.csv"
    )
    itrf = published(ITRF2020)
    frame = build_frame(sessions, FrameSettings(noise_scale=noise_scale), Background(datum=itrf))

    counts = Counter(name for session in sessions for name in session.station)
    stations = [frame.station(name) for name, count in counts.items() if count >= 50]
    velocity = {point.name: 1000 * point.segments[-1].velocity_m_per_year for point in itrf.points}
    difference = [
        up_east_north(s.origin_m) @ (s.segments[-1].velocity_mm_per_year - velocity[s.name]) for s in stations
    ]
    assert len(stations) == 14
    assert np.sqrt(np.mean(np.square(difference), axis=0))[1:].max() < 2
    assert frame.transformation_sigma_mm.all()


def test_published_frames_differ_by_millimetres(published):
    for first, second in combinations(map(published, [ITRF2020, *OTHERS]), 2):
        comparison = compare_frames(first, second, epoch=EPOCH)
        assert comparison.fitted.sum() >= 20
        assert np.abs(comparison.offset_mm.value).max() < 5
        assert np.abs(comparison.rate_mm_per_year.value).max() < 0.5


def test_planted_parameters_are_recovered(published):
    offset_mm, rate = np.array([3.0, -7, 11, 4, -2, 6, -5]), np.array([0.3, 0.1, -0.8, -0.4, 0.6, 0.2, 0.5])

    def displacement_m(parameters_mm, position_m):
        turned = np.cross(parameters_mm[3:6], position_m) + parameters_mm[6] * position_m
        return (parameters_mm[:3] + turned / EARTH_RADIUS_M) / 1000

    def planted(segment):
        then_mm = offset_mm + rate * years_since(EPOCH, segment.epoch)
        return replace(
            segment,
            position_m=segment.position_m + displacement_m(then_mm, segment.position_m),
            velocity_m_per_year=segment.velocity_m_per_year + displacement_m(rate, segment.position_m),
        )

    frame = published(OTHERS[0])
    points = tuple(replace(point, segments=tuple(map(planted, point.segments))) for point in frame.points)
    comparison = compare_frames(frame, replace(frame, points=points), epoch=EPOCH)
    assert comparison.offset_mm.value == pytest.approx(offset_mm, abs=1e-5)
    assert comparison.rate_mm_per_year.value == pytest.approx(rate, abs=1e-6)


def test_the_discontinuity_list_tells_earthquakes_from_repairs(real_data):
    breaks, unknown = read_breaks((real_data / "frames/VLBI-DISCONT.txt").read_bytes(), {})
    tsukuba = [(str(each.epoch)[:10], each.kind) for each in breaks if each.station == "TSUKUB32"]
    assert tsukuba == [("1999-05-01", "position"), ("2011-03-11", "earthquake")]
    assert len(breaks) + len(unknown) == 31


def test_monthly_hydrology_says_that_it_is_coarse(real_data):
    path = real_data / "loading/hydrology/FORTLEZA_CMTE.txt"
    noise = station_noise(series_at(read_loading(path.read_bytes(), path.name), "FORTLEZA", None), 30)
    assert noise.is_coarse
    assert noise.source == "hydrology, lags of 30 to 122 days"
    assert 0.001 < noise.psd[0] < 0.1


def test_a_single_epoch_of_loading_leaves_the_mean_noise(real_data):
    loading = read_loading((real_data / "loading/imls_merra2_excerpt.eph").read_bytes(), "a.eph")
    (nearby,) = series_at(loading, "WETTZELL", np.array([4075539.6, 931735.6, 4801629.6]))
    assert nearby.displacement_mm[0] == pytest.approx([-5.1, -2.02, 1.7])
    assert station_noise([nearby], 30) is MEAN_NOISE


@pytest.mark.parametrize(
    ("file_name", "name", "count"), [("16JAN07XE_gsf2014a", "16JAN07XE", 7), ("21DEC20XA", "21DEC20XA", 14)]
)
def test_real_sinex_gives_coordinates_with_their_covariance(real_data, file_name, name, count):
    data = (real_data / f"sinex/{file_name}.snx.gz").read_bytes()
    (session,), _ = read_coordinates(data, "upload.gz")
    sigma_mm = [
        1000 * each.sigma for each in parse_sinex(read_text(data)).estimates if each.kind.startswith("STA")
    ]
    assert (session.name, len(session.station), "WETTZELL" in session.station) == (name, count, True)
    # Normal equations are solved with the sources held, which makes the sigmas smaller.
    assert 0.5 < np.median(np.sqrt(np.diag(session.covariance_mm2)) / sigma_mm) < 1.001
    assert np.count_nonzero(session.covariance_mm2) == (3 * count) ** 2


def test_normal_equations_alone_give_the_files_own_estimates(real_data):
    sinex = parse_sinex(read_text((real_data / "sinex/21DEC20XA.snx.gz").read_bytes()))
    stated, solved = (inputs._from_sinex(each, "a") for each in (sinex, replace(sinex, estimates=())))
    residual_mm = fit_helmert(stated.position_m, 1000 * (solved.position_m - stated.position_m)).residual
    assert np.median(np.abs(residual_mm)) < 2

"""The site's statistics on real and simulated data, against a few lines of NumPy and against the truth."""

import io

import numpy as np
import pytest

from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.settings import Settings
from estimation.simulation.files import session_files
from harness.external_data import send, statistics_by_name
from harness.simulated import small_campaign
from vlbihub.comparisons.models import Comparison
from vlbihub.demo.building import Demo
from vlbihub.demo.external import add_external_series
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution


def seconds_and_delays(text, station):
    rows = np.loadtxt(io.StringIO(text), str, delimiter=",", skiprows=1)
    rows = rows[rows[:, 0] == station]
    return np.char.rstrip(rows[:, 1], "Z").astype("datetime64[ms]").astype(float) / 1000, rows[:, 2].astype(
        float
    )


@pytest.mark.parametrize(
    ("session_file", "table_file"),
    [("vgosdb/14MAY06XA*", "14MAY06XA-gasv-zwd.csv"), ("ngs-2019/19APR08XA*", "occam-zwd/19APR08XA.csv")],
)
def test_real_sessions_against_other_programs(
    real_data, project, analyst, api_of, run_jobs, session_file, table_file
):
    api, path = api_of(analyst), next(real_data.glob(session_file))
    session, _ = import_session(project, path.read_bytes(), path.name, solve=False)
    for estimator in ("kf", "lsm"):
        request_solution(session, Settings(estimator=estimator, editing="file", noise_tuning="off"))
    run_jobs()
    table = (real_data / "expected" / table_file).read_text()
    matched = [site["site"] for site in send(api, table)["series"] if site["match"] == "name"]
    assert len(matched) >= 7
    for solution in session.solutions.all():
        ours = api.get(f"/api/solutions/{solution.pk}/zwd.csv").text
        for station in matched:
            (time_s, zwd_mm), (their_s, their_mm) = (
                seconds_and_delays(ours, station),
                seconds_and_delays(table, station),
            )
            after = np.searchsorted(time_s, their_s).clip(1, len(time_s) - 1)
            bridged = (time_s[after] - time_s[after - 1] <= 3600) | np.isin(their_s, time_s)
            differences = (np.interp(their_s, time_s, zwd_mm, np.nan, np.nan) - their_mm)[bridged]
            differences = differences[np.isfinite(differences)]
            expected = [
                len(differences),
                differences.mean(),
                np.sqrt(np.mean(differences**2)),
                differences.std(ddof=1),
            ]
            named = statistics_by_name(api, session.comparison.pk, station=station)
            (found,) = (row for name, row in named.items() if name.startswith(solution.estimator.upper()))
            assert [found[key] for key in ("n", "bias_mm", "rms_mm", "std_mm")] == pytest.approx(
                expected, abs=0.005
            )


def test_real_gnss_against_a_weather_model_needs_no_session(real_data, analyst, api_of):
    api = api_of(analyst)
    for pattern in ("nwm/2024014*", "gnss/eur*"):
        send(api, next((real_data / "troposphere").glob(pattern)).read_bytes())
    comparison = Comparison.objects.get()
    assert (comparison.title, comparison.stations) == ("Span 2024-01-14", ["ONSA", "WTZR"])
    for station in comparison.stations:
        found = statistics_by_name(api, comparison.pk, station=station)["NWM VMF3"]
        assert found["n"] == 18
        assert found["rms_mm"] < 8


@pytest.fixture
def campaign(project, analyst, run_jobs):
    # The weather model's hourly noise of 6 mm needs about a week to average down to 0.2 mm.
    simulated = small_campaign(sessions=7, interval_days=1, stations=6, scan_interval_s=300)
    files = {name: text.encode() for one in simulated for name, text in session_files(one).items()}
    sessions = [
        import_session(project, files[name], name, solve=False)[0] for name in files if name.endswith(".ngs")
    ]
    add_external_series(Demo(project, analyst, sessions, files))
    return list(zip(simulated, sessions, strict=True))


def solved(campaign, run_jobs, **settings):
    solutions = [request_solution(session, Settings(**settings))[0] for _, session in campaign]
    run_jobs()
    return [solution.result() for solution in solutions]


def test_planted_biases_are_recovered_and_external_delays_improve_the_heights(
    campaign, project, analyst, api_of, run_jobs
):
    plain, weighted = solved(campaign, run_jobs), solved(campaign, run_jobs, external_zwd="weighted")
    api, everything = api_of(analyst), project.campaigns.create(name="All", by_rule=True)
    comparison = api.post("/api/comparisons/", {"campaign": everything.pk}).json()["id"]
    stations = api.get(f"/api/comparisons/{comparison}/network/", {"reference": "kf"}).json()["stations"]
    names = {"Simulated GNSS": "gnss", "Simulated WVR": "radiometer", "Simulated NWM": "weather_model"}
    # In so small a campaign the reference has a mean error of its own, with a sigma of 0.3 mm.
    own_mm = np.mean(
        [
            np.mean(zwd.value - simulated.truth.stations[station.name].at("zwd_mm", zwd.epoch))
            for (simulated, _), result in zip(campaign, plain, strict=True)
            for station in result.stations
            for zwd in [station.series["zwd_mm"]]
        ]
    )
    assert abs(own_mm) < 0.6
    for name, technique in names.items():
        bias_mm = own_mm + np.mean([station["statistics"][name]["bias_mm"] for station in stations])
        assert bias_mm == pytest.approx(campaign[0][0].truth.external_bias_mm[technique], abs=0.3)

    def height_rms_mm(results):
        errors_m = [
            up_east_north(station.position_m)[0]
            @ (station.position_m - simulated.truth.stations[station.name].position_m)
            for (simulated, _), result in zip(campaign, results, strict=True)
            for station in result.stations
        ]
        # What is the same every day belongs to the datum.
        return 1000 * np.sqrt(np.reshape(errors_m, (len(results), -1)).var(axis=0, ddof=1).mean())

    assert height_rms_mm(weighted) < height_rms_mm(plain)

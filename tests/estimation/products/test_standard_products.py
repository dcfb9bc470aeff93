import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation.findings import Finding
from estimation.formats.sessions.reading import read_session
from estimation.formats.sessions.records import Eccentricity
from estimation.formats.sinex.reader import parse_sinex
from estimation.geodesy.ellipsoid import up_east_north
from estimation.products.ivs_eop import EopEntry, ivs_eop_text
from estimation.products.outputs import OUTPUT_FILES, output_text
from estimation.products.producer import Producer
from estimation.products.report import Comment, analysis_report
from estimation.products.report_text import report_text
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.series.reading import read_sites
from estimation.session.identifiers import Identifiers
from estimation.session.settings import Settings
from estimation.session.solve import solve
from estimation.units import RAD_PER_MAS
from harness.simulated import small_session

ESTIMATORS = ["kf", "lsm"]


def session():
    """Few sources, so that each is observed often enough to be determined."""
    return small_session(sources=12)


@cache
def solved(estimator="kf", preset="default", **changes):
    settings = {"estimator": estimator, "editing": "file", "noise_tuning": "off", **changes}
    return trusted(solve(session(), Settings.build(preset, settings)))


def trusted(solution):
    """Without a frame, what is held at its a priori position is unreliable, and would be left out."""
    return replace(solution, findings=())


def written(solution, name, folder):
    (folder / name).write_text(OUTPUT_FILES[name](solution), encoding="ascii")
    return folder / name


def rank_defect(sinex):
    scale = 1 / np.sqrt(np.diag(sinex.normal_matrix))
    eigenvalues = np.linalg.eigvalsh(sinex.normal_matrix * np.outer(scale, scale))
    assert eigenvalues[0] > -1e-7
    return int(np.sum(eigenvalues < 1e-7))


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("changes", "defect"),
    [
        ({}, 9),
        ({"sources": "fixed"}, 6),
        ({"sources": "fixed", "pole": "fixed", "ut1": "fixed"}, 3),
        ({"sources": "fixed", "coordinates": "fixed"}, 0),
    ],
    ids=["both frames turn", "the network turns", "the network shifts", "nothing is free"],
)
def test_normal_equations_have_the_datums_rank_defect(estimator, changes, defect):
    assert rank_defect(parse_sinex(OUTPUT_FILES["normals.snx"](solved(estimator, **changes)))) == defect


def assert_datum_gives_solution(solution):
    """The covariance and the constraints are read by gnssanalysis."""
    from gnssanalysis.gn_io.sinex import _get_snx_matrix

    normals = parse_sinex(OUTPUT_FILES["normals.snx"](solution))
    data = OUTPUT_FILES["solution.snx"](solution).encode()
    (constraints,), _ = _get_snx_matrix(data, stypes=("APR",), verbose=False)
    (covariance,), _ = _get_snx_matrix(data, stypes=("EST",), verbose=False)
    sigma = np.sqrt(np.diag(covariance))
    correlation = np.linalg.inv((normals.normal_matrix + constraints) * np.outer(sigma, sigma))
    correction = sigma * (correlation @ (sigma * normals.normal_vector))
    stated = [
        estimate.value - apriori.value
        for estimate, apriori in zip(normals.estimates, normals.apriori, strict=True)
    ]
    assert np.abs((correction - stated) / sigma).max() < 1e-3
    assert np.abs(correlation - covariance / np.outer(sigma, sigma)).max() < 1e-4


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("preset", ["default", "published"])
def test_with_the_datum_put_back_they_give_the_solution(estimator, preset):
    assert_datum_gives_solution(solved(estimator, preset))


def test_a_datum_of_the_readers_own_gives_the_same_baselines():
    solution = solved(sources="fixed")
    sinex = parse_sinex(OUTPUT_FILES["normals.snx"](solution))
    # One station and the orientation of the Earth define a frame as well as any other choice.
    free = [i for i, p in enumerate(sinex.apriori) if i >= 3 and p.kind not in ("XPO", "YPO", "UT")]
    values = np.array([parameter.value for parameter in sinex.apriori])
    values[free] += np.linalg.solve(sinex.normal_matrix[np.ix_(free, free)], sinex.normal_vector[free])
    ours_m = np.array([station.position_m for station in sorted(solution.stations, key=lambda s: s.name)])
    theirs_m = values[: ours_m.size].reshape(-1, 3)
    lengths_m = [
        np.linalg.norm(position_m - position_m[:, None], axis=2) for position_m in (ours_m, theirs_m)
    ]
    assert np.abs(lengths_m[0] - lengths_m[1]).max() < 1e-5


@pytest.mark.parametrize("name", ["solution.snx", "normals.snx"])
def test_gnssanalysis_reads_the_estimates(name, tmp_path):
    from gnssanalysis.gn_io.sinex import _get_snx_id, _get_snx_vector

    solution = solved()
    path = str(written(solution, name, tmp_path))
    estimates = _get_snx_vector(path, stypes={"EST"}, format="raw", verbose=False)["VAL", "EST"]
    value = {(kind, code[:4]): number for (kind, code, *_), number in estimates.items()}
    for site in _get_snx_id(path).itertuples():
        position_m = [value[f"STA{axis}", site.CODE] for axis in "XYZ"]
        assert position_m == pytest.approx(solution.station(site.DESCRIPTION).position_m, abs=1e-7)
    eop = [value[kind, "----"] for kind in ("XPO", "YPO", "UT", "NUT_X", "NUT_Y", "LOD")]
    assert eop == pytest.approx([*solution.eop.value, -solution.eop.rate_per_day[2]])
    assert value["RS_DE", "0001"] == pytest.approx(session().sources[0].declination_rad, abs=RAD_PER_MAS)


@pytest.mark.filterwarnings("ignore:Length of header or names")
def test_gnssanalysis_reads_the_troposphere(tmp_path):
    from gnssanalysis.gn_io.trop import read_tro_solution

    solution = solved()
    table = read_tro_solution(str(written(solution, "troposphere.tro", tmp_path)), trop_mode="Bernese")
    for station in solution.stations:
        rows, series = table.loc[station.name], station.series
        assert np.array_equal(rows.index.to_numpy(), series["zwd_mm"].epoch)
        assert rows["TROTOT", "VAL"].to_numpy() == pytest.approx(
            series["zwd_mm"].value + series["zhd_mm"].value, abs=0.006
        )
        assert rows["TGETOT", "STD"].to_numpy() == pytest.approx(series["east_gradient_mm"].sigma, abs=0.006)


def test_the_troposphere_is_a_valid_series(tmp_path):
    sites, _ = read_sites(written(solved(), "troposphere.tro", tmp_path), None, {})
    assert sites.keys() == {station.name for station in solved().stations}


def eop_rows(solutions):
    lines = ivs_eop_text([EopEntry.of(each) for each in solutions]).splitlines()
    assert (lines[0][:13], lines[-1]) == ("%=IVS-EOP 3.0", "%IVS-EOP 3.0 END")
    names, units, *rows = (line.lstrip("#").split() for line in lines[lines.index("+DATA") + 1 : -2])
    assert len(names) == len(units) == 31
    return [dict(zip(names, row, strict=True)) for row in rows]


def test_the_eop_file_has_a_line_for_each_session_in_order():
    intensive = trusted(solve(small_session(stations=2, hours=1, scan_interval_s=90, start="2020-01-02")))
    first, second = eop_rows([solved(), intensive])
    assert (first["sessID"], first["xPol"], first["cor_xPUT"]) == ("SIM20200102", "NA", "NA")
    assert float(first["dUT1"]) == pytest.approx(intensive.eop.value[2] / 1e3, abs=1e-8)
    eop = solved().eop
    expected = {"xPol": eop.value[0] / 1e3, "sig_yP": eop.sigma[1] / 1e3, "LOD": -eop.rate_per_day[2] / 1e3}
    assert {name: float(second[name]) for name in expected} == pytest.approx(expected, abs=1e-7)


def test_a_users_text_cannot_break_a_line():
    solution = replace(
        solved(), session="a b\n-DATA", models={"eop": "x\n%ENDSNX", "mapping_function": "é\n"}
    )
    assert len(eop_rows([solution])) == 1
    for name in ("solution.snx", "troposphere.tro"):
        assert OUTPUT_FILES[name](solution).encode("ascii").count(b"\n%") == 1


def test_a_real_solution_carries_its_stations_numbers(real_data):
    real = read_session(real_data / "vgosdb" / "20APR06XA.tgz")
    library = ReferenceLibrary.from_folder(real_data / "reference")
    solution = solve(real, Settings(editing="file", noise_tuning="off"), library=library)
    sinex = parse_sinex(OUTPUT_FILES["normals.snx"](solution))
    assert ("7243", "12734S005") in {(site.code, site.domes) for site in sinex.sites if site.name == "MATERA"}
    assert eop_rows([solution])[0]["network"] == "Bd-Ft-Ht-Is-Ma-Ny-Wn-Yg-Zc"
    assert rank_defect(sinex) == 9
    assert_datum_gives_solution(solution)
    assert eop_rows([solution])[0]["sessID"] == "R1941"
    assert "EOP_SUBDAILY        DESAI-SIBOIS" in OUTPUT_FILES["eop.eoxy"](solution)
    designations = dict(
        line.split()[3:0:-2] for line in block(OUTPUT_FILES["normals.snx"](solution), "SOURCE/ID")
    )
    assert any(name != designation for name, designation in designations.items())
    assert all(re.fullmatch(r"\d{4}[+-]\d{3}", designation) for designation in designations.values())


def block(text, title):
    lines = text.splitlines()
    return [line for line in lines[lines.index(f"+{title}") + 1 : lines.index(f"-{title}")] if line[0] != "*"]


@pytest.mark.parametrize("in_datum", [True, False])
def test_an_unreliable_station_is_reduced_and_the_rest_stays(in_datum):
    names = [station.name for station in session().stations]
    whole = solved(datum_stations=tuple(names[1 - in_datum :]))
    solution = replace(whole, findings=(Finding("error", names[0], "It is a metre off."),))
    for name in ("normals.snx", "solution.snx", "troposphere.tro"):
        mentions = [line for line in OUTPUT_FILES[name](solution).splitlines() if names[0] in line]
        assert len(mentions) == 1
        assert "LEFT OUT" in mentions[0]
    before, after = (parse_sinex(OUTPUT_FILES["normals.snx"](each)) for each in (whole, solution))
    assert after.estimates == before.estimates[3:]
    assert rank_defect(after) == 9
    if not in_datum:
        assert_datum_gives_solution(solution)


def test_unreliable_earth_orientation_is_left_out():
    solution = replace(solved(), findings=(Finding("error", "eop", "It rests on no frame."),))
    kinds = {each.kind for each in parse_sinex(OUTPUT_FILES["normals.snx"](solution)).estimates}
    assert kinds == {"STAX", "STAY", "STAZ", "RS_RA", "RS_DE"}
    text = OUTPUT_FILES["eop.eoxy"](solution)
    assert block(text, "DATA")[2:] == [f"# LEFT OUT {solution.session}: It rests on no frame."]
    assert "NUMBER_OF_ENTRIES   0" in text


def test_a_poor_solution_gives_its_reason_and_no_values():
    solution = replace(solved(), poor_because=("Too few scans.",))
    for name in ("normals.snx", "solution.snx", "troposphere.tro", "eop.eoxy", "report.txt"):
        assert "Too few scans." in OUTPUT_FILES[name](solution)
    assert not block(OUTPUT_FILES["solution.snx"](solution), "SOLUTION/ESTIMATE")
    assert not block(OUTPUT_FILES["troposphere.tro"](solution), "TROP/SOLUTION")


def test_every_product_names_its_producer_and_says_when_it_is_preliminary():
    solution, producer = (
        replace(solved(), eop_predicted=True),
        Producer("ABC", "Åsa <a@example.org>", "abc2024b"),
    )
    for name in ("normals.snx", "solution.snx", "troposphere.tro", "eop.eoxy", "report.txt"):
        text = " ".join(output_text(name, solution, producer).split())
        assert all(word in text for word in ("ABC", "Asa <a@example.org>", "abc2024b", "predicted")), name
        assert "VHB" not in text


def test_coordinates_are_the_monuments():
    first, second, *others = solved().stations
    marks = [replace(s, cdp=f"700{i}", domes=f"4040{i}M001") for i, s in enumerate((first, second))]
    offset = Eccentricity("UNE", np.array([4.25, -0.5, 120.0625]))
    solution = replace(
        solved(), stations=(*marks, *others), identifiers=Identifiers(eccentricities={first.name: offset})
    )
    text = OUTPUT_FILES["solution.snx"](solution)
    line = block(text, "SITE/ECCENTRICITY")[0]
    assert (line[1:5], line[42:]) == ("7000", "UNE   4.2500  -0.5000 120.0625")
    sinex = parse_sinex(text)
    monument_m = np.array([each.value for each in sinex.estimates if each.code == "7000"])
    up_m, east_m, north_m = up_east_north(first.position_m) @ (first.position_m - monument_m)
    assert [up_m, north_m, east_m] == pytest.approx(offset.vector_m, abs=1e-5)
    # The antenna of the second must not pass for its monument.
    assert [(s.code, s.domes.strip("-")) for s in sinex.sites if s.name == second.name] == [("X002", "")]


def test_the_calibration_block_takes_the_loading_out():
    name, days = session().stations[0].name, np.arange(58_850, 58_860)
    table = "".join(f"{name} {day}.00 0.0120 0.0020 -0.0030\n" for day in days)
    library = ReferenceLibrary([ReferenceFile.from_bytes("y2020.apl_r", table.encode())])
    settings = Settings(editing="file", noise_tuning="off", models_off=("pressure_loading",))
    loaded, bare = (
        OUTPUT_FILES["normals.snx"](trusted(solve(session(), settings, library=each)))
        for each in (library, None)
    )
    assert "NORMAL_CALIBRATION" not in bare
    effect = np.array(
        [line.split()[1] for line in block(loaded, "SOLUTION/NORMAL_CALIBRATION LOADING_EFFECT")], float
    )
    difference = parse_sinex(loaded).normal_vector - parse_sinex(bare).normal_vector
    scale = np.sqrt(np.diag(parse_sinex(bare).normal_matrix))
    assert np.abs(difference / scale).max() > 1
    assert np.abs((effect - difference) / scale).max() < 0.01


def test_the_report_counts_what_the_residuals_hold():
    solution = solved(editing="auto")
    residuals, comment = solution.residuals, Comment("Ann", "Wind stow.\n\nSee the log.")
    report = analysis_report(solution, comments=[comment])
    for row in report.stations:
        station = solution.station(row.name)
        assert (row.correlated, row.used) == (station.n_observations, station.n_used)
        assert row.wrms_ps == pytest.approx(station.wrms_ps)
    for rows in (report.sources, report.baselines):
        assert sum(row.used for row in rows) == solution.n_used
    assert sum(count for _, count in report.rejections) == (~residuals.used).sum()
    text = report_text(report)
    assert "  - Wind stow.\n  - See the log. (Ann)\n" in text
    assert re.search(rf"{solution.n_used} used\n  Session fit: +{solution.wrms_ps:.3f} ps", text)

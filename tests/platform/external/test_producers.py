"""Other programs' files on the site."""

import gzip

import pytest

from estimation.delay.model import model_delays
from estimation.session.settings import Settings
from harness import producer_files as made
from harness.vgosdb import zip_bytes
from vlbihub.core.uploads import Upload, take
from vlbihub.external.models import ExternalSeries
from vlbihub.external.sites import instruments, on_station_terms
from vlbihub.loading.store import pieces_at
from vlbihub.reference.selection import select


def wet_delays_mm(project):
    found = instruments(ExternalSeries.objects.saved_in(project))
    series = on_station_terms(found, None)
    return {one.label: own["zwd_mm"].value for one, (own, _) in zip(found, series, strict=True)}


def test_an_archive_of_several_programs_files_is_one_upload(project, analyst):
    files = {name: write().encode() for name, write in made.WET_DELAYS.items() if name != "radiate"}
    files |= {"mwr.nc": made.cloudnet(), "2020.ntal_r": made.vienna().encode()}
    outcomes = take(Upload(project, analyst), zip_bytes(files), "all.zip")
    assert [(each.cause, each.is_new) for each in outcomes] == [("", True)] * len(files)
    found = wet_delays_mm(project)
    assert found.pop("WVR Cloudnet") == pytest.approx([160] * 3, abs=5)
    assert len(found) == 7
    assert all(values == pytest.approx(made.ZWD_MM, abs=0.05) for values in found.values())
    assert len(pieces_at(project, {"ALDERHOF": None}, {})) == 1


def test_a_year_of_days_is_one_file_and_uploaded_weather_makes_its_wet_delay(project, analyst):
    year = {f"{day}.trop.gz": gzip.compress(made.nevada(day).encode()) for day in (1, 2)}
    (outcome,) = take(Upload(project, analyst), zip_bytes(year), "year.zip")
    assert outcome.stored.series.get().n_epochs == 12
    outcome.stored.delete()
    for text in (made.igs_final(), made.rinex_met(height_m=-40, pressure_hpa=1010.6)):
        take(Upload(project, analyst), text.encode(), "file")
    assert wet_delays_mm(project)["GNSS XYZ"] == pytest.approx(made.ZWD_MM, abs=0.15)


def test_rays_are_a_series_and_an_input_of_the_solutions_that_ask_for_them(project, analyst, session):
    observed = session.read()
    rays = made.radiate(made.rays_of(observed, model_delays(observed)))
    (outcome,) = take(Upload(project, analyst), rays.encode(), "session.radiate")
    assert select(session, Settings()) == []
    assert select(session, Settings(slant_delays="ray_traced")) == [outcome.stored.checksum]
    series = ExternalSeries.objects.saved_in(project)
    assert sorted(station for row in series for station in row.stations) == session.stations


def test_a_file_that_replaces_another_says_so(project, analyst):
    def send(text, name):
        return take(Upload(project, analyst), text.encode(), name)[0]

    send(made.gogps(), "old.tro")
    assert "replaces old.tro" in send(made.gogps().replace("2440.0", "2441.0"), "new.tro").stored.notices[-1]
    send(made.vienna(), "old.ntal_r")
    later = made.vienna().replace(f"{made.LOAD_MM[0, 0] / 1000:8.5f}", " 0.02000")
    assert "new.ntal_r replaces old.ntal_r" in send(later, "new.ntal_r").text

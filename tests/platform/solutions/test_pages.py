import html
import re

import numpy as np

from estimation.products.outputs import OUTPUT_FILES
from estimation.session.settings import Settings
from vlbihub.core.forms import form_texts
from vlbihub.solutions.models import Solution
from vlbihub.solutions.tabs import TABS


def test_every_tab_figure_and_file_of_both_estimators(client_of, analyst, session, run_jobs):
    client = client_of(analyst)
    choice = {"preset": "published", "editing": "file", "counterpart": "on"}
    page = client.post(f"/solutions/new/{session.pk}/", choice, follow=True)
    assert "Waiting for a worker" in page.text
    run_jobs()
    assert {row.label for row in Solution.objects.done()} == {"published, editing=file"}
    for solution in Solution.objects.all():
        for tab in TABS:
            page = client.get(f"/solutions/{solution.pk}/{tab}/")
            assert page.status_code == 200
            for url in re.findall('data-url="(.*?)"', page.text)[:2]:
                assert client.get(html.unescape(url)).json()["data"]
        for name in OUTPUT_FILES:
            assert "attachment" in client.get(f"/solutions/{solution.pk}/files/{name}")["Content-Disposition"]

    kalman = Solution.objects.get(estimator="kf")
    station = kalman.result().stations[0]
    traces = client.get(f"/solutions/{kalman.pk}/series.json", {"station": station.name}).json()["data"]
    assert [trace["name"] for trace in traces if "name" in trace] == ["LSM", "KF"]
    np.testing.assert_allclose(traces[-1]["y"], station.series["zwd_mm"].value, atol=1e-3)


def test_residuals_of_one_baseline_against_each_abscissa(client_of, viewer, solution):
    residuals = solution.result().residuals
    first, second = residuals.station[0]
    rows = np.flatnonzero((residuals.station == [first, second]).all(axis=1) & residuals.used)
    for by in ("time", "elevation", "baseline"):
        view = {"by": by, "station": second, "other_station": first}
        used = client_of(viewer).get(f"/solutions/{solution.pk}/residuals.json", view).json()["data"][0]
        assert used["customdata"] == rows.tolist()
        np.testing.assert_allclose(used["y"], residuals.residual_ps[rows], atol=0.06)


def test_the_form_as_it_is_shown_gives_the_default_settings(client_of, analyst, session):
    client_of(analyst).post(f"/solutions/new/{session.pk}/", form_texts(Settings()))
    assert Solution.objects.get().parsed_settings() == Settings()


def test_a_bad_setting_is_named_in_the_form_and_the_api(client_of, api_of, analyst, session):
    page = client_of(analyst).post(f"/solutions/new/{session.pk}/", {"zwd_psd_by_station": "KOKEE:wet"})
    assert list(page.context["form"].errors) == ["zwd_psd_by_station"]
    asked = {"session": session.pk, "settings": {"editting": "file"}}
    refusal = api_of(analyst).post("/api/solutions/", asked, format="json")
    assert refusal.status_code == 400
    assert "Did you mean editing?" in refusal.json()["detail"]
    asked["settings"] = {"reference_clock": "A\0"}
    assert api_of(analyst).post("/api/solutions/", asked, format="json").status_code == 400
    assert not Solution.objects.exists()


def test_a_session_that_cannot_be_solved_so_says_why(client_of, api_of, analyst, session, run_jobs):
    asked = {"session": session.pk, "settings": {"delay_model": "file"}}
    solution = api_of(analyst).post("/api/solutions/", asked, format="json").json()["id"]
    [job] = run_jobs()
    assert job.bad_input
    assert html.escape(job.error) in client_of(analyst).get(f"/solutions/{solution}/").text

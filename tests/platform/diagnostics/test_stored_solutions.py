"""Solutions that release 1.0.0 stored have the diagnostics too."""

import pytest

from harness.routes import client_for
from harness.sample_site import BACKUPS
from vlbihub.solutions.models import Solution


@pytest.mark.parametrize("sample_site", [BACKUPS / "1.0.0.backup"], indirect=True, ids=["1.0.0"])
def test_the_diagnostics_of_a_stored_solution_show(db, sample_site):
    solution, owner = Solution.objects.earliest("pk"), client_for("owner")
    name, project = solution.session.stations[0], solution.project
    for address, words in [
        (f"/solutions/{solution.pk}/station-data/?station={name}", "scatterpolar"),
        (f"/solutions/{solution.pk}/residuals.json?by=azimuth", "Azimuth at"),
        (f"/solutions/{solution.pk}/earth-orientation/", "Less IERS"),
        (f"/api/solutions/{solution.pk}/observations/", "azimuth_deg"),
        (f"/diagnostics/stations/{project.pk}/?station={name}", solution.session.name),
        (f"/diagnostics/earth-orientation/?project={project.pk}&show=less_apriori", "Day-long sessions"),
    ]:
        assert words in owner.get(address).text, address

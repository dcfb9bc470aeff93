import pytest

from estimation import Settings
from estimation.simulation.files import ngs_file
from harness.simulated import small_campaign


@pytest.fixture
def add_days(project):
    """`add_days(0, 1)` uploads those of five consecutive simulated days, and solves nothing."""
    from vlbihub.sessions.importing import import_session

    def add(*numbers):
        days = small_campaign(sessions=5, interval_days=1, scan_interval_s=720)
        files = {f"{days[n].session.name}.ngs": ngs_file(days[n]).encode() for n in numbers}
        return [import_session(project, content, name, solve=False)[0] for name, content in files.items()]

    return add


@pytest.fixture
def campaign(project, owner, add_days, run_jobs):
    """Three days, solved in two ways. Its name is meant to be taken for markup and for a formula."""
    from vlbihub.campaigns.composing import add_variants

    add_days(0, 1, 2)
    campaign = project.campaigns.create(name="=<b>Days</b>", by_rule=True)
    quick = {"editing": "file", "noise_tuning": "off"}
    add_variants(
        campaign, [("=<i>KF</i>", Settings(**quick)), ("LSM", Settings(estimator="lsm", **quick))], owner
    )
    run_jobs()
    return campaign

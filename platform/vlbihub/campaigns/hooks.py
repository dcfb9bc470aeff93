from estimation.campaign.options import GlobalOptions, MotionOptions, SpanOptions
from estimation.campaign.variants import DEFAULT_VARIANT
from estimation.session.settings import Settings
from vlbihub.campaigns.composing import add_variants
from vlbihub.campaigns.computing import run_study
from vlbihub.campaigns.models import Kind
from vlbihub.campaigns.overview import snapshots_of
from vlbihub.campaigns.studies import STUDY_JOB, request_study
from vlbihub.core.extensions import DEMO_STEPS, NAVIGATION, SOLUTION_DONE, NavigationEntry
from vlbihub.demo.building import Demo
from vlbihub.jobs.runner import job_kind
from vlbihub.solutions.models import Solution

NAVIGATION.add(NavigationEntry("Long term", "Campaigns", "campaigns:list"))
job_kind(STUDY_JOB)(run_study)


@SOLUTION_DONE.add
def _take_snapshot(solution: Solution) -> None:
    if solution.variants.exists():
        snapshots_of([solution])


@DEMO_STEPS.add
def _demonstrate(demo: Demo) -> None:
    campaign = demo.project.campaigns.create(name="Simulated years", by_rule=True, created_by=demo.author)
    # The sessions have both solutions already.
    both = [("Least squares", Settings(estimator="lsm")), (DEFAULT_VARIANT, Settings())]
    _, variant = add_variants(campaign, both, demo.author)
    first, days = demo.sessions[0], SpanOptions(until=demo.sessions[2].start.date())
    request_study(variant, Kind.MOTION, MotionOptions(stations=tuple(first.stations[:2])), first, demo.author)
    request_study(variant, Kind.CONTINUOUS, days, user=demo.author)
    request_study(variant, Kind.GLOBAL, GlobalOptions(), user=demo.author)

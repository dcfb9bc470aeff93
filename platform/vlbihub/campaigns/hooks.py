from vlbihub.campaigns.computing import run_study
from vlbihub.campaigns.overview import snapshots_of
from vlbihub.campaigns.studies import STUDY_JOB
from vlbihub.core.signals import listen
from vlbihub.jobs.runner import job_kind
from vlbihub.solutions.models import Solution
from vlbihub.solutions.signals import solution_done

job_kind(STUDY_JOB)(run_study)


def _take_snapshot(solution: Solution) -> None:
    if solution.variants.exists():
        snapshots_of([solution])


listen(solution_done, _take_snapshot)

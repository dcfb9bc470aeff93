from vlbihub.campaigns import adding
from vlbihub.campaigns.computing import run_study
from vlbihub.campaigns.overview import snapshots_of
from vlbihub.campaigns.refresh import follow_record
from vlbihub.campaigns.studies import STUDY_JOB
from vlbihub.core.signals import listen
from vlbihub.jobs.runner import job_kind
from vlbihub.solutions.models import Solution
from vlbihub.solutions.places import SESSION_ACTIONS
from vlbihub.solutions.signals import record_changed, solution_done

job_kind(STUDY_JOB)(run_study)
job_kind(adding.FILL_JOB)(adding.fill_job)
SESSION_ACTIONS.add(adding.offer)
listen(record_changed, follow_record)


def _take_snapshot(solution: Solution) -> None:
    if solution.variants.exists():
        snapshots_of([solution])


listen(solution_done, _take_snapshot)

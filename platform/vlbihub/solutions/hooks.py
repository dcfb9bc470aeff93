from vlbihub.jobs.runner import job_kind
from vlbihub.solutions.requesting import SOLVE_JOB
from vlbihub.solutions.solving import solve_session

job_kind(SOLVE_JOB)(solve_session)

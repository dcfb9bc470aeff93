from vlbihub.core.signals import listen
from vlbihub.frames.computing import FRAME_JOB, compute
from vlbihub.frames.refresh import after_solution
from vlbihub.jobs.runner import job_kind
from vlbihub.solutions.signals import solution_done

job_kind(FRAME_JOB)(compute)
listen(solution_done, after_solution)

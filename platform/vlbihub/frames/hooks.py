from vlbihub.core.extensions import DEMO_STEPS, NAVIGATION, SOLUTION_DONE, NavigationEntry
from vlbihub.frames.computing import FRAME_JOB, compute
from vlbihub.frames.demonstration import demonstrate
from vlbihub.frames.refresh import after_solution
from vlbihub.jobs.runner import job_kind

NAVIGATION.add(NavigationEntry("Long term", "Reference frames", "frames:list"))
job_kind(FRAME_JOB)(compute)
SOLUTION_DONE.add(after_solution)
DEMO_STEPS.add(demonstrate)

from vlbihub.core.signals import listen
from vlbihub.diagnostics.digests import make_digest
from vlbihub.solutions.signals import solution_done

listen(solution_done, make_digest)

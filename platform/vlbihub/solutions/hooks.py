from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.jobs.runner import job_kind
from vlbihub.reference.models import StoredFile
from vlbihub.reference.places import REFERENCE_FILE_PAGE
from vlbihub.reference.selection import files_with
from vlbihub.sessions.models import Session
from vlbihub.sessions.signals import solving_wanted
from vlbihub.solutions.models import Solution
from vlbihub.solutions.places import SOLUTION_PAGE
from vlbihub.solutions.requesting import SOLVE_JOB, request_with_counterpart
from vlbihub.solutions.solving import solve_session


def _solve(session: Session, user: User | None, batch: bool) -> None:
    request_with_counterpart(session, Settings(), user=user, batch=batch)


job_kind(SOLVE_JOB)(solve_session)
listen(solving_wanted, _solve, essential=True)


@SOLUTION_PAGE.add
def _files_used(_request: Request, solution: Solution) -> Panel | None:
    files = files_with(solution.session, solution.inputs.get("library", []))
    return Panel("reference/used.html", {"files": files}) if files else None


@REFERENCE_FILE_PAGE.add
def _users_of(request: Request, file: StoredFile) -> Panel:
    solutions = Solution.objects.visible_to(request.user).filter(inputs__library__contains=[file.checksum])
    return Panel("solutions/using_file.html", {"n_solutions": solutions.count()})

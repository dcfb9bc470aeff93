from django.db.models import Q

from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.editing.signals import edits_changed
from vlbihub.external.signals import series_changed
from vlbihub.jobs.runner import job_kind
from vlbihub.jobs.signals import tick
from vlbihub.projects.models import Project, Role
from vlbihub.projects.places import PROJECT_PAGE
from vlbihub.reference.models import StoredFile
from vlbihub.reference.places import REFERENCE_FILE_PAGE
from vlbihub.reference.selection import files_with
from vlbihub.sessions.models import Session
from vlbihub.sessions.places import SESSION_SOLUTIONS
from vlbihub.sessions.signals import solving_wanted
from vlbihub.solutions import checking
from vlbihub.solutions.bulk_adopting import ADOPT_JOB, adopt_job
from vlbihub.solutions.eop_series import EXTENSIONS, store_entry
from vlbihub.solutions.models import Solution
from vlbihub.solutions.places import SOLUTION_PAGE
from vlbihub.solutions.products import file_names, producer_of
from vlbihub.solutions.renewing import RENEW_JOB, renew_job
from vlbihub.solutions.requesting import SOLVE_JOB, request_with_counterpart
from vlbihub.solutions.signals import solution_done
from vlbihub.solutions.solving import solve_session


def _solve(session: Session, user: User | None, batch: bool) -> None:
    request_with_counterpart(session, Settings(), user=user, batch=batch)


def _place_stations(solution: Solution) -> None:
    if not solution.session.resolved:
        stations = solution.result().stations
        solution.session.place_stations({each.name: each.apriori_position_m.tolist() for each in stations})


job_kind(SOLVE_JOB)(solve_session)
job_kind(checking.CHECK_JOB)(checking.check_job)
job_kind(RENEW_JOB)(renew_job)
job_kind(ADOPT_JOB)(adopt_job)
listen(solving_wanted, _solve, essential=True)
listen(solution_done, lambda solution: checking.check_session(solution.session))
listen(solution_done, _place_stations)
listen(solution_done, store_entry)
listen(edits_changed, checking.check_session)
listen(series_changed, checking.check_external_users)
listen(tick, checking.on_tick)


@SESSION_SOLUTIONS.add
def _solutions(request: Request, session: Session) -> Panel:
    checking.check_if_behind(session)
    rows = session.solutions.select_related("job", "created_by", "freshness__successor").defer("job__log")
    solutions = list(rows)
    adoptions = list(session.adoptions.select_related("author", "withdrawn_by"))
    leading_id = session.solutions.leading().values_list("pk", flat=True).first()
    context = {
        "session": session,
        "solutions": solutions,
        "leading": next((solution for solution in solutions if solution.pk == leading_id), None),
        "adoptions": adoptions,
        "standing": next((adoption for adoption in adoptions if adoption.ended_at is None), None),
        "files": file_names(session),
        "any_active": any(solution.job.is_active for solution in solutions),
        "may_edit": session.project.allows(request.user, Role.ANALYST),
    }
    return Panel("solutions/of_session.html", context)


@PROJECT_PAGE.add
def _products(_request: Request, project: Project) -> Panel:
    context = {"project": project, "producer": producer_of(project), "series": EXTENSIONS}
    return Panel("solutions/project_products.html", context)


@SOLUTION_PAGE.add
def _files_used(_request: Request, solution: Solution) -> Panel | None:
    files = files_with(solution.session, solution.inputs.get("library", []))
    if eop := solution.inputs.get("eop"):
        # The solution carries its rows, so their file may have been deleted since.
        files += StoredFile.objects.serving(solution.project).filter(checksum=eop[0]["checksum"])[:1]
    return Panel("reference/used.html", {"files": files}) if files else None


@REFERENCE_FILE_PAGE.add
def _users_of(request: Request, file: StoredFile) -> Panel:
    uses_it = Q(inputs__library__contains=[file.checksum]) | Q(inputs__eop__0__checksum=file.checksum)
    solutions = Solution.objects.visible_to(request.user).filter(uses_it)
    return Panel("solutions/using_file.html", {"n_solutions": solutions.count(), "file": file})

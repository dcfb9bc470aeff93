"""The job that fetches the standard set for the whole site."""

from collections.abc import Iterable

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from estimation.errors import InputError
from estimation.reference import kinds
from estimation.reference.fetching import Fetched, fetch_all
from estimation.reference.publishers import STANDARD_SET
from vlbihub.accounts.models import User
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job
from vlbihub.jobs.runner import Run
from vlbihub.projects.models import Project, Role
from vlbihub.projects.users import add_own_project
from vlbihub.reference.models import StoredFile, StoredFileQuerySet
from vlbihub.reference.overview import Need, needs
from vlbihub.reference.store import add_file, set_active
from vlbihub.reference.views import require_administrator
from vlbihub.solutions.renewing import solve_stale

FETCH_JOB = "fetch_standard_set"
_ESSENTIAL = {publication.kind for publication in STANDARD_SET if publication.is_essential}
_CATALOGUES = {publication.kind for publication in STANDARD_SET} - {kinds.EOP.name}


def lacking(files: StoredFileQuerySet) -> list[Need]:
    """What the standard set would add to these files, in one query."""
    rows = files.filter(kind__in=_CATALOGUES).in_use().only("kind", "summary")
    return [need for need in needs(rows) if need.newest is None and _ESSENTIAL.intersection(need.kinds)]


def lacking_for(user: User) -> list[Need]:
    """A team that keeps its own catalogues in its projects is not pressed to fetch others."""
    return lacking(StoredFile.objects.visible_to(user).filter(Q(project=None) | Q(project__is_demo=False)))


def latest_job() -> Job | None:
    return Job.objects.filter(kind=FETCH_JOB).defer("log").first()


@transaction.atomic
def request_standard_set(user: User) -> Job:
    """A job must stand in a project, so it takes one of the administrator's."""
    require_administrator(user)
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    own = Project.objects.visible_to(user, Role.ANALYST).filter(is_demo=False)
    return Job.objects.visible_to(user).filter(kind=FETCH_JOB).active().first() or queueing.enqueue(
        FETCH_JOB,
        own.order_by("pk").first() or add_own_project(user),
        "Fetch the standard catalogues",
        user=user,
        link=reverse("reference:list"),
    )


def fetch_standard_set(run: Run) -> None:
    """Only what the site lacks, so that no catalogue of an administrator's own choice is overruled."""
    missing = {kind for need in lacking(StoredFile.objects.filter(project=None)) for kind in need.kinds}
    wanted = [each for each in STANDARD_SET if each.kind in {*missing, kinds.EOP.name}]
    run.progress(0.02, f"Asking the publishers for {len(wanted)} files")
    results = []
    for fetched in fetch_all(wanted, settings.MIRROR_URL):
        results.append(fetched)
        outcome = f"from {fetched.url}" if fetched.data else "did not arrive"
        run.log(" ".join([f"{fetched.publication.file_name} {outcome}.", *fetched.remarks]))
        run.progress(0.85 * len(results) / len(wanted), f"{len(results)} of {len(wanted)} files")
    run.progress(0.9, "Storing the files")
    # All at once, so that no session is solved with half of them.
    with transaction.atomic():
        if put_to_use(results, run.job.created_by):
            solve_stale(Project.objects.filter(is_demo=False), run.job.created_by)
    failed = [each for each in results if not each.data and (each.publication.is_essential or not missing)]
    if failed:
        names = ", ".join(each.publication.file_name for each in failed)
        raise InputError(f"These did not arrive: {names}. The first was refused so: {failed[0].remarks[-1]}")


def put_to_use(results: Iterable[Fetched], user: User | None) -> list[StoredFile]:
    """Store files for the whole site, and return those that it was not using."""
    changed = []
    for fetched in results:
        if fetched.data:
            row, is_new = add_file(None, fetched.publication.file_name, fetched.data, user)
            if is_new or not row.is_in_use:
                changed.append(row)
            if not row.is_in_use:
                set_active(row, True)
    return changed

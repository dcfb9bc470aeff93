"""One IVS EOP file for many sessions: a project's, or a campaign's."""

from django.db.models import F, Q
from django.db.models.functions import Coalesce

from estimation.codec import from_bytes, to_bytes
from estimation.errors import InputError
from estimation.products.ivs_eop import EopEntry, ivs_eop_text
from estimation.products.producer import LONGEST_INTENSIVE_HOURS
from vlbihub.projects.models import Project
from vlbihub.sessions.models import SessionQuerySet
from vlbihub.solutions.models import Solution, SolutionQuerySet, StoredEop
from vlbihub.solutions.products import producer_of

EXTENSIONS = {"eoxy": "day-long session", "eopi": "Intensive"}


def store_entry(solution: Solution) -> bytes:
    content = to_bytes(EopEntry.of(solution.result()))
    StoredEop.objects.get_or_create(solution=solution, defaults={"content": content})
    return content


def series_name(project: Project, extension: str) -> str:
    return f"{producer_of(project).series}.{extension}"


def series_text(
    project: Project, sessions: SessionQuerySet, extension: str, *, only_of_record: bool = False
) -> str:
    """Each session stands once, by its solution of record or, unless only those count, its leading one."""
    rows = _speaking_for(sessions, only_of_record).values_list("pk", "session__code")
    codes = dict(rows)
    stored = dict(StoredEop.objects.filter(solution__in=codes).values_list("solution", "content"))
    stored |= {
        each.pk: store_entry(each) for each in Solution.objects.filter(pk__in=codes.keys() - stored.keys())
    }
    entries = [from_bytes(EopEntry, bytes(content)).under(codes[pk]) for pk, content in stored.items()]
    if not (wanted := [entry for entry in entries if entry.intensive == (extension == "eopi")]):
        state = "a solution of record" if only_of_record else "been solved"
        raise InputError(
            f"No {EXTENSIONS[extension]} has {state} yet. Intensives last up to {LONGEST_INTENSIVE_HOURS} "
            "hours."
        )
    return ivs_eop_text(wanted, producer_of(project))


def _speaking_for(sessions: SessionQuerySet, only_of_record: bool) -> SolutionQuerySet:
    """The record of an earlier version stands until a solution of the later one is adopted."""
    ids = sessions.values("pk")
    solutions = Solution.objects.filter(Q(session__in=ids) | Q(session__later_version__in=ids))
    solutions = solutions.annotate(counted_as=Coalesce("session__later_version", F("session")))
    adopted = solutions.of_record().once_per_session()
    if only_of_record:
        return adopted
    counted_as = Coalesce("session__later_version", "session")
    decided = adopted.annotate(counted_as=counted_as).values("counted_as")
    others = (
        solutions.alias(counted_as=counted_as).exclude(counted_as__in=decided).leading().once_per_session()
    )
    return Solution.objects.filter(Q(pk__in=adopted.values("pk")) | Q(pk__in=others.values("pk")))

"""A session comes in versions: the correlator's, later ones with more in them, and an analyst's."""

from typing import TYPE_CHECKING

from django.db.models import Q

if TYPE_CHECKING:
    from vlbihub.sessions.models import Session, SessionQuerySet


def versions_of(session: "Session") -> "SessionQuerySet":
    """The project's files of the same observations, itself among them, with the one that counts first.

    They overlap in time, and have the same name or code. An edited one comes before a correlator's, then
    a vgosDB before NGS cards, the higher version, and the later upload.
    """
    same = Q(name__iexact=session.name) | (Q(code=session.code) if session.code else Q())
    overlapping = session.project.sessions.filter(same, start__lte=session.end, end__gte=session.start)
    return overlapping.order_by("-resolved", "-format", "-version", "-pk")


def rank_versions(session: "Session") -> None:
    """After one has come, gone or been given its code."""
    if ids := list(versions_of(session).values_list("pk", flat=True)):
        session.project.sessions.filter(pk=ids[0]).update(later_version=None)
        session.project.sessions.filter(Q(pk__in=ids[1:]) | Q(later_version__in=ids[1:])).exclude(
            pk=ids[0]
        ).update(later_version=ids[0])
        session.later_version_id = None if ids[0] == session.pk else ids[0]

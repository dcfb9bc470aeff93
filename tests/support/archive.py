"""Grows the sample site to the size of the IVS archive, by copying the rows that lists show."""

from datetime import timedelta

from django.db import connection

ARCHIVE_SESSIONS = 7000


def _copies(row, changes):
    """One stored copy of the row for each mapping of changes."""
    model = type(row)
    values = {field.attname: getattr(row, field.attname) for field in model._meta.concrete_fields}
    return model.objects.bulk_create((model(**values | {"id": None} | each) for each in changes), 2000)


def grow_to_an_archive():
    """Each new session has two solutions with their jobs, and a comparison. They have no files or arrays."""
    from vlbihub.comparisons.models import Comparison
    from vlbihub.sessions.models import Session

    comparison = Comparison.objects.exclude(session=None).earliest("pk")
    first = comparison.session
    earlier = [
        timedelta(days=2 * number) for number in range(1, ARCHIVE_SESSIONS - Session.objects.count() + 1)
    ]
    sessions = _copies(
        first,
        (
            {
                "name": f"COPY{by.days}",
                "checksum": str(by.days),
                "start": first.start - by,
                "end": first.end - by,
            }
            for by in earlier
        ),
    )
    for solution in first.solutions.order_by("pk")[:2]:
        jobs = _copies(solution.job, ({} for _ in sessions))
        pairs = zip(sessions, jobs, strict=True)
        _copies(solution, ({"session_id": session.pk, "job_id": job.pk} for session, job in pairs))
    _copies(comparison, ({"session_id": each.pk, "start": each.start, "end": each.end} for each in sessions))
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")

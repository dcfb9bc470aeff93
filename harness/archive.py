"""Grows the sample site to the size of the IVS archive, by copying the rows that lists show."""

from django.db import connection

ARCHIVE_SESSIONS = 7000
_EARLIER = {column: f"\"{column}\" - n * interval '2 days'" for column in ("start", "end")}


def grow_to_an_archive():
    """Each new session has two solutions with jobs and digests, and a comparison, but no files or arrays."""
    from vlbihub.comparisons.models import Comparison
    from vlbihub.diagnostics.digests import make_digest
    from vlbihub.reference.models import SessionFootprint
    from vlbihub.sessions.models import Session
    from vlbihub.solutions.checking import check_project

    comparison = Comparison.objects.exclude(session=None).earliest("pk")
    check_project(comparison.project)
    count = ARCHIVE_SESSIONS - Session.objects.count()
    session_id = _copy(comparison.session, count, name="'COPY' || n", checksum="n", **_EARLIER)
    for solution in comparison.session.solutions.order_by("pk")[:2]:
        solution_id = _copy(solution, count, session_id=session_id, job_id=_copy(solution.job, count))
        _copy(solution.freshness, count, solution_id=solution_id, successor_id="NULL")
        make_digest(solution)
        _copy(solution.digest, count, solution_id=solution_id)
        for participation in solution.digest.participations.all():
            _copy(participation, count, digest_id=solution_id)
    _copy(SessionFootprint.objects.get(session=comparison.session), count, session_id=session_id)
    _copy(comparison, count, session_id=session_id, **_EARLIER)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


def _copy(row, count, **changes):
    """Copies numbered `n` from 1. `changes` are SQL by column, and the result is SQL for a copy's id."""
    table, last_id = row._meta.db_table, type(row).objects.latest("pk").pk
    changes["id"] = f"{last_id} + n"
    columns = [field.column for field in row._meta.concrete_fields]
    names = ", ".join(f'"{column}"' for column in columns)
    values = ", ".join(changes.get(column, f'"{column}"') for column in columns)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({names}) SELECT {values} "
            f"FROM {table}, generate_series(1, %s) n WHERE {row._meta.pk.column} = %s",
            [count, row.pk],
        )
        if "id" in columns:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, last_id + count])
    return changes["id"]

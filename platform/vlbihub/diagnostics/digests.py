"""Making digests: when a solution is done, and for one from before that, when it is first needed."""

import math
from dataclasses import asdict
from datetime import timedelta

import numpy as np
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from estimation.epochs import iso_text, to_datetime
from estimation.session.solution import Solution as Result
from vlbihub.core.signals import harmless
from vlbihub.diagnostics.models import Digest, DigestQuerySet, Participation
from vlbihub.projects.models import Project
from vlbihub.solutions.eop_differences import differences_of
from vlbihub.solutions.models import Solution
from vlbihub.solutions.tables import station_rows

_MOST_AT_ONCE = 100
"""For one request to make, which takes a few seconds."""
_RAPID_VALUES_LAST = timedelta(hours=6)
"""Until the IERS series is final for its day, a digest is made anew after this."""


def leading_digests(project: Project) -> tuple[DigestQuerySet, int]:
    """Those of the solutions that speak for the project's sessions, and how many are still to be made."""
    leading = Solution.objects.filter(session__project=project).leading()
    outdated = Q(digest__iers_is_final=False, digest__made_at__lt=timezone.now() - _RAPID_VALUES_LAST)
    wanted = leading.filter(Q(digest=None) | outdated).select_related("session__project")
    for solution in wanted.order_by("-session__start")[:_MOST_AT_ONCE]:
        harmless(make_digest, solution)
    return Digest.objects.filter(solution__in=leading), leading.filter(digest=None).count()


@transaction.atomic
def make_digest(solution: Solution) -> None:
    result = solution.result()
    differences = differences_of(solution.session, result)
    values = {
        "epoch": to_datetime(result.epoch),
        "eop": [asdict(row) for row in differences.rows],
        "iers_series": differences.origin,
        "iers_is_final": differences.is_final,
    }
    digest, is_new = Digest.objects.update_or_create(solution=solution, defaults=values)
    if is_new:
        Participation.objects.bulk_create(_participations(digest, result))


def _participations(digest: Digest, result: Result) -> list[Participation]:
    names, counts = np.unique(result.residuals.station, return_counts=True)
    solved = {station.name: station for station in result.stations}
    shifts = dict(zip(solved, (row["shifts"] for row in station_rows(result)), strict=True))
    rows = []
    for name, count in zip(names.tolist(), counts.tolist(), strict=True):
        station = solved.get(name)
        breaks = [
            {"epoch": iso_text(step.epoch), "size_ns": round(float(step.size_ns), 3)}
            for step in result.clock_breaks
            if step.station == name
        ]
        is_placed = station is not None and result.position_covariance_m2.any()
        shift_mm, sigma_mm = np.array(shifts[name]).round(2).T.tolist() if is_placed else (None, None)
        rows.append(
            Participation(
                digest=digest,
                station=name,
                n_observations=count,
                n_used=station.n_used if station else 0,
                wrms_ps=station.wrms_ps if station and math.isfinite(station.wrms_ps) else None,
                n_breaks=len(breaks),
                breaks=breaks,
                shift_mm=shift_mm,
                sigma_mm=sigma_mm,
                is_unreliable=name in result.unreliable,
                findings=[asdict(finding) for finding in result.findings if finding.subject == name],
            )
        )
    return rows

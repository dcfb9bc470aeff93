"""What the pages and the API show, from the digests of a project."""

from collections import defaultdict
from typing import Any

import numpy as np
from django.db.models import Avg, Count, F, Max, Q, QuerySet, Sum

from estimation.epochs import from_datetime
from estimation.findings import EOP
from estimation.timeseries import Series
from frontend.figures.earth_orientation import PARAMETERS
from vlbihub.diagnostics.models import Digest, DigestQuerySet, Participation

_SHORT_HOURS = 4
"""A shorter session is an Intensive, whose UT1 is several times less precise."""


def station_summaries(digests: DigestQuerySet) -> QuerySet[Any]:
    return (
        Participation.objects.filter(digest__in=digests)
        .values("station")
        .annotate(
            n_sessions=Count("pk"),
            percent_used=100.0 * Sum("n_used") / Sum("n_observations"),
            mean_wrms_ps=Avg("wrms_ps"),
            n_clock_breaks=Sum("n_breaks"),
            n_unreliable=Count("pk", filter=Q(is_unreliable=True)),
            latest=Max("digest__epoch"),
        )
        .order_by("station")
    )


def station_history(digests: DigestQuerySet, station: str) -> QuerySet[Participation]:
    """The newest first."""
    rows = Participation.objects.filter(digest__in=digests, station=station)
    return rows.annotate(
        epoch=F("digest__epoch"), session_name=F("digest__solution__session__name")
    ).order_by("-digest__epoch", "-pk")


def eop_history(digests: DigestQuerySet) -> QuerySet[Digest]:
    """The newest first, of those that estimated any."""
    return (
        digests.exclude(eop=[])
        .annotate(
            session_name=F("solution__session__name"),
            duration=F("solution__session__end") - F("solution__session__start"),
            unreliable=F("solution__unreliable"),
            poor_because=F("solution__poor_because"),
        )
        .order_by("-epoch", "-pk")
    )


def eop_is_reliable(row: Any) -> bool:
    """Of a row of `eop_history`."""
    return EOP not in row.unreliable and not row.poor_because


def eop_series(history: list[Any], difference: str) -> dict[str, dict[str, Series]]:
    """By kind of session and by parameter, the reliable values of `less_apriori` or `less_iers`."""
    samples = defaultdict(list)
    for digest in filter(eop_is_reliable, reversed(history)):
        kind = "Intensives" if digest.duration.total_seconds() < _SHORT_HOURS * 3600 else "Day-long sessions"
        for row in digest.eop:
            if row[difference] is not None:
                samples[kind, row["parameter"]].append(
                    (from_datetime(digest.epoch), row[difference], row["sigma"])
                )
    return {
        kind: {
            name: Series(*map(np.array, zip(*samples[kind, name], strict=True)))
            for name in PARAMETERS
            if (kind, name) in samples
        }
        for kind in sorted({kind for kind, _ in samples})
    }

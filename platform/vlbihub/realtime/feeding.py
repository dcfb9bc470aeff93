"""Opening a stream, and taking scans through its filter."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass

import numpy as np
from django.db import transaction
from django.utils import timezone

from estimation.epochs import iso_text, to_datetime
from estimation.formats.sessions.records import Station
from estimation.session.realtime.filter import RealTimeFilter, ScanResult
from estimation.session.realtime.model import Scan
from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.projects.models import Project
from vlbihub.realtime.models import FilteredScan, SavedFilter, Stream
from vlbihub.reference.store import library_for


@transaction.atomic
def open_stream(
    project: Project, name: str, stations: Sequence[Station], settings: Settings, user: User
) -> Stream:
    live = RealTimeFilter([station.name for station in stations], settings)
    stream = project.streams.create(
        name=name,
        stations=[asdict(station) | {"position_m": station.position_m.tolist()} for station in stations],
        settings=live.settings.model_dump(mode="json"),
        created_by=user,
    )
    SavedFilter.objects.create(stream=stream, content=live.to_bytes())
    return stream


@dataclass(frozen=True)
class Feed:
    stream: Stream
    saved: SavedFilter
    live: RealTimeFilter

    def take(self, scan: Scan) -> FilteredScan:
        stream, result = self.stream, self.live.update(scan)
        epoch = iso_text(result.epoch)
        stream.n_scans += 1
        stream.n_observations += len(result.used)
        stream.n_used += int(result.used.sum())
        stream.epoch, stream.fed_at = to_datetime(result.epoch), timezone.now()
        row = _row(stream, result)
        for name in row.zwd_mm:
            stream.latest[name] = {"epoch": epoch, "zwd_mm": row.zwd_mm[name], "clock_ps": row.clock_ps[name]}
        for name, size_ns in row.breaks_ns.items():
            stream.breaks.append({"station": name, "epoch": epoch, "size_ns": size_ns})
        row.save()
        return row


@contextmanager
def feeding(stream_id: int) -> Iterator[Feed]:
    """The stream, for one feeder at a time. Its scans and its filter are committed together."""
    with transaction.atomic():
        stream = Stream.objects.select_for_update(no_key=True).get(pk=stream_id)
        saved = SavedFilter.objects.get(stream=stream)
        live = RealTimeFilter.from_bytes(bytes(saved.content), library=library_for(stream.project))
        yield Feed(stream, saved, live)
        saved.content = live.to_bytes()
        saved.save()
        stream.save()


def _row(stream: Stream, result: ScanResult) -> FilteredScan:
    columns = (result.station, result.residual_ps.round(1), result.used, result.reason)
    return FilteredScan(
        stream=stream,
        number=stream.n_scans,
        epoch=to_datetime(result.epoch),
        source=result.source,
        zwd_mm={name: np.round(pair, 3).tolist() for name, pair in result.zwd_mm.items()},
        clock_ps={name: np.round(pair, 1).tolist() for name, pair in result.clock_ps.items()},
        breaks_ns={name: round(size_ns, 4) for name, size_ns in result.breaks_ns.items()},
        rms_ps=round(float(np.sqrt(np.mean(result.residual_ps[result.used] ** 2))), 1)
        if result.used.any()
        else None,
        observations=[
            {
                "station1": first,
                "station2": second,
                "residual_ps": residual_ps if math.isfinite(residual_ps) else None,
                "used": used,
                "reason": reason,
            }
            for (first, second), residual_ps, used, reason in zip(*(c.tolist() for c in columns), strict=True)
        ],
    )

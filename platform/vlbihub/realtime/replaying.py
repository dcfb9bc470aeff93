"""A stored session, fed to a stream as if it were being observed."""

import time

import numpy as np
from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction

from estimation.errors import InputError
from estimation.formats.sessions.records import Station
from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.jobs.queueing import enqueue
from vlbihub.jobs.runner import Run
from vlbihub.realtime.feeding import feeding, open_stream
from vlbihub.realtime.models import Stream
from vlbihub.sessions.models import Session

REPLAY_JOB = "replay"
LONGEST_REPLAY_S = 300
_COMMIT_INTERVAL_S = 0.5


@transaction.atomic
def start_replay(
    session: Session, settings: Settings, user: User, duration_s: float, *, batch: bool = False
) -> Stream:
    """The scans are spread over `duration_s`, so that one can watch; 0 takes them at full speed."""
    rows = session.network["stations"]
    stations = [Station(row["name"], np.array(row["position_m"]), row["mount"]) for row in rows]
    stream = open_stream(session.project, f"Replay of {session.name}", stations, settings, user)
    stream.session = session
    stream.job = enqueue(
        REPLAY_JOB,
        session.project,
        stream.name,
        {"duration_s": duration_s},
        user=user,
        batch=batch,
        link=stream.get_absolute_url(),
    )
    stream.save()
    return stream


def replay(run: Run) -> None:
    """After a crash or a retry it goes on from the saved filter."""
    try:
        _feed(Stream.objects.get(job=run.job), Session.objects.get(replays__job=run.job), run)
    except ObjectDoesNotExist:
        raise InputError("The stream was deleted.") from None


def _feed(stream: Stream, session: Session, run: Run) -> None:
    run.progress(0, "Modelling the delays")
    observed = session.read()
    with feeding(stream.pk) as feed:
        scans = feed.live.scans(observed)
    pace_s = run.arguments["duration_s"] / len(scans)
    began = time.monotonic() - stream.n_scans * pace_s
    while stream.n_scans < len(scans):
        run.progress(stream.n_scans / len(scans), "Filtering")
        deadline = time.monotonic() + _COMMIT_INTERVAL_S
        with feeding(stream.pk) as feed:
            stream = feed.stream
            for scan in scans[stream.n_scans :]:
                feed.take(scan)
                if max(time.monotonic(), began + stream.n_scans * pace_s) > deadline:
                    break
        time.sleep(max(0.0, began + stream.n_scans * pace_s - time.monotonic()))

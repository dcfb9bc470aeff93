"""From an uploaded file to a stored session."""

from collections import Counter
from pathlib import PurePosixPath

import numpy as np
from django.db import transaction

from estimation.epochs import to_datetime
from estimation.formats.sessions import records as session_records
from estimation.formats.sessions.reading import read_session_bytes
from vlbihub.accounts.models import User
from vlbihub.core.pieces import Source, checksum_and_size, rewound
from vlbihub.jobs.log import storable
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Original, Session
from vlbihub.sessions.signals import session_stored, solving_wanted
from vlbihub.sessions.versions import rank_versions


def import_session(
    project: Project,
    content: Source,
    file_name: str,
    *,
    user: User | None = None,
    solve: bool = True,
    batch: bool = False,
) -> tuple[Session, bool]:
    """The stored session, and whether it is new. A file that is no usable session raises `InputError`."""
    checksum, size_bytes = checksum_and_size(content)
    if known := Session.objects.filter(project=project, checksum=checksum).first():
        return known, False
    file_name = storable(PurePosixPath(file_name).name)[-255:]
    observed = read_session_bytes(rewound(content), file_name)
    facts = _facts(observed) | {"file_name": file_name, "size_bytes": size_bytes, "uploaded_by": user}
    with transaction.atomic():
        session, is_new = Session.objects.get_or_create(project=project, checksum=checksum, defaults=facts)
        if is_new:
            Original.objects.store(content, session=session)
            rank_versions(session)
            session_stored.send(None, session=session, observed=observed)
            if solve:
                solving_wanted.send(None, session=session, user=user, batch=batch)
    return session, is_new


def _facts(session: session_records.Session) -> dict[str, object]:
    observations = session.observations
    return {
        "name": storable(session.name)[:100],
        "format": session.format,
        "code": session.code,
        "version": session.version,
        "resolved": session.resolved,
        "start": to_datetime(observations.epoch.min()),
        "end": to_datetime(observations.epoch.max()),
        "stations": sorted(storable(session.stations[i].name) for i in np.unique(observations.station)),
        "n_sources": len(np.unique(observations.source)),
        "n_scans": len(np.unique(observations.scan)),
        "n_observations": len(observations),
        "network": _network(session),
        "notices": [storable(notice) for notice in session.notices],
    }


def _network(session: session_records.Session) -> dict[str, object]:
    observations = session.observations
    names = [storable(station.name) for station in session.stations]
    accepted = observations.rejection == ""
    stations = []
    for index in sorted(np.unique(observations.station), key=names.__getitem__):
        takes_part = (observations.station == index).any(axis=1)
        stations.append(
            {
                "name": names[index],
                "position_m": np.nan_to_num(session.stations[index].position_m).tolist(),
                "mount": storable(session.stations[index].mount),
                "n_scans": len(np.unique(observations.scan[takes_part])),
                "n_observations": int(takes_part.sum()),
                "n_accepted": int((takes_part & accepted).sum()),
            }
        )
    baselines = Counter(tuple(sorted((names[i], names[j]))) for i, j in observations.station.tolist())
    sources = Counter(storable(session.sources[i].name) for i in observations.source.tolist())
    flags = Counter(storable(reason) for reason in observations.rejection[~accepted].tolist())
    return {
        "stations": stations,
        "baselines": [[*pair, count] for pair, count in sorted(baselines.items())],
        "sources": sorted(sources.items()),
        "flags": flags.most_common(),
    }

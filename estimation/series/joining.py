"""The series of many files as those of one."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from estimation.errors import InputError
from estimation.formats.troposphere.records import Site, TroposphereFile, tidy_series
from estimation.series.colocation import COLOCATED_WITHIN_M, site_code
from estimation.timeseries import Series

_MOST_NOTICES = 10
"""Each of a year's files may have a notice with a count of its own."""


def joined_files(files: Mapping[str, TroposphereFile], notices: Sequence[str] = ()) -> TroposphereFile:
    """By the names of the files. Weather may accompany delays, but two producers' delays stay apart."""
    with_delays = [file for file in files.values() if any(map(_has_delays, file.sites))] or [*files.values()]
    if len(producers := sorted({file.producer or "a table" for file in with_delays})) > 1:
        raise InputError(
            f"The archive holds the series of {' and '.join(producers[:5])}. Pack each producer's apart."
        )
    # Weather may have the long name of a receiver whose delays have the short one, or the reverse.
    named = {site_code(site.name): site.name for file in with_delays for site in file.sites}
    pieces: dict[str, list[Site]] = defaultdict(list)
    for name in sorted(files):
        for site in files[name].sites:
            pieces[site.name if _has_delays(site) else named.get(site_code(site.name), site.name)].append(
                site
            )
    n_shared: Counter[str] = Counter()
    sites = tuple(replace(_joined_site(own, n_shared), name=name) for name, own in sorted(pieces.items()))
    own_notices = list(dict.fromkeys(notice for file in files.values() for notice in file.notices))
    notices = [f"{len(files):,} files were joined.", *notices, *own_notices[:_MOST_NOTICES]]
    if more := len(own_notices[_MOST_NOTICES:]):
        notices.append(f"There are {more} more notices like these.")
    if n_shared.total():
        notices.append(
            f"Values at epochs that several files share were averaged: {max(n_shared.values()):,}."
        )
    first = with_delays[0]
    return TroposphereFile(first.format, first.technique, first.producer, sites, tuple(notices))


def _has_delays(site: Site) -> bool:
    return not {"zwd_mm", "ztd_mm", "vapour_kg_per_m2"}.isdisjoint(site.series)


def _joined_site(pieces: Sequence[Site], n_shared: Counter[str]) -> Site:
    placed = sorted((piece for piece in pieces if piece.position_m is not None), key=_has_delays)
    positions_m = np.array([piece.position_m for piece in placed])
    if (
        placed
        and (apart_m := np.linalg.norm(positions_m - positions_m[-1], axis=1).max()) > COLOCATED_WITHIN_M
    ):
        raise InputError(
            f"Two sites {apart_m / 1000:,.0f} km apart are both called {pieces[0].name or 'nothing'}. "
            "Pack each site's files apart."
        )
    series: dict[str, Series] = {}
    for key in dict.fromkeys(key for piece in pieces for key in piece.series):
        parts = [piece.series[key] for piece in pieces if key in piece.series]
        epoch, value, sigma = (
            np.concatenate([getattr(part, column) for part in parts])
            for column in ("epoch", "value", "sigma")
        )
        series[key] = tidy_series(epoch, value, sigma)
        n_shared[key] += len(epoch) - len(series[key].epoch)
    heights_m = [piece.barometer_height_m for piece in pieces if piece.barometer_height_m is not None]
    return Site(
        pieces[0].name, positions_m[-1] if placed else None, series, heights_m[-1] if heights_m else None
    )

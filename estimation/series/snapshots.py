"""The little of each solution that a campaign needs, and the time series that many of them make."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from estimation.arrays import Floats
from estimation.delay.records import EOP_NAMES
from estimation.findings import EOP
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.solution import Solution
from estimation.timeseries import Series

_SMALLEST_SIGMA_MM = 0.01
_Sample = tuple[np.datetime64, float, float]


@dataclass(frozen=True)
class Snapshot:
    session: str
    epoch: np.datetime64
    stations: tuple[str, ...]
    """In alphabetical order; none if the coordinates were fixed, and none that is unreliable."""
    position_m: Floats
    """(stations, 3)"""
    covariance_m2: Floats
    """(stations, 3, stations, 3)"""
    eop: Floats
    """Totals, in the order of `EOP_NAMES`."""
    eop_correction: Floats
    """To the a priori values."""
    eop_sigma: Floats
    """Zero for one that was fixed, or is unreliable."""
    poor_because: str
    unreliable: Mapping[str, str] = field(default_factory=dict)
    """The stations that were left out, and `eop` if it was, each with the reason."""

    @classmethod
    def of(cls, solution: Solution, *, keep_unreliable: bool = False) -> Self:
        """`keep_unreliable` is for comparisons with other programs, in which no datum may be dropped."""
        names, constants = [station.name for station in solution.stations], solution.constants
        unreliable = {} if keep_unreliable or solution.poor_because else solution.unreliable
        estimated = np.argsort(names)[: len(names) if solution.position_covariance_m2.any() else 0]
        order = np.array([index for index in estimated if names[index] not in unreliable], dtype=np.intp)
        covariance_m2 = solution.position_covariance_m2.reshape(len(names), 3, len(names), 3)
        apriori = {each.kind: each.apriori for each in constants.parameters if not each.owner}
        totals = zip(EOP_NAMES, solution.eop.value, strict=True)
        return cls(
            session=solution.session,
            epoch=solution.epoch,
            stations=tuple(names[index] for index in order),
            position_m=np.array([station.position_m for station in solution.stations])[order],
            covariance_m2=covariance_m2[order][:, :, order],
            eop=solution.eop.value,
            eop_correction=np.array([total - apriori.get(name, total) for name, total in totals]),
            eop_sigma=solution.eop.sigma * (EOP not in unreliable),
            poor_because=" ".join(solution.poor_because),
            unreliable=unreliable,
        )

    @property
    def unfit_because(self) -> str:
        """Why its coordinates do not count; empty if they do."""
        if self.poor_because or self.stations:
            return self.poor_because
        return (
            "No station is reliable." if self.unreliable.keys() - {EOP} else "No coordinates were estimated."
        )

    def restricted(self, stations: Collection[str], poor_because: str) -> Self:
        kept = np.flatnonzero([name in stations for name in self.stations])
        return replace(
            self,
            stations=tuple(self.stations[index] for index in kept),
            position_m=self.position_m[kept],
            covariance_m2=self.covariance_m2[kept][:, :, kept],
            poor_because=poor_because,
        )


def baseline_series_mm(snapshots: Iterable[Snapshot]) -> dict[tuple[str, str], Series]:
    """Lengths, by pair of stations in alphabetical order."""
    samples: dict[tuple[str, str], list[_Sample]] = defaultdict(list)
    for snapshot in snapshots:
        first, second = np.triu_indices(len(snapshot.stations), 1)
        vector_m, blocks = snapshot.position_m[second] - snapshot.position_m[first], snapshot.covariance_m2
        length_m = np.linalg.norm(vector_m, axis=1)
        direction = vector_m / np.maximum(length_m, 1e-9)[:, None]
        covariance_m2 = blocks[first, :, first] + blocks[second, :, second] - 2 * blocks[first, :, second]
        variance_m2 = np.einsum("bi,bij,bj->b", direction, covariance_m2, direction)
        for i, j, length_mm, sigma_mm in zip(
            first, second, length_m * 1e3, _sigma_mm(variance_m2), strict=True
        ):
            samples[snapshot.stations[i], snapshot.stations[j]].append((snapshot.epoch, length_mm, sigma_mm))
    return {pair: _series(samples[pair]) for pair in sorted(samples)}


def coordinate_series_mm(snapshots: Iterable[Snapshot]) -> dict[str, tuple[Series, ...]]:
    """Up, east and north of each station, about its median position."""
    seen: dict[str, list[tuple[np.datetime64, Floats, Floats]]] = defaultdict(list)
    for snapshot in sorted(snapshots, key=lambda each: each.epoch):
        for index, name in enumerate(snapshot.stations):
            seen[name].append(
                (snapshot.epoch, snapshot.position_m[index], snapshot.covariance_m2[index, :, index])
            )
    series = {}
    for name in sorted(seen):
        epoch, position_m, covariance_m2 = map(np.array, zip(*seen[name], strict=True))
        centre_m = np.median(position_m, axis=0)
        axes = up_east_north(centre_m)
        sigma_mm = _sigma_mm(np.einsum("ai,nij,aj->an", axes, covariance_m2, axes))
        local_mm = axes @ (position_m - centre_m).T * 1e3
        series[name] = tuple(Series(epoch, *component) for component in zip(local_mm, sigma_mm, strict=True))
    return series


def eop_series(snapshots: Sequence[Snapshot], *, totals: bool) -> dict[str, Series]:
    """Each parameter where it was estimated: its total, or else its correction to the a priori value."""
    return {
        name: _series(samples)
        for i, name in enumerate(EOP_NAMES)
        if (
            samples := [
                (each.epoch, (each.eop if totals else each.eop_correction)[i], each.eop_sigma[i])
                for each in snapshots
                if each.eop_sigma[i] > 0
            ]
        )
    }


def _sigma_mm(variance_m2: Floats) -> Floats:
    return np.sqrt(np.maximum(variance_m2 * 1e6, _SMALLEST_SIGMA_MM**2))


def _series(samples: Iterable[_Sample]) -> Series:
    return Series(*map(np.array, zip(*sorted(samples), strict=True)))

"""What makes a global solution unique: no net translation or rotation, and loose constraints on the rest."""

from collections.abc import Sequence

import numpy as np

from estimation.campaign.stack import LOOSE_M, VELOCITY_AXES, Stack
from estimation.errors import InputError
from estimation.filters.equations import Equations, Key, Posterior
from estimation.geodesy.datum import (
    SOURCE_SIGMA_MAS,
    STATION_SIGMA_M,
    conditions,
    rigid_motions,
    sky_rotations,
)
from estimation.session.parameters.geometry import LOOSE_MAS
from estimation.session.parameters.kinds import AXES, SOURCE_AXES
from estimation.units import RAD_PER_MAS

_FAR_MAS = 1.0
_FAR_RATIO = 5.0


def keys_of(kinds: Sequence[str], *owners: str) -> list[Key]:
    return [(kind, owner) for owner in owners for kind in kinds]


def datum_tracks(stack: Stack) -> list[str]:
    """The user's choice, or else the unbroken stations seen often that mostly fit the a priori frame."""
    tracks, chosen = stack.tracks, stack.options.datum_stations
    if absent := sorted(set(chosen) - {track.station for track in tracks.values()}):
        raise InputError(f"These datum stations have no position in the solution: {', '.join(absent)}.")
    if chosen:
        if len(set(chosen)) < 3 and stack.rotates:
            raise InputError("The datum needs three stations.")
        return [name for name, track in tracks.items() if track.station in chosen]
    most = max(track.n_sessions for track in tracks.values())
    broken = {track.station for name, track in tracks.items() if name != track.station}
    often = [name for name, track in tracks.items() if 4 * track.n_sessions >= most]
    steady = [
        name
        for name in often
        if 2 * tracks[name].n_in_datum >= tracks[name].n_sessions and tracks[name].station not in broken
    ]
    return next((names for names in (steady, often) if len(names) >= 3), list(tracks))


def terrestrial_conditions(stack: Stack, datum: Sequence[str]) -> Equations:
    """On positions and velocities alike, against the lines through the a priori positions."""
    lines = {name: track.apriori_line() for name, track in stack.tracks.items()}
    longest = {
        track.station: name
        for name, track in sorted(stack.tracks.items(), key=lambda item: item[1].n_sessions)
    }
    moving = list(dict.fromkeys(longest[stack.tracks[name].station] for name in datum))
    parts = [
        Equations.near_zero(keys_of(AXES, *stack.tracks), LOOSE_M),
        Equations.conditions(
            keys_of(VELOCITY_AXES, *longest),
            np.eye(3 * len(longest)),
            np.concatenate([lines[name][1] for name in longest.values()]),
            stack.options.velocity_sigma_mm_per_year / 1000,
        ),
    ]
    for keys, names, order in [
        (keys_of(AXES, *datum), datum, 0),
        (keys_of(VELOCITY_AXES, *(stack.tracks[name].station for name in moving)), moving, 1),
    ]:
        position_m = np.array([stack.tracks[name].reference_m for name in names])
        basis = conditions(rigid_motions(position_m, [stack.rotates] * 3))
        target = np.concatenate([lines[name][order] for name in names])
        parts.append(Equations.conditions(keys, basis, basis @ target, STATION_SIGMA_M))
    return Equations.joined(*parts)


def with_celestial_datum(stack: Stack, information: Equations) -> tuple[Posterior, list[str]]:
    """The solution, and its datum sources: the more often observed half, less any far from the catalogue."""
    information = information.absorbing(Equations.near_zero(keys_of(SOURCE_AXES, *stack.sources), LOOSE_MAS))
    if not stack.sky_rotates or len(stack.sources) < 3:
        return information.solved(), []
    usual = np.median([source.n_sessions for source in stack.sources.values()])
    datum = [name for name, source in stack.sources.items() if source.n_sessions >= usual]
    while True:
        keys = keys_of(SOURCE_AXES, *datum)
        ra, dec = np.array([stack.sources[name].reference_mas for name in datum]).T * RAD_PER_MAS
        no_rotation = Equations.conditions(keys, conditions(sky_rotations(ra, dec)), 0.0, SOURCE_SIGMA_MAS)
        posterior = information.absorbing(no_rotation).solved()
        shift_mas = posterior.of(keys).mean.reshape(-1, 2)
        distance_mas = np.hypot(shift_mas[:, 0] * np.cos(dec), shift_mas[:, 1])
        near = distance_mas <= max(_FAR_MAS, _FAR_RATIO * float(np.median(distance_mas)))
        if near.all() or near.sum() < 3:
            break
        datum = [name for name, is_near in zip(datum, near, strict=True) if is_near]
    if stack.options.source_sigma_mas:
        on_sky = np.column_stack([np.cos(dec), np.ones(len(dec))]).ravel()
        sigma_mas = max(stack.options.source_sigma_mas, SOURCE_SIGMA_MAS)
        held = Equations.conditions(keys, np.diag(on_sky), 0.0, sigma_mas)
        posterior = information.absorbing(Equations.joined(no_rotation, held)).solved()
    return posterior, datum

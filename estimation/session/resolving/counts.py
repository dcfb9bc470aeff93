"""The ambiguities of a session's one or two bands, which have to agree with each other."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.delay.records import ModelledDelays
from estimation.formats.sessions.records import Band
from estimation.session.analysis import SIGNS
from estimation.session.resolving import trends
from estimation.session.resolving.levels import period_ns
from estimation.session.resolving.network import Network
from estimation.session.resolving.trends import NS_PER_S
from estimation.session.resolving.unwrapping import Delays, Unwrapped, unwrap

_SAME_JUMP_SCANS = 3
"""Of a station's own scans, between the places where two bands put one jump."""
_WHOLE_SPACING = 1 / 5
"""How near to a multiple of the X-band spacing the jump between the bands must be, in spacings."""


def count_ambiguities(network: Network, bands: Sequence[Band], delays: ModelledDelays) -> list[Unwrapped]:
    """For each band. The second is resolved against the first, which leaves only the ionosphere."""
    x_delays = _less(network, bands[0], delays.delay_s[network.rows])
    x = unwrap(network, x_delays, trends.clocks_and_geometry(network, delays))
    if len(bands) == 1:
        return [x]
    x_delay_s = bands[0].group_delay_s[network.rows] + x.count * bands[0].ambiguity_s[network.rows]
    s_delays = _less(network, bands[1], x_delay_s)
    s = unwrap(network, s_delays, trends.ionosphere(network, delays))
    x, s = _with_common_jumps(network, x, s, x_delays.spacing_ns, s_delays.spacing_ns)
    return _aligned(network, x, s, x_delays.spacing_ns, s_delays.spacing_ns)


def _less(network: Network, band: Band, known_s: Floats) -> Delays:
    rows = network.rows
    group_ns = (band.group_delay_s[rows] - known_s) * NS_PER_S
    single_band_ns = (band.single_band_delay_s[rows] - known_s) * NS_PER_S
    sigma_ns = band.single_band_sigma_s[rows] * NS_PER_S
    # The fringe fitter picks the multiple that is nearest to its single-band delay.
    missing = np.isnan(single_band_ns + sigma_ns) | (band.single_band_delay_s[rows] == 0)
    spacing_ns = band.ambiguity_s[rows] * NS_PER_S
    return Delays(
        group_ns,
        spacing_ns,
        np.where(missing, group_ns, single_band_ns),
        np.where(missing, spacing_ns / 2, sigma_ns),
    )


def _shifted(network: Network, band: Unwrapped, spacing_ns: Floats, shift_ns: Floats) -> Unwrapped:
    """With whole spacings added to stations, which no observation can tell."""
    count = band.count + np.round(shift_ns[network.pairs] @ SIGNS / spacing_ns)
    return replace(band, count=count, level_ns=band.level_ns + shift_ns[:, None])


def _whole_ns(spacing_ns: Floats, resolved: Bools) -> float:
    """The smallest shift that is a whole number of every spacing, or infinity if it is no small one."""
    spacings_ns = np.unique(spacing_ns[resolved] if resolved.any() else spacing_ns)
    for whole_ns in period_ns(spacing_ns) * np.arange(1, 5):
        if np.abs(whole_ns / spacings_ns - np.round(whole_ns / spacings_ns)).max() < 1e-3:
            return float(whole_ns)
    return np.inf


def _with_common_jumps(
    network: Network, x: Unwrapped, s: Unwrapped, x_spacing_ns: Floats, s_spacing_ns: Floats
) -> tuple[Unwrapped, Unwrapped]:
    """A clock jumps alike in both bands. S band's wider spacing tells which multiple X band's jump has.

    Of the multiples that suit both bands, the nearest to X band's own is taken, and of two the smaller jump.
    """
    count, level_ns, x_jumps, s_jumps = x.count.copy(), s.level_ns.copy(), list(x.jumps), []
    s_count = s.count.copy()
    for jump in s.jumps:
        rows, sign = network.at_station[jump.station]
        scans, period = np.unique(network.scan[rows]), period_ns(x_spacing_ns[rows])
        shift_ns = period * round(jump.size_ns / period)
        near = [
            index
            for index, other in enumerate(x_jumps)
            if other.station == jump.station
            and np.ptp(np.searchsorted(scans, [other.scan, jump.scan])) <= _SAME_JUMP_SCANS
        ]
        if near and shift_ns and abs(jump.size_ns - shift_ns) < _WHOLE_SPACING * period:
            size_ns, after = x_jumps[near[0]].size_ns, sign * (network.scan[rows] >= jump.scan)
            both_ns = 0.0
            if abs(2 * abs(shift_ns) - period_ns(s_spacing_ns[rows])) < 1 and size_ns * shift_ns > 0:
                both_ns = -2 * shift_ns
            count[rows] += np.round(after * (shift_ns + both_ns) / x_spacing_ns[rows])
            s_count[rows] += np.round(after * both_ns / s_spacing_ns[rows])
            level_ns[jump.station, jump.scan :] -= shift_ns
            x_jumps[near[0]] = replace(jump, size_ns=size_ns + shift_ns + both_ns)
        else:
            s_jumps.append(jump)
    return replace(x, count=count, jumps=tuple(x_jumps)), replace(
        s, count=s_count, level_ns=level_ns, jumps=tuple(s_jumps)
    )


def _aligned(
    network: Network, x: Unwrapped, s: Unwrapped, x_spacing_ns: Floats, s_spacing_ns: Floats
) -> list[Unwrapped]:
    """With the whole spacings at each station that bring its two bands closest together.

    What stays between them counts as ionosphere, and turns every change of effective frequency into noise.
    """
    x_whole_ns, s_whole_ns = _whole_ns(x_spacing_ns, x.resolved), _whole_ns(s_spacing_ns, s.resolved)
    if not np.isfinite(x_whole_ns + s_whole_ns):
        return [x, s]
    offset_ns = np.median(s.level_ns, axis=1)
    turn = np.exp(2j * np.pi * offset_ns / min(x_whole_ns, s_whole_ns)) @ network.counts
    apart_ns = offset_ns - np.angle(turn) / (2 * np.pi) * min(x_whole_ns, s_whole_ns)
    apart_ns -= x_whole_ns * np.round(apart_ns[network.counts.argmax()] / x_whole_ns)
    s_shift_ns = -s_whole_ns * np.round(apart_ns / s_whole_ns)
    x_shift_ns = x_whole_ns * np.round((apart_ns + s_shift_ns) / x_whole_ns)
    return [_shifted(network, x, x_spacing_ns, x_shift_ns), _shifted(network, s, s_spacing_ns, s_shift_ns)]

"""Faults planted into a session's observations."""

from dataclasses import replace

import numpy as np


def with_observations(session, **columns):
    return replace(session, observations=replace(session.observations, **columns))


def shifted(session, shift_ns):
    return with_observations(session, group_delay_s=session.observations.group_delay_s + shift_ns * 1e-9)


def side(session, name):
    """−1 where the station is station 1, +1 where it is station 2."""
    index = [station.name for station in session.stations].index(name)
    return (session.observations.station == index) @ np.array([-1.0, 1.0])


def epoch_at(session, share):
    epoch = session.observations.epoch
    return epoch.min() + (epoch.max() - epoch.min()) * share


def with_break(session, name, share, size_ns):
    """`share` says how far through the session."""
    return shifted(
        session, size_ns * side(session, name) * (session.observations.epoch >= epoch_at(session, share))
    )


def with_outliers(session, share, smallest_ns, largest_ns, seed=0):
    """The session, and which of its observations were hit. Sizes are even in the logarithm."""
    random, count = np.random.default_rng(seed), len(session.observations)
    hit = random.random(count) < share
    sizes_ns = np.exp(random.uniform(np.log(smallest_ns), np.log(largest_ns), count)) * random.choice(
        [-1, 1], count
    )
    return shifted(session, sizes_ns * hit), hit


def zwd_difference_mm(first, second):
    """RMS over all stations and the epochs that both have."""
    differences = []
    for station in first.stations:
        one, other = station.series["zwd_mm"], second.station(station.name).series["zwd_mm"]
        _, here, there = np.intersect1d(one.epoch, other.epoch, return_indices=True)
        differences.append(one.value[here] - other.value[there])
    return np.sqrt(np.mean(np.concatenate(differences) ** 2))

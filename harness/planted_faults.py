"""A fault planted in one station of a real session, and how many healthy observations outlive it."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from estimation import Settings
from estimation.delay.records import ModelledDelays
from estimation.formats.sessions.records import Session
from estimation.session.analysis import Analysis
from estimation.session.editing.passes import edit
from estimation.session.edits import Edits
from estimation.session.screening import screen
from estimation.session.solve import modelled
from harness.planted import shifted, side, with_break

NOISE_NS = 12.0


def edited(session, delays):
    return edit(screen(session, delays, Settings(), Edits()))


@dataclass(frozen=True)
class Healthy:
    """The healthy observations are those that the file accepts and the editing keeps without the fault."""

    session: Session
    delays: ModelledDelays
    analysis: Analysis

    @classmethod
    def of(cls, session, library):
        delays = modelled(session, Settings(), library)
        return cls(session, delays, edited(session, delays))

    @property
    def rows(self):
        return self.analysis.used & (self.session.observations.rejection == "")

    @property
    def stations(self):
        return [self.analysis.names[station] for station in self.analysis.stations]

    def hangs_together_without(self, name):
        pairs = self.analysis.pairs[self.rows & (side(self.session, name) == 0)]
        links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(self.session.stations),) * 2)
        network = connected_components(links, directed=False)[1]
        return len(set(network[[self.analysis.names.index(s) for s in self.stations if s != name]])) == 1

    def kept_with_noise(self, name, *, by_scan=False):
        """The share of the other stations' observations that stay, and that of the station's own."""
        own, scan = side(self.session, name), self.session.observations.scan
        noise_ns = np.random.default_rng(self.stations.index(name)).normal(0, NOISE_NS, len(own))
        used = edited(
            shifted(self.session, own * (noise_ns[scan] if by_scan else noise_ns)), self.delays
        ).used
        return used[self.rows & (own == 0)].mean(), used[self.rows & (own != 0)].mean()

    def kept_with_jump(self, name):
        """The share that stays, and whether the station gets a break of its own."""
        own = np.flatnonzero(self.rows & (side(self.session, name) != 0))
        epoch = self.session.observations.epoch
        share = (np.sort(epoch[own])[int(0.6 * len(own))] - epoch.min()) / np.ptp(epoch)
        analysis = edited(with_break(self.session, name, share, 1e9), self.delays)
        new = set(analysis.breaks) - set(self.analysis.breaks)
        return analysis.used[self.rows].mean(), name in {analysis.names[each.station] for each in new}

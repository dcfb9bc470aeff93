"""Resolving as the first stage of an analysis, and what is left of it in the solution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimation.delay.records import ModelledDelays
from estimation.formats.sessions.records import Session
from estimation.session.analysis import SIGNS, Analysis, Break
from estimation.session.edits import Edits, ExternalZwd
from estimation.session.resolving.records import Corrections
from estimation.session.screening import is_vetoed, screen
from estimation.session.settings import Settings
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_ROUNDING_S = 1e-14
"""What is left of a delay of 40 ms after it was converted to metres and back."""


def needs_resolving(session: Session, settings: Settings) -> bool:
    return not session.resolved or settings.ambiguities == "afresh"


def resolved_session(session: Session, delays: ModelledDelays, settings: Settings) -> Session:
    """For those who take the delays as they are, without screening or editing."""
    if not needs_resolving(session, settings):
        return session
    from estimation.session.resolving.resolve import resolve  # SciPy's sparse arrays are slow to import.

    return resolve(session, delays, legacy_sidebands=settings.sidebands == "legacy").session


def resolve_and_screen(
    session: Session,
    delays: ModelledDelays,
    settings: Settings,
    edits: Edits,
    external_zwd: Sequence[ExternalZwd] = (),
) -> Analysis:
    if not needs_resolving(session, settings):
        return screen(session, delays, settings, edits, external_zwd)
    from estimation.session.resolving.resolve import resolve

    resolution = resolve(session, delays, legacy_sidebands=settings.sidebands == "legacy")
    analysis = screen(resolution.session, delays, settings, edits, external_zwd)
    # A break that the user added takes the place of ours.
    overruled = replace(
        analysis, edits=replace(edits, removed_breaks=edits.removed_breaks + edits.added_breaks)
    )
    found = (Break(analysis.names.index(b.station), b.epoch, "detected") for b in resolution.clock_breaks)
    return replace(
        analysis,
        breaks=(*analysis.breaks, *(each for each in found if not is_vetoed(overruled, each))),
        decisions=(*resolution.decisions, *analysis.decisions),
        findings=(*resolution.findings, *analysis.findings),
    )


def corrections_of(analysis: Analysis) -> Corrections:
    session, observations = analysis.session, analysis.session.observations
    applied = float(analysis.settings.cable != "off")
    factor = np.array([analysis.cable_factors.get(name, applied) for name in analysis.names])
    factor *= np.bincount(analysis.pairs.ravel(), observations.cable_s.ravel() != 0, len(factor)) > 0
    given_s = observations.group_delay_s - observations.ionosphere_s
    given_s = given_s + (observations.cable_s * factor[analysis.pairs]) @ SIGNS - analysis.delays.delay_s
    repair_s = analysis.value_m / SPEED_OF_LIGHT_M_PER_S - given_s
    bands = session.fringes.bands if session.fringes else ()
    return Corrections(
        counts={band.name: band.count.astype(np.int16) for band in bands if band.count is not None},
        repair_s=np.where(np.abs(repair_s) > _ROUNDING_S, repair_s, 0),
        cable_factors=dict(zip(analysis.names, factor.tolist(), strict=True)),
    )

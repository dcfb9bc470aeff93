"""The ionosphere's share of an X-band group delay, from the difference between the two bands."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.sessions.records import Band, Channels

FrequencyOrigin = Literal["channels", "stored", "estimated"]

_S_ABOVE_REFERENCE, _X_ABOVE_REFERENCE = 1.45, 1.28
"""The effective frequency over the lowest channel, in RMS bandwidths, in the IVS's usual sequences."""
_HZ_PER_MHZ = 1e6


@dataclass(frozen=True)
class EffectiveFrequencies:
    """The single frequencies at which the ionosphere would give the same delays and rate, in MHz."""

    group_mhz: Floats
    phase_mhz: Floats
    rate_mhz: Floats
    origin: FrequencyOrigin


def ionosphere_s(x_delay_s: Floats, s_delay_s: Floats, x_mhz: Floats, s_mhz: Floats) -> Floats:
    """What the ionosphere adds to the X-band delay, in seconds."""
    return ionosphere_share(x_mhz, s_mhz) * (s_delay_s - x_delay_s)


def ionosphere_sigma_s(x_sigma_s: Floats, s_sigma_s: Floats, x_mhz: Floats, s_mhz: Floats) -> Floats:
    """What to add in quadrature to the X-band sigma. It includes the correlation with that delay."""
    share = ionosphere_share(x_mhz, s_mhz)
    return np.asarray(np.sqrt((share * s_sigma_s) ** 2 + (share**2 + 2 * share) * x_sigma_s**2))


def ionosphere_share(x_mhz: Floats, s_mhz: Floats) -> Floats:
    return s_mhz**2 / (x_mhz**2 - s_mhz**2)


def effective_frequencies(
    band: Band, *, legacy_sidebands: bool = False, equal_weights: bool = False
) -> EffectiveFrequencies:
    """From the channels; without them as an analyst stored them; and else from the delays' sigmas.

    `legacy_sidebands` puts a channel with one sideband on the wrong side of its edge, as nuSolve did
    before 0.8.3, and so as in nearly every edited database.
    """
    reference_mhz = band.reference_frequency_mhz
    if band.channels is not None and np.any(band.channels.weight > 0):
        return _from_channels(band.channels, reference_mhz, -1 if legacy_sidebands else 1, equal_weights)
    origin: FrequencyOrigin = "stored"
    group_mhz = band.stored_frequency_mhz
    if group_mhz is None or not np.any(group_mhz > 0):
        group_mhz, origin = _from_sigmas_mhz(band), "estimated"
    group_mhz = _typical_where_unknown(group_mhz)
    return EffectiveFrequencies(
        group_mhz, group_mhz if reference_mhz is None else reference_mhz, group_mhz, origin
    )


def _from_channels(
    channels: Channels, reference_mhz: Floats | None, sideband_sign: int, equal_weights: bool
) -> EffectiveFrequencies:
    """A weighted straight line through the channels' phases, 1/f, has these slope and intercept."""
    weight = (channels.weight > 0).astype(float) if equal_weights else channels.weight
    centre_mhz = np.where(weight > 0, channels.frequency_mhz + sideband_sign * channels.centre_offset_mhz, 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        weight = weight / weight.sum(axis=1, keepdims=True)
        mean_mhz = np.sum(weight * centre_mhz, axis=1)
        spread_mhz = centre_mhz - mean_mhz[:, None]
        slope = np.sum(weight * spread_mhz / centre_mhz, axis=1) / np.sum(weight * spread_mhz**2, axis=1)
        slope[np.count_nonzero(weight > 0, axis=1) < 2] = np.nan
        reference_mhz = mean_mhz if reference_mhz is None else reference_mhz
        intercept = np.sum(weight / centre_mhz, axis=1) + slope * (reference_mhz - mean_mhz)
        squares = -1 / slope, reference_mhz / intercept, np.sum(weight * centre_mhz**2, axis=1)
        group_mhz, phase_mhz, rate_mhz = (_typical_where_unknown(np.sqrt(square)) for square in squares)
    return EffectiveFrequencies(group_mhz, phase_mhz, rate_mhz, "channels")


def _from_sigmas_mhz(band: Band) -> Floats:
    """The fringe fitter's sigma is 1 / (2π · SNR · RMS bandwidth), and its reference the lowest channel."""
    if band.reference_frequency_mhz is not None and band.snr is not None:
        product_s = band.snr * band.group_delay_sigma_s
        if np.any(known := (product_s > 0) & (band.reference_frequency_mhz > 0)):
            rms_bandwidth_mhz = 1 / (2 * np.pi * np.median(product_s[known])) / _HZ_PER_MHZ
            above_mhz = rms_bandwidth_mhz * (_S_ABOVE_REFERENCE if band.name == "S" else _X_ABOVE_REFERENCE)
            return np.where(known, band.reference_frequency_mhz + above_mhz, np.nan)
    raise InputError(
        f"The ionosphere cannot be computed: the vgosDB does not give the frequencies of {band.name} band. "
        "It needs ChannelInfo, or else RefFreq and SNR."
    )


def _typical_where_unknown(frequency_mhz: Floats) -> Floats:
    known = np.isfinite(frequency_mhz) & (frequency_mhz > 0)
    return np.where(known, frequency_mhz, np.median(frequency_mhz[known]) if known.any() else np.nan)

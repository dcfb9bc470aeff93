"""Non-tidal loading at a station, and the process noise that follows from it."""

from collections.abc import Sequence

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.epochs import from_mjd
from estimation.formats.catalogues.loading import LoadingSeries
from estimation.frames.loading_noise import psd_at, residual_load_mm, usable
from estimation.frames.records import StationNoise
from frontend.figures.local_panels import in_panel, local_panels
from frontend.plots import PALETTE, Figure, Trace, colour, line, message_figure

_MOST_POINTS = 6000
_MODELS = {"window": "Moving window", "seasonal": "Seasonal terms", "constant": "Constant"}


def _lines(epoch: Epochs, values: Floats, name: str, hex_colour: str, decimals: int) -> list[Trace]:
    shown = slice(None, None, 1 + len(epoch) // _MOST_POINTS)
    options = {"mode": "lines" if len(epoch) > 1 else "markers", "line": {"color": hex_colour, "width": 1.1}}
    return [
        in_panel(index, line(epoch[shown], column.round(decimals), name, hex_colour) | options)
        for index, column in enumerate(values[shown].T)
    ]


def loading_figure(parts: Sequence[LoadingSeries]) -> Figure:
    traces = [
        trace
        for index, part in enumerate(parts)
        for trace in _lines(part.epoch, part.displacement_mm, part.kind.capitalize(), colour(index), 2)
    ]
    if long_parts := usable(parts):
        traces += _lines(*residual_load_mm(long_parts), "Sum, less trend and annual signal", PALETTE[8], 2)
    return local_panels(traces, "mm")


def loading_noise_figure(noise: StationNoise) -> Figure:
    if not len(noise.window_mjd):
        return message_figure("The series is too short to show its noise.")
    mjd = np.linspace(noise.window_mjd[0], noise.window_mjd[-1], 1500)
    traces = [
        trace
        for index, (model, name) in enumerate(_MODELS.items())
        for trace in _lines(from_mjd(mjd), psd_at(noise, model, mjd), name, colour(index), 6)
    ]
    return local_panels(traces, "mm²/day", rangemode="tozero")

"""A frame's datum, by a 12-parameter Helmert transformation to another frame; Soja (2016), section 8.1.1."""

from dataclasses import replace

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.errors import InputError
from estimation.frames.catalogue import Catalogue, own_catalogue
from estimation.frames.comparison import compare_frames
from estimation.frames.records import Datum, Frame, FrameStation
from estimation.geodesy.datum import s_transformation
from estimation.geodesy.helmert import helmert_design
from estimation.reference.station_motion import years_since


def in_datum_of(frame: Frame, target: Catalogue) -> Frame:
    """The scale stays the frame's own. Without three common stations, so does the datum."""
    named = frame.settings.datum_stations
    try:
        comparison = compare_frames(own_catalogue(frame, "This frame"), target, named, scale=False)
    except InputError as error:
        if named:
            raise
        return replace(frame, notices=(*frame.notices, f"{error} The datum is that of the sessions."))
    fitted = tuple(comparison.station[comparison.fitted].tolist())
    datum = Datum(target.name, fitted, comparison.offset_mm.value, comparison.rate_mm_per_year.value)
    covariance = _transformed_covariance(frame, datum)
    sigmas = iter(np.sqrt(np.abs(np.diag(covariance))).reshape(-1, 2, 3))
    mean, stations = frame.state.mean.copy(), []
    for index, station in enumerate(frame.stations):
        stations.append(_moved(station, datum, frame.epoch, [next(sigmas) for _ in station.segments]))
        mean[index, 0] += datum_shift_mm(datum, frame.epoch, station.origin_m, station.series.epoch[-1:])[0]
        mean[index, 1] += helmert_design(station.origin_m) @ datum.rate_mm_per_year
    state = replace(frame.state, mean=mean)
    return replace(frame, stations=tuple(stations), segment_covariance=covariance, state=state, datum=datum)


def datum_shift_mm(datum: Datum, frame_epoch: np.datetime64, origin_m: Floats, epoch: Epochs) -> Floats:
    """(epochs, 3): what the transformation adds at one position, or at one position for each epoch."""
    parameters = datum.offset_mm + np.outer(years_since(frame_epoch, epoch), datum.rate_mm_per_year)
    return np.asarray((helmert_design(origin_m) @ parameters[..., None])[..., 0])


def _moved(station: FrameStation, datum: Datum, epoch: np.datetime64, sigmas: list[Floats]) -> FrameStation:
    design, series = helmert_design(station.origin_m), station.series
    shift_mm, rate = (
        datum_shift_mm(datum, epoch, station.origin_m, series.epoch),
        design @ datum.rate_mm_per_year,
    )
    series = replace(
        series,
        aligned_mm=series.aligned_mm + shift_mm,
        position_mm=series.position_mm + shift_mm,
        velocity_mm_per_year=series.velocity_mm_per_year + rate,
    )
    segments = tuple(
        replace(
            segment,
            position_mm=segment.position_mm + design @ datum.offset_mm,
            velocity_mm_per_year=segment.velocity_mm_per_year + rate,
            sigma=sigma,
        )
        for segment, sigma in zip(station.segments, sigmas, strict=True)
    )
    return replace(station, series=series, segments=segments)


def _transformed_covariance(frame: Frame, datum: Datum) -> Floats:
    """The S-transformation: the datum stations' longest segments no longer translate or rotate as a whole."""
    origin_m, defines_datum = [], []
    for station in frame.stations:
        longest = max(station.segments, key=lambda segment: segment.end - segment.start)
        origin_m += [station.origin_m] * len(station.segments)
        defines_datum += [each is longest and station.name in datum.stations for each in station.segments]
    design = np.einsum("ab,nij->naibj", np.eye(2), helmert_design(np.array(origin_m))).reshape(-1, 12)
    projection = s_transformation(design, np.repeat(defines_datum, 6).astype(float))
    return np.asarray(projection @ frame.segment_covariance @ projection.T)

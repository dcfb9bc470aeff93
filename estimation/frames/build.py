"""A terrestrial reference frame from session coordinates; Soja (2016), chapter 8."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.epochs import from_mjd, iso_text
from estimation.errors import InputError
from estimation.filters.blocks import times
from estimation.filters.kalman.members import Members
from estimation.formats.catalogues.loading import LoadingSeries, merged
from estimation.formats.catalogues.name_tables import StationCode
from estimation.frames import results
from estimation.frames.breaks import breaks_by_station, is_same_event, published_breaks, with_jumps
from estimation.frames.catalogue import Catalogue, published_catalogue, station_codes
from estimation.frames.datum import in_datum_of
from estimation.frames.editing import Edited, smooth_and_edit
from estimation.frames.identity import identified
from estimation.frames.loading_noise import MEAN_NOISE, series_at, station_noise
from estimation.frames.model import SEASONAL, build_model, sites_of
from estimation.frames.observations import Observations, local_variance
from estimation.frames.process import is_integrated
from estimation.frames.records import Break, Frame, FrameStation, SessionCoordinates, StationNoise
from estimation.frames.screening import Screening, datum_shifts, screen
from estimation.frames.selection import after_breaks, select
from estimation.frames.settings import FrameSettings
from estimation.frames.steps import find_steps
from estimation.freedom import FEWEST_DEGREES_OF_FREEDOM
from estimation.reference import kinds
from estimation.reference.library import ReferenceLibrary


@dataclass(frozen=True)
class Background:
    """What is known besides the coordinates."""

    breaks: Sequence[Break] = ()
    dismissed: Sequence[Break] = ()
    """Suggestions that a user has turned down."""
    loading: Sequence[LoadingSeries] = ()
    datum: Catalogue | None = None
    codes: Mapping[str, StationCode] = field(default_factory=dict)

    @classmethod
    def of(cls, library: ReferenceLibrary) -> "Background":
        """With its newest frame as the datum, and its loading series and station codes."""
        frames = (published_catalogue(file, library) for file, _ in library.newest_first(kinds.FRAME))
        files = reversed(list(library.newest_first(kinds.NONTIDAL_LOADING)))
        loading = [each for _, series in files for each in series]
        return cls(loading=loading, datum=next(frames, None), codes=station_codes(library))


def build_frame(
    sessions: Iterable[SessionCoordinates],
    settings: FrameSettings,
    background: Background | None = None,
    progress: Callable[[float, str], None] = lambda fraction, text: None,
) -> Frame:
    background = background or Background()
    progress(0.1, "Selecting and screening")
    sessions, remarks = identified(sessions, background.codes)
    selection = select((after_breaks(session, background.breaks) for session in sessions), settings)
    observations = Observations.of(selection.sessions)
    site = sites_of(observations.origin_m, settings)
    known = [*background.breaks, *_datum_breaks(observations, background.datum, settings)]
    breaks = breaks_by_station(known, observations.names, site)
    transformed = _needs_transformations(observations, breaks, settings)
    screening = screen(observations, breaks, transformed)
    suggestions = _suggestions(observations, screening, breaks, background.dismissed)
    provisional = [
        each for each in suggestions if 0 < settings.provisional_jump_mm < np.linalg.norm(each.jump_mm)
    ]
    if provisional:
        breaks = breaks_by_station([*known, *provisional], observations.names, site)
        screening = screen(observations, breaks, transformed)
    local_mm = _local_mm(observations, screening)
    breaks = [
        with_jumps(own, observations.mjd[rows], local_mm[rows])
        for own, rows in zip(breaks, observations.station_rows, strict=True)
    ]

    progress(0.2, "Deriving the process noise")
    loading = merged(background.loading, remarks)
    noise = [
        station_noise(
            series_at(loading, name, origin_m, background.codes.get(name)), settings.noise_window_days
        )
        for name, origin_m in zip(observations.names, observations.origin_m, strict=True)
    ]
    model = build_model(observations, breaks, noise, settings)
    progress(0.3, "Filtering and smoothing")
    try:
        edited = smooth_and_edit(observations, model, screening, transformed, settings)
        frame = _assembled(model, edited, breaks, noise, settings)
    except (np.linalg.LinAlgError, InputError):
        raise InputError(
            "The sigmas of the coordinates are too small or too unequal. Set floor_mm."
        ) from None

    progress(0.9, "Setting the datum")
    notices = [*remarks, *selection.notices, *_notices(frame, site, provisional, transformed)]
    notices += _unchecked(frame)
    frame = replace(
        frame,
        stations=_identified(frame, background),
        suggestions=tuple(suggestions),
        left_out=selection.left_out,
        notices=tuple(notices),
    )
    return frame if background.datum is None else in_datum_of(frame, background.datum)


def _unchecked(frame: Frame) -> list[str]:
    """A line through a few points fits them whatever their errors."""
    fewest = 2 + FEWEST_DEGREES_OF_FREEDOM
    names = ", ".join(station.name for station in frame.stations if station.series.used.sum() < fewest)
    return (
        [f"Under {fewest} sessions give these stations' velocities, so nothing checks them: {names}."]
        if names
        else []
    )


def _middle(observations: Observations) -> np.datetime64:
    return np.datetime64(from_mjd(observations.mjd.mean(keepdims=True))[0], "ns")


def _datum_breaks(
    observations: Observations, datum: Catalogue | None, settings: FrameSettings
) -> list[Break]:
    if datum is None or not settings.reference_breaks:
        return []
    points = datum.matches(observations.origin_m, _middle(observations))
    return [
        each
        for name, point in zip(observations.names, points, strict=True)
        if point is not None
        for each in published_breaks(name, point, datum.terms(point))
    ]


def _needs_transformations(
    observations: Observations, breaks: Sequence[Sequence[Break]], settings: FrameSettings
) -> bool:
    """A session's full covariance holds its own datum as exact, which only a transformation can release."""
    if settings.session_transformation != "auto":
        return settings.session_transformation == "on"
    return (settings.full_covariance and observations.is_correlated) or datum_shifts(observations, breaks)


def _local_mm(observations: Observations, screening: Screening) -> Floats:
    shifted_mm = times(observations.helmert, screening.shift_mm[observations.session])
    return times(observations.rotation, observations.offset_mm - shifted_mm)


def _suggestions(
    observations: Observations,
    screening: Screening,
    breaks: Sequence[Sequence[Break]],
    dismissed: Sequence[Break],
) -> list[Break]:
    local_mm = _local_mm(observations, screening)
    sigma_mm = np.sqrt(np.abs(local_variance(observations.rotation, observations.covariance_mm2)))
    return [
        step
        for name, rows, own in zip(observations.names, observations.station_rows, breaks, strict=True)
        for step in find_steps(name, observations.mjd[rows], local_mm[rows], sigma_mm[rows], own)
        if not any(is_same_event(step, each) for each in dismissed)
    ]


def _assembled(
    model: Members,
    edited: Edited,
    breaks: Sequence[Sequence[Break]],
    noise: Sequence[StationNoise],
    settings: FrameSettings,
) -> Frame:
    observations = edited.measurements.observations
    # The New Year nearest to the middle of the data.
    epoch = (
        (_middle(observations) + np.timedelta64(183, "D")).astype("datetime64[Y]").astype("datetime64[ns]")
    )
    series = results.station_series(model, edited)
    segments, covariance = results.mean_segments(model, edited, epoch)
    state = results.latest_state(model, edited)
    stations = tuple(
        FrameStation(
            name,
            observations.origin_m[index],
            series[index],
            segments[index],
            state.mean[index, SEASONAL],
            tuple(breaks[index]),
            noise[index],
            np.sqrt(edited.floor_mm2[index]),
        )
        for index, name in enumerate(observations.names)
    )
    shift_sigma_mm = edited.measurements.transformation_sigma_mm
    usual_shift_mm = np.zeros(6) if shift_sigma_mm is None else np.median(shift_sigma_mm, axis=0)
    return Frame(settings, epoch, stations, covariance, state, None, usual_shift_mm, (), {}, ())


def _identified(frame: Frame, background: Background) -> tuple[FrameStation, ...]:
    """With the CDP and DOMES numbers of the name table, or else of the datum frame."""
    origin_m = np.array([station.origin_m for station in frame.stations])
    points = background.datum.matches(origin_m, frame.epoch) if background.datum else [None] * len(origin_m)
    stations = []
    for station, point in zip(frame.stations, points, strict=True):
        if code := background.codes.get(station.name):
            station = replace(station, code=code.cdp, domes=code.domes)
        elif point is not None:
            station = replace(station, code=point.code, domes=point.domes)
        stations.append(station)
    return tuple(stations)


def _notices(frame: Frame, site: Ints, provisional: Sequence[Break], transformed: bool) -> Iterable[str]:
    if transformed:
        yield "Each session's translation and rotation were estimated in the filter."
    names = np.array([station.name for station in frame.stations])
    if sites := [" + ".join(names[site == label]) for label in np.flatnonzero(np.bincount(site) > 1)]:
        yield f"Co-located antennas share their velocity: {', '.join(sites)}."
    for each in provisional:
        size_mm, day = np.linalg.norm(each.jump_mm), iso_text(each.epoch)[:10]
        yield (
            f"{each.station} jumps by {size_mm:.0f} mm near {day}. "
            "A provisional break was applied there; confirm it with its true epoch, or dismiss it."
        )
    if frame.settings.is_linear or is_integrated(frame.settings):
        return
    if coarse := ", ".join(station.name for station in frame.stations if station.noise.is_coarse):
        yield f"The loading series of {coarse} are too coarse for lags of 1 to 4 days; longer were used."
    if n_without := sum(station.noise is MEAN_NOISE for station in frame.stations):
        share = f"{n_without} of {len(frame.stations)} stations"
        yield (
            f"{share} have no loading series long enough to show its noise, "
            f"and take their process noise from {MEAN_NOISE.source}."
        )

"""What a user chooses for a computation over a campaign."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator

from estimation.settings_base import BaseSettings, Day, Names, StationNames, setting


def _checked_breaks(entries: tuple[str, ...]) -> tuple[str, ...]:
    checked = set()
    for entry in entries:
        station, _, day = entry.partition(":")
        try:
            checked.add(f"{'_'.join(station.upper().split())}:{date.fromisoformat(day.strip())}")
        except ValueError:
            raise ValueError(f"{entry!r} is not of the form STATION:2011-03-11") from None
    return tuple(sorted(checked))


class Options(BaseSettings):
    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, object]]:
        return {"default": {}}


class SpanOptions(Options):
    since: Day | None = setting("Options", None, "From", "Empty is the first session.")
    until: Day | None = setting("Options", None, "To", "Empty is the last session.")


class GlobalOptions(SpanOptions):
    epoch: Day | None = setting("Options", None, "Epoch", "Of the positions. Empty is the sessions' mean.")
    datum_stations: StationNames = setting(
        "Options", (), "Datum stations", "Empty takes those that are often in their sessions' datum."
    )
    velocity_sigma_mm_per_year: float = setting(
        "Options",
        100.0,
        "Velocity constraint (mm/year)",
        "Holds each velocity to that of the a priori positions. A small value fixes them.",
        ge=1e-4,
        le=1e5,
    )
    source_sigma_mas: float = setting(
        "Options",
        0.0,
        "Source constraint (mas)",
        "Holds the datum sources to the catalogue, which steadies a small campaign; 0 frees them.",
        ge=0,
        le=1e3,
    )
    breaks: Annotated[Names, AfterValidator(_checked_breaks)] = setting(
        "Options", (), "Position breaks", "Such as `TSUKUB32:2011-03-11`. The velocity stays the same."
    )
    session_stations: StationNames = setting(
        "Options",
        (),
        "Stations by session",
        "These do not move linearly, and get a position in each session.",
    )


class MotionOptions(Options):
    stations: StationNames = setting(
        "Options", (), "Stations", "These move freely, without the model. The others hold the datum."
    )
    model: Literal[
        "solid_tide", "ocean_loading", "harmonic_loading", "nontidal_loading", "pole_tide", "ocean_pole_tide"
    ] = setting("Options", "solid_tide", "Model", "The displacement to switch off, and then to recover.")
    psd_cm2_per_day: float = setting(
        "Options",
        100.0,
        "Coordinate PSD (cm²/day)",
        "Soja (2016) takes 100 to 1,000 for the solid tide, 30 for ocean loading and 10 for the rest.",
        ge=0.01,
        le=1e5,
    )

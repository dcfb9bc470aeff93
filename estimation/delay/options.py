"""The choices that a user has in the delay model."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from estimation.arrays import Bools
from estimation.errors import InputError

DISPLACEMENT_MODELS = (
    "solid_tide",
    "pole_tide",
    "ocean_pole_tide",
    "ocean_loading",
    "harmonic_loading",
    "nontidal_loading",
)
STATION_MODELS = (
    "plate_motion",
    "post_seismic",
    "eccentricity",
    *DISPLACEMENT_MODELS,
    "pressure_loading",
    "axis_offset",
    "thermal_deformation",
    "gravitational_deformation",
    "hydrostatic_delay",
    "apriori_gradients",
)
"""Models that can be switched off everywhere or at chosen stations."""
GLOBAL_MODELS = (
    "gravitational_delay",
    "subdaily_eop",
    "libration",
    "celestial_pole_offsets",
    "galactic_aberration",
)
"""Models that belong to no station."""


@dataclass(frozen=True)
class ModelOptions:
    delay_model: str = "auto"
    """`file`, `own`, or `auto`: ours, unless the session stores a delay and there is no library."""
    mapping_function: str = "auto"
    """`vmf3`, `vmf1`, `gpt3`, `niell`, or `auto`: at each station the first of these that has data."""
    models_off: tuple[str, ...] = ()
    """Such as `solid_tide`, or `solid_tide:KOKEE` for one station."""
    pressure_loading: bool = False
    """Whether a station's own pressure may stand in for a series of atmospheric loading."""
    slant_delays: str = "mapped"
    """`ray_traced` takes the library's ray-traced delays for the observations that have them."""

    def __post_init__(self) -> None:
        known = STATION_MODELS + GLOBAL_MODELS
        for model, station in self.switches():
            if model not in known:
                close = get_close_matches(model, known, n=1)
                hint = f"Did you mean {close[0]}?" if close else f"The models are {', '.join(known)}."
                raise InputError(f"There is no model {model!r} to switch off. {hint}")
            if station and model in GLOBAL_MODELS:
                raise InputError(f"The model {model} belongs to no station; switch it off as a whole.")

    def switches(self) -> list[tuple[str, str]]:
        """What is off, as model and station. The station is empty for all of them."""
        parts = (entry.partition(":") for entry in self.models_off)
        return [(model.strip().lower(), "_".join(station.upper().split())) for model, _, station in parts]

    def is_on(self, model: str, station: str = "") -> bool:
        # It stands in for a series, so whoever wants no non-tidal loading gets none.
        if model == "pressure_loading" and not (
            self.pressure_loading and self.is_on("nontidal_loading", station)
        ):
            return False
        return not {(model, ""), (model, station)}.intersection(self.switches())

    def on_at(self, model: str, stations: Sequence[str]) -> Bools:
        return np.array([self.is_on(model, station) for station in stations], dtype=bool)

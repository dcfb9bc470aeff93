"""Every setting of a session solution. The web form, the API, `--set` and the docs all come from here."""

import json
from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
)

from estimation.delay.options import ModelOptions
from estimation.filters.estimators import ESTIMATORS, KALMAN, EstimatorName
from estimation.settings_base import BaseSettings, Names, StationName, StationNames, setting

Mode = Literal["fixed", "constant", "stochastic"]


def _split_pairs(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith("{"):
        return json.loads(value)
    pairs = (pair.partition(":") for pair in value.split(",") if pair.strip())
    return {name.strip(): number for name, _, number in pairs}


Positive = Annotated[float, Field(ge=1e-9, le=1e9)]
Noise = Annotated[float, Field(ge=0, le=1e4)]
Minutes = Annotated[float, Field(ge=5, le=14_400)]
ByStation = Annotated[dict[StationName, Positive], BeforeValidator(_split_pairs)]


class Settings(BaseSettings):
    """How to solve a session. `Settings()` is the `default` preset; `Settings.build` applies any other."""

    estimator: EstimatorName = setting(
        "Method",
        KALMAN.name,
        "Estimator",
        f"One of: {', '.join(each.phrase for each in ESTIMATORS.values())}.",
    )
    editing: Literal["auto", "file"] = setting(
        "Method",
        "auto",
        "Editing",
        "`auto` finds outliers, clock breaks and ambiguities. `file` uses what the file's flags accept.",
    )
    ambiguities: Literal["auto", "afresh"] = setting(
        "Method",
        "auto",
        "Ambiguities",
        "`auto` resolves a correlator's vgosDB. `afresh` also sets an analyst's work aside, for a second "
        "opinion.",
    )
    sidebands: Literal["centred", "legacy"] = setting(
        "Method",
        "centred",
        "Effective frequencies",
        "For resolving. `legacy` puts single sidebands on the wrong side, as most edited databases have "
        "them.",
    )
    outlier_limit: float = setting(
        "Method", 4.0, "Outlier limit", "The largest normalised residual that is kept.", ge=2.5, le=100
    )
    elevation_cutoff_deg: float = setting(
        "Method", 5.0, "Elevation cut-off (°)", "Lower observations are left out.", ge=0, le=60
    )
    refinements: Literal["auto", "on", "off"] = setting(
        "Method",
        "auto",
        "Refinements",
        "Pressure loading, and the settings marked as refinements. `auto` takes none where the added or a "
        "shared noise is 0, as in `published`, and only the loading where the noise is not tuned.",
    )
    reference_clock: StationName = setting(
        "Method", "", "Reference clock", "A station. Empty leaves the choice to the editing or the file."
    )

    delay_model: Literal["auto", "file", "own"] = setting(
        "Delay model",
        "auto",
        "Theoretical delay",
        "A vgosDB's stored delay, or ours. `auto` takes ours when there is a reference library.",
    )
    mapping_function: Literal["auto", "vmf3", "vmf1", "gpt3", "niell"] = setting(
        "Delay model", "auto", "Mapping function", "`auto` takes the first of these that has data."
    )
    slant_delays: Literal["mapped", "ray_traced"] = setting(
        "Delay model",
        "mapped",
        "A priori slant delays",
        "`ray_traced` takes them from a `.trp` or `.radiate` file in the reference data.",
    )
    models_off: Names = setting(
        "Delay model",
        (),
        "Models switched off",
        "Such as `solid_tide`, or `solid_tide:KOKEE` for one station.",
    )
    cable: Literal["auto", "on", "off"] = setting(
        "Delay model", "auto", "Cable calibration", "`auto` lets the editing drop cable data that does harm."
    )

    noise_tuning: Literal["off", "session", "station"] = setting(
        "Observation noise",
        "station",
        "Noise tuning",
        "By restricted likelihood. A noise setting that you change from its default is held, not tuned.",
    )
    added_noise_mm: Noise = setting(
        "Observation noise", 3.0, "Added noise (mm)", "Added to each observation's sigma in quadrature."
    )
    shared_noise_mm: Noise = setting(
        "Observation noise", 3.0, "Shared noise (mm)", "At a station, shared by all its baselines in a scan."
    )
    shared_slant_noise_mm: Noise = setting(
        "Observation noise", 1.5, "Shared slant noise (mm)", "Likewise, and multiplied by the air mass."
    )
    heavy_tails: bool = setting(
        "Observation noise",
        True,
        "Heavy tails",
        "A refinement: tuning gives less weight to large residuals, and to a catalogue where it misfits.",
    )
    adaptive_factor: bool = setting(
        "Observation noise",
        False,
        "Adaptive factor",
        "Loosen the filter's prediction at epochs whose innovations are larger than expected.",
    )

    clocks: Mode = setting("Clocks", "stochastic", "Clocks", "`constant` is a quadratic with breaks.")
    clock_psd_cm2_per_day: Positive = setting("Clocks", 52.0, "Clock PSD (cm²/day)", "Of the random walk.")
    clock_psd_by_station: ByStation = setting(
        "Clocks", {}, "Clock PSD by station", "Such as `KOKEE:30,ONSALA60:10`, in cm²/day."
    )
    baseline_clocks: Mode = setting(
        "Clocks", "constant", "Baseline clock offsets", "Loosely constrained offsets, one for each baseline."
    )
    baseline_clock_psd_cm2_per_day: Positive = setting(
        "Clocks", 0.1, "Baseline clock PSD (cm²/day)", "For stochastic baseline clock offsets."
    )

    zwd: Mode = setting("Troposphere", "stochastic", "Zenith wet delays", "`fixed` holds them at zero.")
    zwd_noise: Literal["global", "station"] = setting(
        "Troposphere",
        "global",
        "ZWD noise model",
        "`station` takes Table 5 of Soja et al. (2015) where it has the station, and else the global PSD.",
    )
    zwd_psd_cm2_per_day: Positive = setting("Troposphere", 19.0, "ZWD PSD (cm²/day)", "The global value.")
    zwd_psd_by_station: ByStation = setting(
        "Troposphere",
        {},
        "ZWD PSD by station",
        "Your own values, such as `KOKEE:15`. They overrule the model.",
    )
    gradients: Mode = setting("Troposphere", "stochastic", "Gradients", "North and east.")
    gradient_psd_cm2_per_day: Positive = setting(
        "Troposphere", 0.02, "Gradient PSD (cm²/day)", "Of the noise that drives them."
    )
    gradient_correlation_h: Noise = setting(
        "Troposphere", 0.0, "Gradient correlation time (h)", "Of a Gauss-Markov process; 0 is a random walk."
    )
    fast_gradient_mm: Noise = setting(
        "Troposphere",
        0.7,
        "Fast gradients (mm)",
        "A refinement: the sigma of turbulent gradients at a ZWD PSD of 19 cm²/day. Their variance follows "
        "the station's ZWD PSD.",
    )
    fast_gradient_correlation_h: float = setting(
        "Troposphere",
        0.8,
        "Fast gradients' correlation time (h)",
        "Of their Gauss-Markov process.",
        ge=0.1,
        le=24,
    )
    turbulence_factor: float = setting(
        "Troposphere",
        3.0,
        "Turbulence factor",
        "A refinement: on the tuned variance of the shared slant noise; its root, on the fast gradients'.",
        ge=0.1,
        le=100,
    )
    mapping_error_mm: Noise = setting(
        "Troposphere",
        8.0,
        "Mapping function error (mm)",
        "A refinement: the a priori sigma, at 5° elevation, of an error that is estimated at each station.",
    )
    external_zwd: Literal["off", "fixed", "weighted"] = setting(
        "Troposphere",
        "off",
        "External ZWD",
        "Hold wet delays at external series, or add those as observations with a bias per instrument.",
    )
    external_noise_mm: Annotated[float, Field(ge=0.01, le=1e4)] = setting(
        "Troposphere",
        2.0,
        "External ZWD noise (mm)",
        "Added to weighted external series' sigmas in quadrature.",
    )

    coordinates: Mode = setting("Stations", "constant", "Station coordinates", "At mid-session.")
    coordinate_psd_cm2_per_day: Positive = setting(
        "Stations", 0.1, "Coordinate PSD (cm²/day)", "For stochastic coordinates."
    )
    coordinate_psd_by_station: ByStation = setting(
        "Stations", {}, "Coordinate PSD by station", "These stations move, and stay out of the datum."
    )
    datum_stations: StationNames = setting(
        "Stations", (), "Datum stations", "For no net translation and rotation. Empty takes all that fit."
    )

    sources: Mode = setting("Sources", "constant", "Source coordinates", "Of sources with enough scans.")
    source_psd_mas2_per_day: Positive = setting(
        "Sources", 0.01, "Source PSD (mas²/day)", "For stochastic sources."
    )
    datum_sources: Names = setting(
        "Sources", (), "Datum sources", "For no net rotation. Empty takes the catalogue's defining sources."
    )
    source_sigma_mas: Noise = setting(
        "Sources", 0.1, "Source constraint (mas)", "Holds catalogued sources to the catalogue; 0 frees them."
    )

    pole: Mode = setting("Earth orientation", "constant", "Pole coordinates", "Offsets and rates.")
    ut1: Mode = setting("Earth orientation", "constant", "UT1", "Offset and rate.")
    nutation: Mode = setting("Earth orientation", "constant", "Celestial pole offsets", "dX and dY.")
    erp_psd_mas2_per_day: Positive = setting(
        "Earth orientation", 0.1, "Pole and UT1 PSD (mas²/day)", "When they are stochastic."
    )
    nutation_psd_mas2_per_day: Positive = setting(
        "Earth orientation", 0.01, "Celestial pole PSD (mas²/day)", "When it is stochastic."
    )

    clock_interval_min: Minutes = setting("Least squares", 60.0, "Clock interval (min)", "Between nodes.")
    clock_constraint_cm: Positive = setting("Least squares", 1.3, "Clock constraint (cm)", "Node to node.")
    zwd_interval_min: Minutes = setting("Least squares", 20.0, "ZWD interval (min)", "Between nodes.")
    zwd_constraint_cm: Positive = setting("Least squares", 1.5, "ZWD constraint (cm)", "Node to node.")
    gradient_interval_min: Minutes = setting(
        "Least squares", 360.0, "Gradient interval (min)", "Between nodes."
    )
    gradient_constraint_cm: Positive = setting(
        "Least squares", 0.05, "Gradient constraint (cm)", "Node to node."
    )
    lsm_constraints: Literal["stated", "noise"] = setting(
        "Least squares",
        "noise",
        "Constraints",
        "`stated` takes the three above. `noise` derives them from the Kalman filter's process noise.",
    )

    @field_validator("models_off")
    @classmethod
    def _known_models(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        ModelOptions(models_off=entries)
        return entries

    @property
    def is_filter(self) -> bool:
        """Whether the estimator follows the processes themselves, and not piecewise-linear functions."""
        return ESTIMATORS[self.estimator].is_filter

    @property
    def refined_noise(self) -> bool:
        """Whether the stochastic model has the refinements."""
        return self._refined and (self.refinements == "on" or self.noise_tuning != "off")

    @property
    def model_options(self) -> ModelOptions:
        """What the settings ask of the delay model."""
        return ModelOptions(
            self.delay_model,
            self.mapping_function,
            self.models_off,
            self._refined,
            slant_delays=self.slant_delays,
        )

    @property
    def _refined(self) -> bool:
        """Settings from before the refinements say `auto`. Those that left out a noise do not gain others."""
        whole = min(self.added_noise_mm, self.shared_noise_mm, self.shared_slant_noise_mm) > 0
        return self.refinements == "on" or (self.refinements == "auto" and whole)

    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, object]]:
        return PRESETS


PRESETS: Mapping[str, Mapping[str, object]] = {
    "default": {},
    # Soja et al. (2015), Table 1.
    "published": {
        "noise_tuning": "off",
        "added_noise_mm": 5.0,
        "shared_noise_mm": 0.0,
        "shared_slant_noise_mm": 0.0,
        "gradient_correlation_h": 0.0,
        "coordinates": "stochastic",
        "sources": "stochastic",
        "source_sigma_mas": 0.0,
        "pole": "stochastic",
        "ut1": "stochastic",
        "nutation": "stochastic",
        "lsm_constraints": "stated",
    },
}

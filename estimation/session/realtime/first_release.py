"""Filters that release 1.0.0 saved: their states had a fixed order, and no labels."""

from collections.abc import Sequence

from estimation.filters.processes import Constant, Process, RandomWalk
from estimation.session.noise import Noise
from estimation.session.parameters.clocks import TREND
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import AXES, EOP_KINDS, Kind
from estimation.session.realtime.model import Parameter
from estimation.session.settings import Settings
from estimation.units import MAS_PER_MS

_OBEYED = {
    *("elevation_cutoff_deg", "reference_clock", "delay_model", "mapping_function", "models_off", "cable"),
    *("added_noise_mm", "shared_noise_mm", "shared_slant_noise_mm", "gradient_psd_cm2_per_day"),
    *("clock_psd_cm2_per_day", "clock_psd_by_station", "erp_psd_mas2_per_day", "nutation_psd_mas2_per_day"),
    *("zwd_noise", "zwd_psd_cm2_per_day", "zwd_psd_by_station"),
}
_COULD_BE_FIXED = ("gradients", "coordinates", "pole", "ut1", "nutation")


def settings_in_effect(stated: Settings) -> Settings:
    """That release ignored the others, so its filters go on without them."""
    fixed = {name: "fixed" for name in _COULD_BE_FIXED if getattr(stated, name) == "fixed"}
    return Settings.build("default", stated.model_dump(include=_OBEYED) | fixed | {"refinements": "off"})


def parameters(stations: Sequence[str], settings: Settings) -> tuple[Parameter, ...]:
    """A block of all stations for each kind, and then Earth orientation. All have had their start."""
    noise, count = Noise.from_settings(settings, stations), len(stations)

    def walk(psd: float, mode: str = "") -> Process:
        return Constant(0.0) if mode == "fixed" else RandomWalk(psd, 0.0)

    gradients = [walk(psd, settings.gradients) for psd in noise.gradient_psd]
    by_kind: dict[Kind, Sequence[Process]] = {
        Kind.CLOCK: [walk(psd) for psd in noise.clock_psd],
        Kind.CLOCK_TREND: [TREND] * count,
        Kind.ZWD: [walk(psd) for psd in noise.zwd_psd],
        Kind.NORTH_GRADIENT: gradients,
        Kind.EAST_GRADIENT: gradients,
        **{axis: [Constant(0.0)] * count for axis in AXES},
    }
    orientation = [
        *[walk(settings.erp_psd_mas2_per_day, settings.pole)] * 2,
        walk(settings.erp_psd_mas2_per_day / MAS_PER_MS**2, settings.ut1),
        *[walk(settings.nutation_psd_mas2_per_day, settings.nutation)] * 2,
    ]
    return (
        *(
            Parameter.of(Label(kind, station), process)
            for kind, processes in by_kind.items()
            for station, process in zip(stations, processes, strict=True)
        ),
        *(Parameter.of(Label(kind), process) for kind, process in zip(EOP_KINDS, orientation, strict=True)),
    )

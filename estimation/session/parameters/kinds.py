"""The kinds of parameter. A new one takes a line here, and a group in the file of its family."""

from enum import Enum, StrEnum, auto
from typing import Self


class Family(Enum):
    CLOCK = auto()
    TROPOSPHERE = auto()
    STATION = auto()
    SOURCE = auto()
    EARTH_ORIENTATION = auto()
    EARTH_ORIENTATION_RATE = auto()
    CALIBRATION = auto()
    """A bias of another instrument, or a factor on a correction."""


class Kind(StrEnum):
    """What a parameter is. It equals its name in stored solutions: `Kind(parameter.kind)`."""

    family: Family
    series: str
    """The solution's series that its process is part of, with the unit; empty if it is not reported."""
    psd: str
    """The field of `Noise` that drives its process, and that the tuning estimates; empty if there is none."""

    CLOCK = "clock", Family.CLOCK, "clock_ps", "clock_psd"
    CLOCK_OFFSET = "clock_offset", Family.CLOCK
    CLOCK_RATE = "clock_rate", Family.CLOCK
    CLOCK_QUADRATIC = "clock_quadratic", Family.CLOCK
    CLOCK_BREAK = "clock_break", Family.CLOCK
    CLOCK_RATE_CHANGE = "clock_rate_change", Family.CLOCK
    CLOCK_TREND = "clock_trend", Family.CLOCK
    BASELINE_CLOCK = "baseline_clock", Family.CLOCK

    ZWD = "zwd", Family.TROPOSPHERE, "zwd_mm", "zwd_psd"
    NORTH_GRADIENT = "north_gradient", Family.TROPOSPHERE, "north_gradient_mm", "gradient_psd"
    EAST_GRADIENT = "east_gradient", Family.TROPOSPHERE, "east_gradient_mm", "gradient_psd"
    FAST_NORTH_GRADIENT = "fast_north_gradient", Family.TROPOSPHERE, "north_gradient_mm", "fast_gradient_days"
    FAST_EAST_GRADIENT = "fast_east_gradient", Family.TROPOSPHERE, "east_gradient_mm", "fast_gradient_days"
    MAPPING_ERROR = "mapping_error", Family.TROPOSPHERE

    X = "x", Family.STATION
    Y = "y", Family.STATION
    Z = "z", Family.STATION
    UP = "up", Family.STATION, "up_mm"
    EAST = "east", Family.STATION, "east_mm"
    NORTH = "north", Family.STATION, "north_mm"

    RA = "ra", Family.SOURCE
    DEC = "dec", Family.SOURCE

    XP = "xp", Family.EARTH_ORIENTATION, "xp_mas"
    YP = "yp", Family.EARTH_ORIENTATION, "yp_mas"
    UT1 = "ut1", Family.EARTH_ORIENTATION, "ut1_ms"
    DX = "dx", Family.EARTH_ORIENTATION, "dx_mas"
    DY = "dy", Family.EARTH_ORIENTATION, "dy_mas"
    XP_RATE = "xp_rate", Family.EARTH_ORIENTATION_RATE
    YP_RATE = "yp_rate", Family.EARTH_ORIENTATION_RATE
    UT1_RATE = "ut1_rate", Family.EARTH_ORIENTATION_RATE

    EXTERNAL_BIAS = "external_bias", Family.CALIBRATION
    CABLE_EXCESS = "cable_excess", Family.CALIBRATION
    MODEL_FACTOR = "model_factor", Family.CALIBRATION
    AXIS_OFFSET = "axis_offset", Family.CALIBRATION

    def __new__(cls, name: str, family: Family, series: str = "", psd: str = "") -> Self:
        kind = str.__new__(cls, name)
        kind._value_, kind.family, kind.series, kind.psd = name, family, series, psd
        return kind

    @property
    def geodetic(self) -> bool:
        """Whether a solution keeps it as a constant, with its normal equations. The others are reduced."""
        return self.common_to_sessions or self.family is Family.EARTH_ORIENTATION_RATE

    @property
    def common_to_sessions(self) -> bool:
        """Whether consecutive sessions that are solved as one have a single constant of this kind."""
        return self.family in (Family.STATION, Family.SOURCE, Family.EARTH_ORIENTATION)

    @property
    def outlasts_session(self) -> bool:
        """Whether its process goes on in the next session. The correlator sets the clocks anew for each."""
        return self.family is not Family.CLOCK


AXES = (Kind.X, Kind.Y, Kind.Z)
LOCAL_AXES = (Kind.UP, Kind.EAST, Kind.NORTH)
SOURCE_AXES = (Kind.RA, Kind.DEC)
EOP_KINDS = (Kind.XP, Kind.YP, Kind.UT1, Kind.DX, Kind.DY)
"""In the order of the delay model's partials."""
EOP_RATES = {Kind.XP: Kind.XP_RATE, Kind.YP: Kind.YP_RATE, Kind.UT1: Kind.UT1_RATE}

"""An invented network and source catalogue. No real catalogue knows them, so none contradicts them."""

import math

import numpy as np

from estimation.formats.sessions.records import Source, Station
from estimation.geodesy.ellipsoid import cartesian_m

# Latitude (°), longitude (°) and height (m), in an order in which the first few already make a fair network.
_PLACES = {
    "ALPS": (46.9, 11.3, 900),
    "LAKE": (44.6, -84.7, 330),
    "ARCT": (70.4, 24.9, 60),
    "JAPN": (39.6, 140.6, 150),
    "CAPE": (-30.7, 24.0, 1260),
    "ISLE": (19.6, -155.1, 520),
    "AMAZ": (-7.1, -41.5, 310),
    "BUSH": (-23.8, 133.9, 590),
    "STEP": (49.9, 73.2, 540),
    "PAMP": (-36.6, -64.3, 190),
    "MESA": (36.9, -111.4, 1330),
    "KIWI": (-43.6, 171.7, 140),
    "DECC": (17.6, 76.9, 480),
    "ATLS": (31.1, -7.9, 1150),
    "YUKN": (61.3, -139.0, 820),
    "JAVA": (-7.6, 110.9, 210),
    "RIFT": (-0.4, 36.2, 1900),
    "GOBI": (43.6, 104.4, 1470),
    "ANDE": (-13.4, -72.1, 3400),
    "FIRE": (64.9, -18.6, 640),
    "REEF": (-17.8, 177.9, 90),
    "YUCA": (20.3, -89.2, 40),
    "DUNE": (22.6, 54.1, 120),
    "SAHL": (13.4, 2.3, 230),
    "MEKO": (15.2, 104.9, 130),
    "LENA": (62.1, 129.5, 200),
    "FIRN": (-70.8, 11.7, 140),
    "PATA": (-51.6, -69.4, 60),
    "BAOB": (-19.9, 47.0, 1500),
    "KARR": (-33.6, 117.5, 330),
}
MAX_STATIONS = len(_PLACES)
_GOLDEN_ANGLE_RAD = math.pi * (3 - math.sqrt(5))


def invented_stations(count: int) -> tuple[Station, ...]:
    places = np.array(list(_PLACES.values()))
    position_m = cartesian_m(np.radians(places[:, 0]), np.radians(places[:, 1]), places[:, 2]).round(3)
    return tuple(Station(f"SIM-{name}", position_m[i]) for i, name in enumerate(list(_PLACES)[:count]))


def invented_sources(count: int) -> tuple[Source, ...]:
    """Spread evenly over the sky, on a Fibonacci spiral."""
    return tuple(
        Source(f"SIM-{i + 1:04d}", i * _GOLDEN_ANGLE_RAD % math.tau, math.asin(1 - (2 * i + 1) / count))
        for i in range(count)
    )

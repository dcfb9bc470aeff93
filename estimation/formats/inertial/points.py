"""Ties and control points: gravity and deflections of the vertical at given places."""

from typing import IO

import numpy as np

from estimation.errors import InputError
from estimation.formats.inertial import columns
from estimation.formats.inertial.columns import Quantity, Units
from estimation.formats.inertial.gnss import check_places
from estimation.formats.inertial.records import Points

ARCSECONDS: Units = {"arcsec": 1, "as": 1, "": 1}
DEFLECTIONS = {"xi": Quantity(("xi", "ξ"), ARCSECONDS), "eta": Quantity(("eta", "η"), ARCSECONDS)}
_OBSERVED = {
    "gravity": Quantity(("gravity", "g"), {"ms2": 1, "mgal": 1e-5, "gal": 1e-2, "": 1}),
    **DEFLECTIONS,
}
QUANTITIES = {
    **columns.PLACE,
    **_OBSERVED,
    "sigma_gravity": _OBSERVED["gravity"].sigma({"mgal": 1, "ms2": 1e5, "ugal": 1e-3, "": 1}),
    **{f"sigma_{key}": quantity.sigma() for key, quantity in DEFLECTIONS.items()},
}
REQUIRED: list[str | tuple[str, ...]] = [*columns.PLACE, tuple(_OBSERVED)]
_LARGEST_DEFLECTION_ARCSEC = 150
"""The largest on Earth, in the Himalayas, is about 100″."""


def read_points(stream: IO[bytes]) -> tuple[Points, list[str]]:
    """The points, and notices. A point without a name gets the number of its row."""
    table = columns.read_columns(stream, QUANTITIES, REQUIRED, ("name", "point", "station", "id"))
    place, observed = table.stacked(*columns.PLACE), table.stacked(*_OBSERVED)
    sigma = table.stacked(*(f"sigma_{key}" for key in _OBSERVED))
    names = tuple(name or f"row {row}" for row, name in enumerate(table.names or [""] * len(place), start=1))
    faults = {
        "lacks its latitude, longitude or height": ~np.isfinite(place).all(axis=1),
        "has a gravity outside 9.7 to 9.9 m/s². Is it in another unit?": np.abs(observed[:, 0] - 9.8) > 0.1,
        f"has a deflection above {_LARGEST_DEFLECTION_ARCSEC}″. Is it in another unit?": (
            np.abs(observed[:, 1:]) > _LARGEST_DEFLECTION_ARCSEC
        ).any(axis=1),
        "has a sigma that is not positive": ((sigma <= 0) & np.isfinite(observed)).any(axis=1),
    }
    for fault, found in faults.items():
        if found.any():
            raise InputError(f"Point {names[found.argmax()]!r} {fault}{'' if fault.endswith('?') else '.'}")
    check_places(place)
    return Points(names, place, observed, sigma), table.notices

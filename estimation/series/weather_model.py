"""Ray-traced delays at a station, from the site-wise VMF files, a grid or a session's rays."""

from collections.abc import Mapping

import numpy as np

from estimation.arrays import Floats
from estimation.delay.troposphere.hydrostatic import zenith_hydrostatic_delay_m
from estimation.errors import InputError
from estimation.formats.troposphere.ray_traced import RayTracedDelays
from estimation.formats.troposphere.records import Site, TroposphereFile, tidy_series
from estimation.formats.troposphere.rows import sites_of
from estimation.formats.troposphere.vmf import VmfGrid, VmfSite
from estimation.geodesy.ellipsoid import geodetic

_WET_SCALE_HEIGHT_M = 2000.0


def from_site_wise(sites: Mapping[str, VmfSite]) -> TroposphereFile:
    first = next(iter(sites.values()))
    product = first.model.upper() if first.gradients_mm is None else "V3GR"
    found = []
    for name, site in sites.items():
        values = {
            "zwd_mm": 1000 * site.zwd_m,
            "zhd_mm": 1000 * site.zhd_m,
            "pressure_hpa": site.pressure_hpa,
            "temperature_c": site.temperature_c,
        }
        values |= _gradients(site.gradients_mm)
        found.append(Site(name, None, {key: tidy_series(site.epoch, value) for key, value in values.items()}))
    return TroposphereFile(f"{product}, site-wise", "nwm", f"NWM {product}", tuple(found))


def from_rays(rays: RayTracedDelays) -> TroposphereFile:
    """Each slant wet delay over its own ray's mapping factor, which the file gives as the zenith delay."""
    notices = []
    if rays.format.endswith(".trp"):
        notices.append(
            "The epochs are labelled TAI, but RADIATE writes the session's UTC, as they were read."
        )
    columns = {"zwd_mm": 1000 * rays.zwd_m, "zhd_mm": 1000 * rays.zhd_m}
    sites = sites_of(rays.station.tolist(), rays.epoch, columns, notices, rays.positions_m)
    return TroposphereFile(rays.format, "nwm", "NWM ray-traced", sites, tuple(notices))


def grid_product(grid: VmfGrid) -> str:
    return f"{grid.model.upper() if grid.gradients_mm is None else 'V3GR'} grid"


def from_grid(grid: VmfGrid, orography_m: Floats, positions_m: Mapping[str, Floats]) -> TroposphereFile:
    if len(orography_m) != len(grid.zwd_m):
        raise InputError(f"The grid has {len(grid.zwd_m)} points, but the orography has {len(orography_m)}.")
    sites = tuple(
        _at_station(grid, orography_m, name, position_m) for name, position_m in positions_m.items()
    )
    return TroposphereFile(grid_product(grid), "nwm", f"NWM {grid_product(grid)}", sites)


def _at_station(grid: VmfGrid, orography_m: Floats, name: str, position_m: Floats) -> Site:
    """Each corner is reduced to the station's height before interpolating; Kouba (2008), eq. 3 to 5."""
    latitude_rad, longitude_rad, height_m = geodetic(position_m)
    corners, weights = grid.corners(float(latitude_rad), float(longitude_rad))
    rise_m = height_m - orography_m[corners]
    pressure_hpa = grid.zhd_m[corners] / zenith_hydrostatic_delay_m(
        np.ones(4), latitude_rad, orography_m[corners]
    )
    at_corners = {
        "zwd_mm": 1000 * grid.zwd_m[corners] * np.exp(-rise_m / _WET_SCALE_HEIGHT_M),
        "pressure_hpa": pressure_hpa * (1 - 0.0000226 * rise_m) ** 5.225,
        **_gradients(None if grid.gradients_mm is None else grid.gradients_mm[corners]),
    }
    epoch = np.array([grid.epoch])
    return Site(
        name,
        position_m,
        {key: tidy_series(epoch, np.array([weights @ values])) for key, values in at_corners.items()},
    )


def _gradients(gradients_mm: Floats | None) -> dict[str, Floats]:
    if gradients_mm is None:
        return {}
    return {"north_gradient_mm": gradients_mm[:, 0], "east_gradient_mm": gradients_mm[:, 1]}

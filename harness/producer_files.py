"""One invented wet delay and one invented load, written in the layout of each program that we read."""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from estimation.epochs import to_datetime
from estimation.units import SPEED_OF_LIGHT_M_PER_S

START = datetime(2022, 6, 13)
UTC = [START + timedelta(hours=hour) for hour in range(6)]
GPS = [time + timedelta(seconds=18) for time in UTC]
ZWD_MM = [150.0, 156.0, 161.8, 167.0, 171.6, 175.4]
ZHD_MM, PRESSURE_HPA = 2290.0, 1005.8
POSITION_M = (4517590.879, 0.0, 4487348.409)
"""At 45° north on the ellipsoid, where that pressure gives that hydrostatic delay."""
LOAD_MJD = [58900.0 + day for day in range(8)]
LOAD_MM = np.random.default_rng(1).normal(0, 3, (8, 3)).round(2)
"""Up, east, north."""
_GPS_ROWS = list(zip(GPS, ZWD_MM, strict=True))
_TRP_SIGNATURE = "TROPO_PATH_DELAY  Exchange format  v 1.2_TUVienna  Format version of 2014.07.10\n"


def _lines(lines):
    return "".join(f"{line}\n" for line in lines)


def table(heading, row):
    return _lines([heading, *(row(time, zwd) for time, zwd in zip(UTC, ZWD_MM, strict=True))])


def bernese(name="ALDH 12345M001", model=-17):
    head = [
        "Invented results" + " " * 49 + "14-JUN-22 02:00",
        "-" * 100,
        f" A PRIORI MODEL:  {model}   MAPPING FUNCTION:    8   GRADIENT MODEL:    4",
        "",
        " STATION NAME     FLG   YYYY MM DD HH MM SS   YYYY MM DD HH MM SS   MOD_U   CORR_U  SIGMA_U TOTAL_U"
        "  CORR_N  SIGMA_N  CORR_E  SIGMA_E",
        "",
    ]
    return _lines(head) + _lines(
        f" {name:16}  A    {time:%Y %m %d %H %M %S}{ZHD_MM / 1000:31.4f}{zwd / 1000:9.5f} 0.00100"
        f"{(ZHD_MM + zwd) / 1000:8.5f} -0.00030 0.00007  0.00010 0.00008"
        for time, zwd in _GPS_ROWS
    )


def gipsyx():
    def rows(time, zwd):
        values = {"Trop.WetZ": zwd / 1000, "Trop.DryZ": ZHD_MM / 1000, "Trop.GradNorth": -3e-4, "Clk.Bias": 7}
        values |= {f"State.Pos.{axis}": value for axis, value in zip("XYZ", POSITION_M, strict=True)}
        seconds = (time - datetime(2000, 1, 1, 12)).total_seconds()
        return [
            f"{seconds:.0f} {0.1:.9e} {value:.9e} {1e-3:.9e} .Station.ALDH.{key}"
            for key, value in values.items()
        ]

    return _lines(line for row in _GPS_ROWS for line in rows(*row))


def _pride_header(heading):
    labels = [("aldh", "STATION"), ("2022  6 13  0  0  0.00", "OBS FIRST EPOCH"), ("", "END OF HEADER")]
    return _lines([*(f"{value:60}{label}" for value, label in labels), heading])


def pride():
    heading = "* Year   Mon   Day  Hour   Min       Sec        ZDD     ZWDini     ZWDcor"
    return _pride_header(heading) + _lines(
        f"  {time:%Y %m %d %H %M %S}.000000 {ZHD_MM / 1000:.6f} {zwd / 1000 - 0.035:.6f} 0.035000"
        for time, zwd in _GPS_ROWS
    )


def pride_gradients():
    heading = "*YearS MonS DayS HourS MinS SecS YearE MonE DayE HourE MinE SecE "
    heading += "HTGCini HTGCcor HTGSini HTGScor"
    return (
        _pride_header(heading)
        + "2022 6 13 0 0 18.0 2022 6 13 12 0 18.0 0.000100 -0.000400 0.000000 0.000100\n"
    )


def gamit_o_file():
    return " Program SOLVE Version ref. 10.56\n" + _lines(
        f"ATM_ZEN {kind} ALDH  1 {time:%Y %m %d %H %M} -0.0123 +-   0.0040 {(ZHD_MM + zwd + off) / 1000:9.4f}"
        for kind, off in (("R", 9), ("X", 0))
        for time, zwd in _GPS_ROWS
    )


def metutil():
    head = [
        "* Estimated atmospheric values for ALDH. Height estimate:     0.0000 +/- 0.0050 m.",
        "* Yr  Doy Hr Mn Sec  Total Zen  Wet Zen  Sig Zen    PW   Sig PW (mm)  Press (hPa)  Temp (K) ZHD (mm)"
        "   Grad NS   Sig NS  Grad EW   Sig EW (mm)",
    ]
    return _lines(head) + _lines(
        f" {time:%Y %j %H %M %S}. {ZHD_MM + zwd:.2f} {zwd:.2f} 4.00 {zwd / 6.4:.2f} 0.60 {PRESSURE_HPA:.2f} "
        f"288.00 {ZHD_MM:.2f} 5.00 2.00 -3.00 2.00"
        for time, zwd in _GPS_ROWS
    )


def sinex_tro(agency, header, heading, row, days=0):
    """`header` is whole blocks, and `row` gives the values for a wet delay."""
    rows = (
        f" ALDH {time + timedelta(days):%y:%j}:{(time - START).seconds:05d} {row(zwd)}"
        for time, zwd in _GPS_ROWS
    )
    first = f"%=TRO 0.01 {agency} 22:170:00000 {agency} 22:164:00000 22:165:00000 P ALDH"
    return _lines(
        [
            first,
            *header,
            "+TROP/SOLUTION",
            f"*SITE ____EPOCH___ {heading}",
            *rows,
            "-TROP/SOLUTION",
            "%=ENDTRO",
        ]
    )


def igs_final():
    site = [
        "+SITE/ID",
        " ALDH  A 12345M001 P Alderhof, Northland      0  0  0.0  45  0  0.0     0.0",
        "-SITE/ID",
    ]
    heading = "TROTOT STDDEV  TGNTOT STDDEV  TGETOT STDDEV"
    return sinex_tro("XYZ", site, heading, lambda zwd: f"{ZHD_MM + zwd:.1f} 1.5 -0.300 0.2 0.100 0.2")


def nevada(days=0):
    heading = "TROTOT _SIG TRWET TGETOT _SIG TGNTOT _SIG WVAPOR _SIG MTEMP"
    return sinex_tro(
        "NGL", [], heading, lambda zwd: f"{ZHD_MM + zwd:.1f} 2.1 {zwd} -0.85 0.2 0.12 0.3 24 0.3 276", days
    )


def gogps():
    x, y, z = POSITION_M
    place = [
        "+TROP/STA_COORDINATES",
        f" ALDHA  1     P {x:.3f} {y:.3f} {z:.3f}  UNDEF  TST",
        "-TROP/STA_COORDINATES",
    ]
    return sinex_tro("TST", place, "TROTOT PRESS", lambda zwd: f"{ZHD_MM + zwd:.1f} {PRESSURE_HPA}")


def rinex_met(version=2.11, height_m=0.0, pressure_hpa=PRESSURE_HPA, types=("HR", "PR", "TD")):
    header = [
        (f"{version:9.2f}           METEOROLOGICAL DATA", "RINEX VERSION / TYPE"),
        ("ALDH", "MARKER NAME"),
        (f"{len(types):6}" + "".join(f"{code:>6}" for code in types), "# / TYPES OF OBSERV"),
        (f"{0:14.4f}" * 3 + f"{height_m:14.4f} PR", "SENSOR POS XYZ/H"),
        ("", "END OF HEADER"),
    ]
    fields = [
        f"{ {'PR': pressure_hpa, 'TD': 15}.get(code, 60):7.1f}" if code != "WS" else " " * 7 for code in types
    ]
    values = "".join(fields[:8]) + ("\n    " + "".join(fields[8:]) if fields[8:] else "")
    year = "%y" if version < 3 else "%Y"
    return _lines(f"{value:60}{label}" for value, label in header) + _lines(
        f" {time:{year} %m %d %H %M %S}{values}" for time in GPS
    )


def vmf_site():
    return _lines(
        f"ALDH {59743 + hour / 24:.8f} 0.00123000 0.00055000 {ZHD_MM / 1000:.4f} "
        f"{zwd / 1000:.4f} 1000.0 14.2 11.3"
        for hour, zwd in enumerate(ZWD_MM)
    )


def plain_rays():
    """Station, epoch, azimuth, elevation, the two mapping factors, and the two zenith delays in metres."""
    return [
        ("ALDERHOF", time, 1.0, 0.5, 2.08, 2.083, ZHD_MM / 1000, zwd / 1000)
        for time, zwd in zip(UTC, ZWD_MM, strict=True)
    ]


def rays_of(session, delays, zwd_m=0.1, north_m=0.0):
    """A ray for each pointing of a session: its modelled troposphere, and a tilt to the north."""
    rays = {}
    for row, end in np.ndindex(delays.wet_mapping.shape):
        station = session.stations[session.observations.station[row, end]].name
        time = to_datetime(session.observations.epoch[row]).replace(tzinfo=None)
        azimuth, elevation, zhd_m = (
            each[row, end] for each in (delays.azimuth_rad, delays.elevation_rad, delays.zenith_hydrostatic_m)
        )
        wet = delays.wet_mapping[row, end]
        hydrostatic = wet + north_m * delays.gradient_mapping[row, end] * np.cos(azimuth) / zhd_m
        rays[station, time] = (station, time, azimuth, elevation, hydrostatic, wet, zhd_m, zwd_m)
    return list(rays.values())


def trp(rays=None):
    def line(station, time, azimuth, elevation, hydrostatic, wet, zhd_m, zwd_m):
        slant_s, zhd_s, zwd_s = np.divide(
            [hydrostatic * zhd_m + wet * zwd_m, zhd_m, zwd_m], SPEED_OF_LIGHT_M_PER_S
        )
        return (
            f"O      1    0552+398     {time:%Y.%m.%d-%H:%M:%S}.0  {station:8}  {np.degrees(azimuth):9.5f} "
            f"{np.degrees(elevation):8.5f}  1005.8  15.0  "
            f"{slant_s:15.7E} {wet:15.7E} {zhd_s:15.7E} {zwd_s:15.7E}"
        )

    site = "S  ALDERHOF  {:13.4f} {:13.4f} {:13.4f}   45.0000   0.0000    0.00".format(*POSITION_M)
    body = ["# Invented", "E  $22JUN13XA", "U  NONE", site, *(line(*ray) for ray in rays or plain_rays())]
    return _TRP_SIGNATURE + _lines(body) + _TRP_SIGNATURE


def radiate(rays=None):
    def line(station, time, azimuth, elevation, hydrostatic, wet, zhd_m, zwd_m):
        slant_m = [hydrostatic * zhd_m, wet * zwd_m]
        delays = " ".join(f"{each:9.4f}" for each in (zhd_m + zwd_m, zhd_m, zwd_m, sum(slant_m), *slant_m))
        mjd = (time - datetime(1858, 11, 17)) / timedelta(1)
        return (
            f"     1 {mjd:11.5f} {time:%Y %j %H %M %S}.00 {station:8} "
            f"{azimuth:20.15f} {elevation:20.15f} 0552+398 "
            f"15.00 1005.80 11.00 {delays} {elevation:.7f} {elevation:.7f} 0.0010 {hydrostatic:.5f} "
            f"{hydrostatic:.5f} {wet:.5f} 15.00 1005.80 11.00"
        )

    rays = rays or plain_rays()
    head = ["%*****", "% RADIATE format v 2.0", "%    Total number of observations:", f"%        {len(rays)}"]
    return _lines([*head, *(line(*ray) for ray in rays)])


def cloudnet(layout="NETCDF4_CLASSIC"):
    """25 kg/m² each hour, but for one sample in rain, one at a slant and one that is missing."""
    import netCDF4

    columns = {
        "time": ("hours since 2022-06-13 00:00:00 +00:00", np.arange(6)),
        "iwv": ("kg m-2", np.ma.masked_equal([25, 25, 60, 40, -1, 25], -1)),
        "lwp": ("g m-2", [50] * 6),
        "iwv_quality_flag": ("1", [0, 0, 32, 0, 0, 0]),
        "zenith_angle": ("degree", [0, 0, 0, 60, 0, 0]),
        **{
            name: ("1", [value] * 6)
            for name, value in {"latitude": 45, "longitude": 0, "altitude": 0}.items()
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        with netCDF4.Dataset(path := Path(folder, "mwr.nc"), "w", format=layout) as root:
            root.setncatts({"cloudnet_file_type": "mwr-single", "location": "Alderhof"})
            root.createDimension("time", 6)
            for name, (units, values) in columns.items():
                variable = root.createVariable(name, "f4", ("time",), zlib=True)
                variable.units, variable[:] = units, values
        return path.read_bytes()


def _loads():
    return zip(LOAD_MJD, LOAD_MM.tolist(), strict=True)


def eost():
    return _lines(f"{mjd:12.3f} {north:8.3f} {east:8.3f} {up:8.3f}" for mjd, (up, east, north) in _loads())


def gfz(heading="# variables: duV duNS duEW"):
    return _lines(["# ESMGFZ NTAL, CF", "# bilinear", heading]) + _lines(
        f"{datetime(1858, 11, 17) + timedelta(mjd):%Y-%m-%dT%H:%M:%S}, "
        f"{up / 1000:.5f}, {north / 1000:.5f}, {east / 1000:.5f}"
        for mjd, (up, east, north) in _loads()
    )


def vienna():
    return "! non-tidal atmospheric loading\n" + _lines(
        f"ALDERHOF {mjd:.2f} " + " ".join(f"{each / 1000:8.5f}" for each in load) for mjd, load in _loads()
    )


WET_DELAYS = {each.__name__: each for each in (bernese, gipsyx, pride, metutil, nevada, gogps, trp, radiate)}
"""The layouts that give the wet delay by themselves."""
LOADS = {"8101_98101S001_NEU.era5ib": eost, "ALDERHOF_ntal.txt": gfz, "2020.ntal_r": vienna}

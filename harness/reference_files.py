"""Invented reference files of every kind, for given stations and sources."""

import numpy as np

from estimation.delay.model import model_delays
from estimation.epochs import from_mjd
from estimation.geodesy.ellipsoid import geodetic
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from harness import master_files
from harness.producer_files import rays_of, trp
from harness.simulated import small_session

VELOCITY_M_PER_YEAR = np.array([-0.02, 0.01, 0.03])


def library_of(*texts):
    """Later texts count as newer."""
    return ReferenceLibrary(
        ReferenceFile.from_bytes(f"file{index}", text.encode()) for index, text in enumerate(texts)
    )


def numbers_of(index):
    """A station's CDP and DOMES numbers."""
    return f"{9000 + index}", f"{90001 + index}S001"


def ssc(stations, title="ITRF2020", epoch=2015.0, shift_m=0.0, span=""):
    lines = [f"{title} STATION POSITIONS AT EPOCH {epoch} AND VELOCITIES", "DOMES NB. SITE NAME", "-" * 100]
    for index, station in enumerate(stations):
        cdp, domes = numbers_of(index)
        position = " ".join(f"{value:.4f}" for value in station.position_m + shift_m)
        lines.append(f"{domes} Some town  VLBI  {cdp} {position} 0.001 0.001 0.001 {span}")
        lines.append(f"{domes}    {' '.join(map(str, VELOCITY_M_PER_YEAR))} .0001 .0001 .0001")
    return "\n".join(lines) + "\n"


def psd(index=0):
    """On 1 January 2018: east 10 mm logarithmic, north both kinds of term, up 30 mm exponential."""
    cdp, domes = numbers_of(index)
    return (
        f" {cdp}  A {domes} 18:001:00000 E 1   10.00  0.5000                     VLBI\n"
        "                                N 3  -20.00  1.0000    5.00  0.1000\n"
        "                                U 2   30.00  2.0000\n"
    )


def station_names(stations):
    rows = (
        f" S{i} {s.name:<8} {numbers_of(i)[1]} {numbers_of(i)[0]} invented\n" for i, s in enumerate(stations)
    )
    return "* ns-codes.txt\n" + "".join(rows)


def eccentricities(name, north_east_up="1.0 2.0 3.0"):
    label = "# ECC-FORMAT V 1.0\n"
    return f"{label}  {name:<8} 9000  1970.01.01-00:00  2050.01.01-00:00  {north_east_up}  NEU\n{label}"


def _sexagesimal(value):
    minutes, seconds = divmod(abs(value) * 3600, 60)
    return f"{'-' if value < 0 else ' '}{minutes // 60:02.0f} {minutes % 60:02.0f} {seconds:011.8f}"


def icrf(sources, title="ICRF3", names=None):
    """Every other source is a defining one."""
    rows = (
        f"ICRF J000000.0+000000  {(names or {}).get(source.name, source.name)}  {'D '[index % 2]}  "
        f"{_sexagesimal(np.degrees(source.right_ascension_rad) / 15)}  "
        f"{_sexagesimal(np.degrees(source.declination_rad))}  0.00001 0.0001\n"
        for index, source in enumerate(sources)
    )
    return f"Invented sources of the {title}\n" + "".join(rows)


def source_names(designations):
    rows = (f"{name:<8}  J000000.0+000000  J0000+0000  {iers:<8}\n" for name, iers in designations.items())
    return "# IVS source Name Translation Table\n" + "".join(rows)


def blq(stations, m2_up_m=0.02):
    text = "$$ Ocean loading displacement\n"
    for station in stations:
        latitude_deg, longitude_deg = np.degrees(geodetic(station.position_m)[:2])
        text += f"  {station.name}\n$$ lon/lat: {longitude_deg:.4f} {latitude_deg:.4f} 0.0\n"
        text += f"  {m2_up_m:.5f}{' .00000' * 10}\n" + f" {' .00000' * 11}\n" * 2 + f" {' 30.0' * 11}\n" * 3
    return text


def harpos(stations, waves=("S1",), up_m=0.001):
    """The n-th wave has n cycles a day, and a cosine in height."""
    label = "HARPOS  Format version of 2005.03.28\n"
    text = "".join(
        f"H  {w:<8}   0.0D+00   {(i + 1) * 2 * np.pi / 86400:.12E}   0.0D+00\n" for i, w in enumerate(waves)
    )
    for station in stations:
        text += f"S  {station.name:<8}  {' '.join(f'{value:.4f}' for value in station.position_m)}\n"
        text += "".join(
            f"D  {wave:<8}  {station.name:<8}  {up_m:.5f} 0.0 0.0  0.0 0.0 0.0\n" for wave in waves
        )
    return label + text + label


def ocean_pole_tide(stations):
    return "".join(
        f"{station.name:<8}  0.100000 -0.050000 0.02{'0000 0.01' * 3}0000\n" for station in stations
    )


def ocean_pole_tide_grid():
    """Cells of 30°, whose first coefficient is a hundredth of the latitude."""
    rows = (
        f" {longitude:.2f} {latitude:.2f} {latitude / 100:.6f}{' 0.010000' * 5}\n"
        for latitude in range(-75, 90, 30)
        for longitude in range(15, 360, 30)
    )
    return "Ocean pole load tide\nLongitude Latitude\n" + "".join(rows)


def gpt3():
    """Cells of 30° at sea level, with 1013 hPa, 15 °C, and gradients of −0.5 mm north and 0.1 mm east."""
    seasonal = "{} 0 0 0 0 ".format
    cell = "".join(map(seasonal, (101300, 288.15, 5, -6.5))) + "0 0 "
    cell += "".join(map(seasonal, (1.24, 0.55, 3, 280, -40, 10, -10, 0)))
    rows = (f"{lat} {lon} {cell}\n" for lat in range(75, -90, -30) for lon in range(15, 360, 30))
    return "% lat lon p:a0 a_h:a0 Gn_h:a0\n" + "".join(rows)


def subdaily_eop():
    return (
        "% gamma l l' F D Omega\n 2, 0, 0,-2, 0,-2, -330.0, -27.0, 37.0, 196.0, -16.0, -7.0, -87.0, 197.0\n"
    )


def antenna_info(stations, mount="MO_AZEL", axis_offset_m=0.0):
    """A pillar of 10 m that grows by 0.1 mm/K from 10 °C, and nothing else that expands."""
    rows = (
        f"ANTENNA_INFO  {station.name:<8}  FO_SECN {mount} RA_NO   ME_COMP  10.0 0 0 1000.0 20.0 "
        f"0.0 0 1.0E-5 10.0 1.0E-5 {axis_offset_m} 0.0 0.0 1.2E-5 0.0 1.2E-5\n"
        for station in stations
    )
    return "$ Antenna Information File\n" + "".join(rows)


def gravitational_deformation(name, dates="20000101 22000101"):
    """From −90 ps at the horizon to 0 at the zenith."""
    return f"Version 1\n{name} 4 2.0\nEPOCH {dates}\n 0 -45\n 30 -30\n 60 -15\n 90 0\n"


def c04(first_mjd, days=20, xp_arcsec=0.1, ut1_s=lambda mjd: -0.2):
    rows = (
        f"{str(from_mjd(mjd))[:10].replace('-', ' ')}  0 {mjd:.2f} {xp_arcsec:.6f} 0.300000 {ut1_s(mjd):.7f} "
        "0.000200 -0.000100 0.0 0.0\n"
        for mjd in range(first_mjd, first_mjd + days)
    )
    return "# EOP (IERS) 20 C04\n" + "".join(rows)


def finals(first_mjd, days=20, flag="I", predicted_days=0, predicted_xp_arcsec=0.2):
    """`predicted_days` follow the `days`."""
    end = first_mjd + days + predicted_days
    states = [(flag, 0.2)] * days + [("P", predicted_xp_arcsec)] * predicted_days
    rows = (
        f"000000 {mjd:.2f} {flag}  {xp:.6f} 0.000010  0.400000 0.000010  {flag}-0.1000000 0.0000100"
        f"{'':17}{flag}     0.300    0.100    -0.200    0.100\n"
        for mjd, (flag, xp) in enumerate(states, first_mjd)
    )
    return "".join(rows) + f"000000 {end:.2f}\n"


def vmf_sites(stations, mjd, product="vmf3", wet_a=0.0005):
    """One day."""
    rest = {
        "vmf1": "270.0 950.0 5.0 8.0 280.0",
        "vmf3": "950.0 5.0 8.0",
        "v3gr": "950.0 5.0 8.0 -0.3 0.1 -0.1 0.1",
    }
    return "".join(
        f"{station.name:<8} {mjd + quarter / 4:.2f} 0.00123000 {wet_a:.8f} 2.2000 0.1000 {rest[product]}\n"
        for quarter in range(4)
        for station in stations
    )


def vmf_grid(epoch, product="VMF3"):
    rows = (
        f"{lat} {lon} 0.00123 0.0005 2.3 0.1\n" for lat in range(75, -90, -30) for lon in range(15, 360, 30)
    )
    moment = np.datetime64(epoch, "s").item()
    return (
        f"! Data_types: {product} (lat lon ah aw zhd zwd)\n! Epoch: {moment:%Y %m %d %H %M} 0.0\n"
        + "".join(rows)
    )


def loading(name, days, up_mm=10.0, kind="Atmospheric"):
    rows = (f"{name},{day}T00:00:00Z,{up_mm},0,0\n" for day in days)
    return f"# {kind} loading\nstation,epoch,up_mm,east_mm,north_mm\n" + "".join(rows)


def one_of_each(session):
    """A file of every kind, by the kind's name, that has data for a session of 1 January 2020."""
    stations, first = session.stations, session.stations[0].name
    return {
        "frame": ssc(stations),
        "post_seismic": psd(),
        "station_names": station_names(stations),
        "eccentricities": eccentricities(first),
        "sources": icrf(session.sources, names={session.sources[0].name: "9999+999"}),
        "source_names": source_names({session.sources[0].name: "9999+999"}),
        "eop": c04(58840),
        "subdaily_eop": subdaily_eop(),
        "ocean_loading": blq(stations),
        "harmonic_loading": harpos(stations),
        "ocean_pole_tide": ocean_pole_tide(stations[:2]),
        "ocean_pole_tide_grid": ocean_pole_tide_grid(),
        "antennas": antenna_info(stations, axis_offset_m=1.0),
        "gravitational_deformation": gravitational_deformation(first),
        "gpt3": gpt3(),
        "vmf_sites": vmf_sites(stations[:2], 58849),
        "vmf1_grid": vmf_grid("2020-01-01T00", "VMF1"),
        "vmf3_grid": vmf_grid("2020-01-01T00"),
        "ray_traced": trp(rays_of(session, model_delays(session))),
        "nontidal_loading": loading(first, ["2019-12-31", "2020-01-01", "2020-01-02"]),
        "master": master_files.FORMAT_2,
    }


def new_year_session():
    """Four hours of 1 January 2020 (MJD 58849), simulated without any reference file."""
    return small_session(start="2020-01-01T00:00:00", hours=4)

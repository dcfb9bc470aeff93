"""Formats that geodesists meet and vlbihub does not read, so that each can be refused by its name."""

import re

from estimation.formats.format import Format, Test, by_pattern, by_signature
from estimation.formats.input_file import InputFile

_LONGEST_NOTE = 1000
"""Characters. A publisher's note that a file has moved is a few lines."""
_SESSIONS = "Give the session as a vgosDB archive or as NGS cards."
_WHOLE_SESSION = "Give the whole session, as a .tgz, .tar or .zip archive."
_ZENITH_DELAYS = "Give the zenith delays that were estimated from it."
_SITE_WISE = "Give the series by station."


def _is_note_of_a_move(file: InputFile) -> bool:
    lines = [line.strip() for line in file.head_text.split("\n") if line.strip()]
    return (
        len(file.head_text) < _LONGEST_NOTE
        and all(line[0] in "#*!%" or not re.search(r"\d\s+-?\d", line) for line in lines)
        and re.search(
            r"(?is)\b(refer to|moved|now (at|available)|new version).*(https?|ftp)://", file.head_text
        )
        is not None
    )


def _is_part_of_a_vgosdb(file: InputFile) -> bool:
    is_wrapper = "\nbegin session" in file.head_text.lower()
    return is_wrapper or (file.head.startswith(b"CDF") and b"Stub" in file.head[:4000])


def _is_grid_of_loading(file: InputFile) -> bool:
    """GFZ's has the variable duNS, and the IMLS's has dspl."""
    return file.head.startswith((b"CDF", b"\x89HDF")) and (b"duNS" in file.head or b"dspl" in file.head)


def _row(name: str, title: str, fits: Test, advice: str = "") -> Format:
    return Format(name, title, (), fits, advice=advice)


# fmt: off
UNREAD = (
    _row("moved", "only a note that the file has moved", _is_note_of_a_move,
         "Fetch the file from the address in the note."),
    _row("web_page", "a web page", by_pattern(r"(?i)\A\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)"),
         "A download gives one in place of the file when the server wants a log-in, or has no such file."),
    _row("lfs_pointer", "a Git LFS pointer", by_pattern(r"\Aversion https://git-lfs"),
         "Fetch the file that it stands for."),
    _row("vgosdb_part", "only one file of a vgosDB", _is_part_of_a_vgosdb, _WHOLE_SESSION),
    _row("vda", "a session in the VDA (AGV) format", by_pattern(r"\A\s*(VGOSDA|AGV) [Ff]ormat"), _SESSIONS),
    _row("vex", "a VEX schedule", by_pattern(r"\A\s*VEX_rev"), _SESSIONS),
    _row("sked", "a sked schedule", by_pattern(r"^\$EXPER\b", 200), _SESSIONS),
    _row("fits", "a FITS file", by_signature(b"SIMPLE  ="), _SESSIONS),
    _row("correlator_report", "a correlator report", by_pattern(r"\A\s*%CORRELATOR_REPORT"), _SESSIONS),
    _row("station_log", "a Field System log", by_pattern(r"\A\d{4}\.\d{3}\.\d\d:\d\d:\d\d\.\d\d[;:/@&#\"]")),
    _row("spool", "a Calc/Solve spool file", by_pattern(r"^1?\s*Run +\d+-\d+ "), "Give its SINEX file."),
    _row("ivs_eop", "an IVS series of Earth orientation", by_pattern(r"\A\s*%=IVS-EOP"),
         "For a priori values, give IERS C04 or finals."),
    _row("jpl_eop", "JPL's series of Earth orientation", by_pattern(r"^ *EOP2?(LBL)? *="),
         "For a priori values, give IERS C04 or finals."),
    _row("rinex", "a RINEX file of observations, orbits or clocks",
         by_pattern(r"\A(?!.{0,40}METEO).{40,70}(RINEX VERSION|CRINEX VERS)"), _ZENITH_DELAYS),
    _row("sp3", "an SP3 orbit file", by_pattern(r"\A#[a-d][PV]\d{4} ")),
    _row("antex", "an ANTEX file of GNSS antennas", by_pattern(r"\A.{50,70}ANTEX VERSION")),
    _row("ionex", "an IONEX map of the ionosphere", by_pattern(r"\A.{50,70}IONEX VERSION")),
    _row("bias_sinex", "a SINEX file of biases", by_pattern(r"\A\s*%=BIA")),
    _row("other_sinex", "a SINEX file without station coordinates or discontinuities",
         by_pattern(r"\A\s*%=SNX")),
    _row("spd", "a grid of slant path delays (SPD)", by_signature(b"SPD_ASCII", b"spd_3d_bin"),
         "Give ray-traced delays per observation, as .trp or .radiate."),
    _row("path_delay", "a TROPO_PATH_DELAY file without zenith delays", by_pattern(r"\A\s*TROPO_PATH_DELAY"),
         "Give TU Wien's version of the format, or its .radiate file."),
    _row("gipsy_oasis", "a parameter file of GIPSY-OASIS",
         by_pattern(r"\d +(WETZTROP|TRPAZ(SIN|COS))", 20_000),
         "Give its delays as SINEX_TRO or as a table."),
    _row("bernese_other", "a Bernese file of coordinates or velocities",
         by_pattern(r"^ *NUM +STATION NAME +V?X \(M"), "Give the solution as SINEX."),
    _row("pride_other", "a PRIDE PPP-AR file of positions, clocks or ambiguities",
         by_pattern(r" POS MODE/PRIORI"), "Give its ztd or htg file."),
    _row("rtklib_status", "an RTKLIB file of solution status", by_pattern(r"^\$(POS|TROP),\d{3,4},"),
         "Give its delays as a table."),
    _row("tenv", "the Nevada Geodetic Laboratory's series of positions",
         by_pattern(r"\Asite +YYMMMDD +yyyy\.yyyy"), "For delays, give its .trop files."),
    _row("bindisp", "a BINDISP file of loading", by_signature(b"BINDISP"), "Give the EPHEDISP file."),
    _row("loading_grid", "a grid of loading", by_pattern(r"^! *Data_types: *APL.*\blat\b"), _SITE_WISE),
    _row("grib", "a GRIB file of a weather model", by_signature(b"GRIB"), "Give VMF or ray-traced delays."),
    _row("bufr", "a BUFR message", by_signature(b"BUFR"), "Give the delays as COST-716 or SINEX_TRO."),
    _row("loading_netcdf", "a netCDF grid of loading", _is_grid_of_loading, _SITE_WISE),
    _row("netcdf", "a netCDF or HDF5 file of an unknown product",
         by_signature(b"CDF\x01", b"CDF\x02", b"\x89HDF")),
    _row("matlab", "a MATLAB file", by_signature(b"MATLAB "), "Export it as a table or as SINEX."),
    _row("old_excel", "an old or password-protected Excel file", by_signature(b"\xd0\xcf\x11\xe0"),
         "Save it as xlsx or CSV."),
    _row("pdf", "a PDF document", by_signature(b"%PDF")),
    _row("other_packing", "a 7z, RAR or Zstandard archive",
         by_signature(b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd"), "Pack it as zip, tar or gzip."),
)
# fmt: on

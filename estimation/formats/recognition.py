"""The one place that tells what a file is, by its content. A new format is its reader and a row here."""

from collections.abc import Iterator
from typing import IO

from estimation.errors import InputError
from estimation.formats.format import (
    Destination,
    Format,
    Test,
    by_file,
    by_member,
    by_pattern,
    by_text,
)
from estimation.formats.input_file import InputFile
from estimation.formats.unread import UNREAD

SESSION, REFERENCE, TROPOSPHERE = Destination.SESSION, Destination.REFERENCE, Destination.TROPOSPHERE
LOADING, COORDINATES, BREAKS = Destination.LOADING, Destination.COORDINATES, Destination.BREAKS
_MAX_NESTING = 3
"""Archives within archives: years of stations of days. Deeper ones are mistakes, or hold themselves."""


class UnrecognisedFileError(InputError):
    """The file is of no format that is read, or of none that is read here."""


def _catalogue(name: str, title: str, test: str) -> Format:
    return Format(name, title, (REFERENCE,), by_text(f"catalogues.{test}"))


def _delays(name: str, title: str, fits: Test, reader: str) -> Format:
    return Format(name, title, (TROPOSPHERE,), fits, f"troposphere.{reader}")


def _weather_model(name: str, title: str, fits: Test, reader: str) -> Format:
    return Format(name, title, (REFERENCE, TROPOSPHERE), fits, f"troposphere.{reader}")


def _rays(name: str, fits: Test, reader: str) -> Format:
    title, path = f"Ray-traced delays (.{name})", f"troposphere.ray_traced:{reader}"
    return Format(name, title, (REFERENCE, TROPOSPHERE), fits, path, kind="ray_traced")


def _loading(name: str, title: str, fits: Test, reader: str) -> Format:
    return Format(name, title, (LOADING, REFERENCE), fits, f"loading.{reader}", kind="nontidal_loading")


def _sinex(word: str = "") -> Test:
    return lambda file: file.head_text.lstrip().startswith("%=SNX") and file.mentions(word)


def _holds_delays_only(file: InputFile) -> bool:
    """Whether an archive's files, less those that are nothing to us, join into series."""
    names = set()
    for member in files_in(file) if file.is_archive else ():
        if (found := identify(member)) and found.destinations and found is not OTHER_TABLE:
            if found.destination is not TROPOSPHERE or found.name == "orography":
                return False
            names.add(found.name)
    # Weather may accompany one program's delays. Several programs' files are taken one by one.
    return len(names - {"rinex_met"}) == 1 or names == {"rinex_met"}


DELAY_TABLE = _delays(
    "delay_table",
    "Table of zenith delays",
    by_file("troposphere.delay_table:is_delay_table"),
    "delay_table:read_delay_table",
)
LOADING_TABLE = Format(
    "displacement_table",
    "Table of displacements",
    (LOADING,),
    by_file("loading.table:is_displacement_table"),
    "loading.table:read_loading_table",
)
OTHER_TABLE = Format(
    "table", "Table", (TROPOSPHERE, LOADING, COORDINATES), by_file("table.layout:is_dated_table")
)

# The first row that fits counts, so formats with a signature stand before those that are told by their rows.
# fmt: off
FORMATS: tuple[Format, ...] = (
    Format("vgosdb", "vgosDB", (SESSION,), by_member(r"\.wrp$|(^|/)Head\.nc$")),
    Format("survey", "Run of a gravity survey", (Destination.SURVEY,), by_file("inertial.survey:is_survey")),
    Format("delay_archive", "Archive of tropospheric series", (TROPOSPHERE,), _holds_delays_only),
    Format("gravity_tiles", "Gravity model", (Destination.SURVEY,), by_member(r"[NS]\d\d[EW]\d{3}\.dg$")),
    Format("archive", "Archive", (Destination.ARCHIVE,), lambda file: file.is_archive),
    Format("ngs", "NGS cards", (SESSION,), by_text("sessions.ngs.reader:is_ngs")),

    Format("sinex_frame", "Station frame", (REFERENCE,), _sinex("VELX"), kind="frame"),
    Format("break_list", "List of discontinuities", (BREAKS,), _sinex("+SOLUTION/DISCONTINUITY")),
    Format("sinex", "SINEX solution", (COORDINATES,), _sinex("STAX")),

    _delays("sinex_tro", "SINEX_TRO", by_pattern(r"\A\s*%=TRO"), "sinex_tro:read_sinex_tro"),
    _delays("cost716", "COST-716", by_pattern(r"^COST-716 +V"), "cost716:read_cost716"),
    _delays("rpg", "RPG radiometer", by_file("troposphere.rpg:is_rpg"), "rpg:read_rpg"),
    _delays("radiometrics_level_2", "Radiometrics level 2", by_pattern(r"\A\s*Record,Date/Time,"),
            "radiometrics:read_level_2"),
    _delays("radiometrics_line_of_sight", "Radiometrics line of sight",
            by_pattern(r"^ *date +time .*\bELact\b", 5000), "radiometrics:read_line_of_sight"),
    _delays("cloudnet", "Cloudnet radiometer", by_file("troposphere.cloudnet:is_cloudnet"),
            "cloudnet:read_cloudnet"),
    _delays("bernese", "Bernese TRP", by_pattern(r"^\s*STATION NAME\s+FLG\s.*\sMOD_U\s"),
            "bernese:read_bernese"),
    _delays("gipsyx", "GipsyX tdp",
            by_pattern(r"^[ \t]*-?\d[\d.e+]*([ \t]+\S+){3}[ \t]+\.(Station|Satellite|Earth)\.", 20_000),
            "gipsy:read_tdp"),
    _delays("pride", "PRIDE PPP-AR",
            by_pattern(r"^\*.*(ZWDini|ZWDcor|HTGCini|HTGCcor)|ZDD +ZWDini +ZWDcor", 20_000),
            "pride:read_pride"),
    _delays("gamit", "GAMIT o-file", by_file("troposphere.gamit:is_o_file"), "gamit:read_o_file"),
    _delays("metutil", "GAMIT metutil", by_pattern(r"Yr +Doy +Hr +Mn +Sec +Total Zen +Wet Zen +Sig Zen +PW"),
            "gamit:read_metutil"),
    _delays("rinex_met", "RINEX meteorological", by_pattern(r"\A\s*[\d.]+ +M.*RINEX VERSION"),
            "rinex_met:read_rinex_met"),
    _rays("trp", by_pattern(r"\A\s*TROPO_PATH_DELAY.*TUVienna"), "read_trp"),
    _rays("radiate", by_pattern(r"^% *RADIATE format v"), "read_radiate"),

    _loading("ephedisp", "EPHEDISP loading", by_pattern(r"\A\s*EPHEDISP"), "ephedisp:read_ephedisp"),
    _weather_model("vmf1_grid", "VMF1 grid", by_pattern(r"^! *Data_types: *VMF1"), "vmf:read_grid_file"),
    _weather_model("vmf3_grid", "VMF3 grid", by_pattern(r"^! *Data_types: *(VMF3|V3GR)"),
                   "vmf:read_grid_file"),

    _catalogue("master", "Master file", "master:is_master_file"),
    Format("gravity_model", "Gravity model", (Destination.SURVEY,),
           by_file("inertial.models:is_gravity_model")),

    *UNREAD,

    _catalogue("frame", "Station frame", "station_frame:is_ssc"),
    _catalogue("post_seismic", "Post-seismic model", "psd:is_psd"),
    _catalogue("station_names", "Station names", "name_tables:is_station_names"),
    _catalogue("eccentricities", "Eccentricities", "eccentricities:is_eccentricities"),
    _catalogue("sources", "Source catalogue", "icrf:is_source_catalogue"),
    _catalogue("source_names", "Source names", "name_tables:is_source_names"),
    _catalogue("eop", "Earth orientation", "eop_series:is_eop_series"),
    _catalogue("subdaily_eop", "Sub-daily Earth orientation", "subdaily_eop:is_subdaily_eop"),
    _catalogue("ocean_loading", "Ocean tide loading", "blq:is_blq"),
    _catalogue("harmonic_loading", "Harmonic loading", "harpos:is_harpos"),
    _catalogue("ocean_pole_tide", "Ocean pole tide", "ocean_pole_tide:is_ocean_pole_tide_table"),
    _catalogue("ocean_pole_tide_grid", "Ocean pole tide grid", "ocean_pole_tide:is_ocean_pole_tide_grid"),
    _catalogue("antennas", "Antenna information", "antenna_info:is_antenna_info"),
    _catalogue("gravitational_deformation", "Gravitational deformation",
               "gravitational_deformation:is_gravitational_deformation"),
    _catalogue("gpt3", "GPT3 grid", "gpt3:is_gpt3"),

    _loading("vienna_loading", "TU Wien loading", by_text("loading.vienna:is_vienna_loading"),
             "vienna:read_vienna_loading"),
    _loading("eost_loading", "EOST loading", by_file("loading.eost:is_eost"), "eost:read_eost"),
    _loading("gfz_loading", "GFZ loading", by_file("loading.gfz:is_gfz"), "gfz:read_gfz"),
    _weather_model("vmf_sites", "VMF by station", by_text("troposphere.vmf:is_vmf_sites"),
                   "vmf:read_sites_file"),
    _delays("orography", "VMF orography", by_file("troposphere.vmf:is_orography"), "vmf:read_orography_file"),

    Format("coordinate_table", "Table of station coordinates", (COORDINATES,),
           by_file("table.coordinates:is_coordinate_table")),
    _loading("loading_table", "Table of loading", by_file("loading.table:is_loading_table"),
             "table:read_loading_table"),
    DELAY_TABLE,
    LOADING_TABLE,
    OTHER_TABLE,
)
# fmt: on


def recognise(source: bytes | IO[bytes] | InputFile, name: str = "") -> Format:
    """The format of a file, compressed or not. An `InputError` says why it is none that we read.

    Only the file's beginning is held in memory, so a seekable stream may be of any size.
    """
    file = source if isinstance(source, InputFile) else InputFile(source, name)
    if (found := identify(file)) is None:
        raise UnrecognisedFileError(
            "This is no kind of file that vlbihub knows." if file.head.strip() else "The file is empty."
        )
    if not found.destinations:
        raise misplaced(found)
    return found


def identify(file: InputFile) -> Format | None:
    """The row of the table that fits, even that of a format which we do not read."""
    return next((each for each in FORMATS if each.fits(file)), None)


def format_for(destination: Destination, file: InputFile, wanted: str) -> Format | None:
    """For a reader: the format, or None for what may still be a table. Any other is refused by name."""
    found = identify(file)
    # A table is known by its headings, which may suit two readers.
    if found is None or found.name.endswith("table"):
        return None
    if destination not in found.destinations and Destination.ARCHIVE not in found.destinations:
        raise misplaced(found, wanted)
    return found


def misplaced(found: Format, wanted: str = "") -> UnrecognisedFileError:
    """The refusal that names a format. `wanted` is what was expected, such as "a session"."""
    if found.destinations:
        return UnrecognisedFileError(f"This is not {wanted}. Its format is: {found.title}.")
    return UnrecognisedFileError(
        f"This is {found.title}, which vlbihub does not read. {found.advice}".strip()
    )


def files_in(file: InputFile, nesting: int = 0) -> Iterator[InputFile]:
    """An archive's files, one at a time, and those of archives in it. A vgosDB or a survey stays whole."""
    if nesting >= _MAX_NESTING:
        raise InputError("The file is archives within archives.")
    for member in file.members():
        try:
            is_bundle = member.is_archive and not _is_one_thing(member)
        except InputError as error:
            raise InputError(f"{member.name}: {error}") from None
        yield from files_in(member, nesting + 1) if is_bundle else [member]


def _is_one_thing(archive: InputFile) -> bool:
    wholes = (each for each in FORMATS if each.destinations in ((SESSION,), (Destination.SURVEY,)))
    return any(each.fits(archive) for each in wholes)

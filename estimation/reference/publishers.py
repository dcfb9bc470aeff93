"""The standard set of reference files, and how to get it from those who publish it."""

from dataclasses import dataclass
from http.client import HTTPException
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from estimation.errors import InputError
from estimation.formats.text import read_limited
from estimation.reference import kinds

_TIMEOUT_S = 60
_LARGEST_BYTES = 200 * 2**20
_ITRF = "https://itrf.ign.fr/ftp/pub/itrf/itrf2020"
_IVS = "https://ivs.bkg.bund.de/data_dir/vlbi"


@dataclass(frozen=True)
class Publication:
    kind: str
    url: str

    @property
    def file_name(self) -> str:
        return self.url.rpartition("/")[2]


STANDARD_SET = (
    Publication(kinds.FRAME.name, f"{_ITRF}/ITRF2020_VLBI.SSC.txt"),
    Publication(kinds.POST_SEISMIC.name, f"{_ITRF}/ITRF2020-psd-vlbi.dat"),
    Publication(kinds.STATION_NAMES.name, f"{_IVS}/ivscontrol/ns-codes.txt"),
    Publication(kinds.ECCENTRICITIES.name, f"{_IVS}/gsfc/ancillary/solve_apriori/ECCDAT.ecc"),
    Publication(kinds.SOURCES.name, "https://hpiers.obspm.fr/icrs-pc/icrf/icrf3sx.txt"),
    Publication(kinds.SOURCE_NAMES.name, f"{_IVS}/gsfc/ancillary/solve_apriori/IVS_SrcNamesTable.txt"),
    Publication(kinds.EOP.name, "https://datacenter.iers.org/data/9/finals2000A.all"),
    Publication(
        kinds.SUBDAILY_EOP.name,
        "https://ivscc.gsfc.nasa.gov/hfeop_wg/models/desai_model_jgrb51665-sup-0002-ds01.txt",
    ),
    Publication(
        kinds.HARMONIC_LOADING.name,
        "https://massloading.net/imsl/load_har_list/toc/got410c/toc_got410c_harmod.hps",
    ),
    Publication(
        kinds.OCEAN_POLE_TIDE_GRID.name,
        "https://iers-conventions.obspm.fr/content/chapter7/additional_info/opoleloadcoefcmcor.txt.gz",
    ),
    Publication(
        kinds.ANTENNAS.name,
        "https://raw.githubusercontent.com/anothnagel/antenna-info/master/antenna-info.txt",
    ),
    Publication(kinds.GPT3.name, "https://vmf.geo.tuwien.ac.at/codes/gpt3_5.grd"),
)


def download(url: str) -> bytes:
    if urlsplit(url).scheme not in ("http", "https"):
        raise InputError(f"{url}: This is no http or https address.")
    try:
        with urlopen(Request(url, headers={"User-Agent": "vlbihub"}), timeout=_TIMEOUT_S) as response:
            data = read_limited(response, _LARGEST_BYTES)
            # A table that is cut off between two lines would pass for a whole one.
            if response.length:
                raise InputError("The download broke off.")
    except HTTPError as error:
        raise InputError(f"{url}: The server answered {error.code} {error.reason}.") from None
    except URLError as error:
        raise InputError(f"{url}: The server cannot be reached ({error.reason}).") from None
    except InputError as error:
        raise InputError(f"{url}: {error}") from None
    except (OSError, ValueError, HTTPException) as error:
        raise InputError(f"{url}: The download failed ({error}).") from None
    return data

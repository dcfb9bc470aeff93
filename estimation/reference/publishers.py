"""The standard set of reference files: who publishes each, and where a known copy of it stands."""

from dataclasses import dataclass

from estimation.reference import kinds

_ITRF = "https://itrf.ign.fr/ftp/pub/itrf/itrf2020"
_IVS = "https://ivs.bkg.bund.de/data_dir/vlbi"
_GSFC = "https://vlbi.gsfc.nasa.gov/output"
_GITHUB = "https://raw.githubusercontent.com"
_VIEVS = f"{_GITHUB}/TUW-VieVS/VLBI/0869d9ea54fbfbdc0a9934df5da729fca5cd83c7"
_STATIONS_PLOT = f"{_GITHUB}/arrueegg/VLBI_stations_plot/b52716d76856eb37e7e9f5d35140ae3bfc8204c7"
_GASV = f"{_GITHUB}/yaodang/GASV/985e3d044fd727ce46a9ea92c33268d5d778a6d0"
_SGDASS = f"{_GITHUB}/nasa/sgdass/3e3cad59f3fa6c69f6d1ba5cdfa960bbc7069597"


@dataclass(frozen=True)
class PinnedCopy:
    """A file in a public commit, which cannot change or move."""

    url: str
    sha256: str
    size_bytes: int


@dataclass(frozen=True)
class Publication:
    kind: str
    url: str
    """The publisher's address."""
    pinned: PinnedCopy | None = None
    is_final: bool = False
    """It is never revised, so the publisher's file should equal the pinned copy."""
    stored_as: str = ""
    """Where the publisher's name for it says too little."""

    @property
    def file_name(self) -> str:
        return self.stored_as or self.url.rpartition("/")[2]

    @property
    def is_essential(self) -> bool:
        """The others have a stand-in: the installed IERS tables, or a table by station."""
        return self.pinned is not None


STANDARD_SET = (
    Publication(
        kinds.FRAME.name,
        f"{_ITRF}/ITRF2020_VLBI.SSC.txt",
        PinnedCopy(
            f"{_STATIONS_PLOT}/ITRF2020_VLBI.SSC.txt",
            "bcf24418913dc1a82c4f5b38fc2ab81e4c1bfc84b91cde999c37bc3b601041fd",
            43_899,
        ),
        is_final=True,
    ),
    Publication(
        kinds.POST_SEISMIC.name,
        f"{_ITRF}/ITRF2020-psd-vlbi.dat",
        PinnedCopy(
            f"{_VIEVS}/TRF/data/ITRF2020-psd-vlbi.dat",
            "199b173a8b31c09552ef218006663eef68c65257e9d2f3b56d16e2aabf7096d1",
            3_976,
        ),
        is_final=True,
    ),
    Publication(
        kinds.STATION_NAMES.name,
        f"{_IVS}/ivscontrol/ns-codes.txt",
        PinnedCopy(
            f"{_VIEVS}/TRF/data/ns-codes.txt",
            "2af243362b978ac4b83ec0ff17585cb60354fd0628bc91a3bb054e9eb1e4fcaf",
            22_188,
        ),
    ),
    Publication(
        kinds.ECCENTRICITIES.name,
        f"{_GSFC}/ECCDAT.ecc",
        PinnedCopy(
            f"{_VIEVS}/TRF/data/ECCDAT.ecc",
            "f2ed9d9995cbf517d6cbd85fc8fa6b18f3d0bd5cd2020a3dcd751c81a0fb5e30",
            58_231,
        ),
    ),
    Publication(
        kinds.SOURCES.name,
        "https://hpiers.obspm.fr/icrs-pc/icrf/icrf3sx.txt",
        PinnedCopy(
            f"{_VIEVS}/CRF/data/icrf3sx.txt",
            "8573360491de51aad66a80af6b62091d092e894784e26cbcef37726cecbfa7ad",
            745_292,
        ),
        is_final=True,
    ),
    Publication(
        kinds.SOURCE_NAMES.name,
        f"{_IVS}/gsfc/ancillary/solve_apriori/IVS_SrcNamesTable.txt",
        PinnedCopy(
            f"{_VIEVS}/CRF/data/IVS_SrcNamesTable.txt",
            "8d7340084a9049f0c297738158c2c9de5c3f385156a79b82061647d6b214f2e2",
            996_233,
        ),
    ),
    Publication(kinds.EOP.name, "https://hpiers.obspm.fr/iers/eop/eopc04/eopc04.1962-now"),
    Publication(kinds.EOP.name, "https://datacenter.iers.org/data/9/finals2000A.all"),
    Publication(
        kinds.SUBDAILY_EOP.name,
        "https://ivscc.gsfc.nasa.gov/hfeop_wg/models/desai_model_jgrb51665-sup-0002-ds01.txt",
        PinnedCopy(
            f"{_VIEVS}/EOP/eophf/IERS_Desai_Sibois.dat",
            "a04ebfbd821e1cae1c20b9b0c1aaa1cebee9888caaf410cb2e3ffbd290d2dbb2",
            15_821,
        ),
    ),
    Publication(
        kinds.OCEAN_LOADING.name,
        f"{_GITHUB}/TUW-VieVS/VLBI/HEAD/TRF/data/ocean_loading_TPXO72.TXT",
        PinnedCopy(
            f"{_VIEVS}/TRF/data/ocean_loading_TPXO72.TXT",
            "a3b665b398d4110560e3b171cbd7410a4004757a69e6b5d0590afd75094214d6",
            149_538,
        ),
    ),
    Publication(
        kinds.HARMONIC_LOADING.name,
        "https://massloading.net/imsl/load_har_list/toc/got410c/toc_got410c_harmod.hps",
    ),
    Publication(
        kinds.HARMONIC_LOADING.name,
        f"{_GITHUB}/nasa/sgdass/HEAD/vtd/share/vsgd_s1_s2_noib_aplo.hps",
        PinnedCopy(
            f"{_SGDASS}/vtd/share/vsgd_s1_s2_noib_aplo.hps",
            "5cd085d8335f14f823c65c6d9f6acd3e4d28ee22516592a1758ec9f23d68aa9d",
            214_883,
        ),
        is_final=True,
    ),
    Publication(
        kinds.OCEAN_POLE_TIDE.name,
        f"{_GITHUB}/yaodang/GASV/HEAD/install/APRIORI/ocean_pole_tidal_file.txt",
        PinnedCopy(
            f"{_GASV}/install/APRIORI/ocean_pole_tidal_file.txt",
            "0676b74b87173f32d238fc7749c25eeab66a39895e58b9fc1bb83dbd1b499dad",
            15_750,
        ),
        stored_as="ocean_pole_tide.txt",
    ),
    Publication(
        kinds.OCEAN_POLE_TIDE_GRID.name,
        "https://iers-conventions.obspm.fr/content/chapter7/additional_info/opoleloadcoefcmcor.txt.gz",
    ),
    Publication(
        kinds.ANTENNAS.name,
        f"{_GITHUB}/anothnagel/antenna-info/master/antenna-info.txt",
        PinnedCopy(
            f"{_VIEVS}/TRF/data/antenna-info.txt",
            "d1394ed5eac7888b20cdf9cccebbdbb496854217239e27f9468c1d319373431f",
            100_479,
        ),
    ),
    Publication(
        kinds.GRAVITATIONAL_DEFORMATION.name,
        f"{_GITHUB}/TUW-VieVS/VLBI/HEAD/TRF/data/gravitationalDeformation.txt",
        PinnedCopy(
            f"{_VIEVS}/TRF/data/gravitationalDeformation.txt",
            "2d59502fc564628160c323c2364ea57bd6c6feceea47eb9946ca801cd40645b3",
            25_716,
        ),
    ),
    Publication(
        kinds.GPT3.name,
        "https://vmf.geo.tuwien.ac.at/codes/gpt3_5.grd",
        PinnedCopy(
            f"{_VIEVS}/CODE/VIE_MOD/gpt3_5.grd",
            "082debad99e240ef434d6b14ee93bac981ee30d99caebaadbbaa7ab3c3e492d9",
            1_143_511,
        ),
        is_final=True,
    ),
)

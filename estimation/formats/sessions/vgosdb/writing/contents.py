"""The files of an edited version. Names, types and attributes are those of nuSolve 0.7 and 0.8.

Other programs look some of these attributes up, so they are the same to the letter.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimation.epochs import to_mjd
from estimation.formats.sessions.records import Eccentricity
from estimation.formats.sessions.vgosdb.writing.files import NewFile, Variable, characters, doubles, shorts
from estimation.formats.sessions.vgosdb.writing.records import DelayFlag, EditedSession, ResolvedBand

Names = Mapping[str, str]
"""Each station's name as the database spells it, by ours, in the order of Head.nc."""

_BY_STATION = ("NumStation",)
_BREAK_LEAD = np.timedelta64(1, "s")
"""A break stands this much earlier than ours, so that rounding leaves a scan at its epoch on the new
clock."""
_OFFSET_RATE_AND_DRIFT = 7
_SUPPRESSION = {DelayFlag.USED: -32768, DelayFlag.REJECTED: -32767}
"""Solve's bits: the top one says that the word is set, and the lowest that the observation is suppressed."""
_UNRECOVERABLE = -32763
_IONOSPHERE_AVAILABLE, _NO_MATCHING_S_BAND, _IONOSPHERE_APPLIED = 8, 32, 9
_BASELINE_SELECTED, _SOURCE_SELECTED = 6, 3
_STATION_CALIBRATIONS = ("CABL DEL", "UNPHASCL", "NDRYCONT", "NWETCONT", "", "WVR DELY")
_MAPPINGS = ("CFAKBDRY", "CFAKBWET", "CFAJJDRY", "IFADRFLY", "IFADRYSS", "MTTDRFLY", "MTTDRYSS", "NMFDRFLY")
_CONTRIBUTIONS = (
    *("PTD CONT", "WOBXCONT", "WOBYCONT", "ETD CONT", "OCE CONT", "UT1ORTHO", "WOBORTHO"),
    *("WOBLIBRA", "UT1LIBRA", "OPTLCONT", "FEED.COR", "OCE_OLD", "TILTRMVR", "PTOLDCON"),
)
_STANDARD_CONTRIBUTIONS = 2**10 - 1
_NIELL = (2 ** _MAPPINGS.index("NMFDRFLY"), 0, 0, 0, 0, 0, 0)
_FREQUENCIES = (
    ("Group", "Group Delay", "GRIONFRQ"),
    ("Phase", "Phase Delay", "PHIONFRQ"),
    ("Rate", "Group Rate", ""),
)
_RECOMMENDED = "Bit set indicate that calibration is recommended."


def edited_files(edited: EditedSession, names: Names) -> Iterator[NewFile]:
    """Those that replace any of their kind."""
    for band in edited.bands:
        yield from _band_files(band, edited.has_ionosphere)
    yield from _flag_files(edited)
    if edited.clock_breaks:
        yield _clock_breaks(edited, names)
    yield _weights(edited, names)
    yield _calibration_setup(edited, names)
    yield _clock_setup(edited, names)


def default_files(edited: EditedSession, names: Names) -> Iterator[NewFile]:
    """Those that an earlier analyst's take precedence over: the set-up of the IVS's standard solution."""
    stations, count = characters([*names.values()]), len(names)
    if edited.monuments:
        yield _eccentricities(edited, names)
    yield _setup(
        "AtmSetup",
        Variable("AtmRateConstraint", doubles([40] * count), "Atmosphere constraint. ps/hr", "ATM_CNST"),
        Variable("AtmInterval", doubles(0.5), "Batchmode atmos interval - hours", "ATM_INTV"),
        Variable("AtmRateStationList", stations, "Site list for atmos constraints", "AC_SITES"),
    )
    yield _setup(
        "ERPSetup",
        Variable("WobOffsetConstraint", doubles(10), "Polar Motion Offset Constraint"),
        Variable("UT1OffsetConstraint", doubles(0.67), "UT1 Offset Constraint"),
    )
    applied = shorts([_IONOSPHERE_APPLIED] * count)
    yield _setup(
        "IonoSetup",
        Variable("IonoSolveFlag", applied, "Bit flag indicating station has iono correction"),
        Variable("IonoStationList", stations, "Stations with ionocorrection", dimensions=_BY_STATION),
    )


def selection_file(edited: EditedSession, names: Names, n_sources: int) -> NewFile:
    """Everything that was observed is selected: the flags alone say what is used."""
    order, selected = list(names), np.zeros((len(names), len(names)), dtype=int)
    for baseline in edited.added_noise_s:
        first, second = sorted(map(order.index, baseline))
        selected[first, second], selected[second, first] = _BASELINE_SELECTED, _BASELINE_SELECTED + 1
    return _setup(
        "SelectionStatus",
        Variable(
            "SourceSelectionFlag",
            shorts([_SOURCE_SELECTED] * n_sources),
            "Source selection status bit-mapped array.",
            "SOURSTAT",
        ),
        Variable(
            "BaselineSelectionFlag",
            shorts(selected),
            "Baseline selection bit maped array. 1=some obs, etc.",
            "BASLSTAT",
            dimensions=_BY_STATION * 2,
        ),
    )


def _setup(stub: str, *variables: Variable) -> NewFile:
    return NewFile("Solve", stub, "Session", variables)


def _band_files(band: ResolvedBand, has_ionosphere: bool) -> Iterator[NewFile]:
    def file(folder: str, stub: str, *variables: Variable) -> NewFile:
        return NewFile(folder, stub, "Observation", variables, band.name)

    count = Variable("NumGroupAmbig", shorts(band.count), "Number of group delay ambiguities", "# AMBIG ")
    yield file("ObsEdit", count.name, count)
    definition = "Delay Observable with ambiguities resolved and added."
    delay = Variable("GroupDelayFull", doubles(band.delay_s), definition, units="second")
    yield file("ObsEdit", delay.name, delay)
    stub = "Cal-SlantPathIonoGroup"
    missing = np.full(len(band.count), 0 if has_ionosphere else -1)
    yield file(
        "ObsDerived",
        stub,
        Variable(f"{stub}DataFlag", shorts(missing), "0=OK, -1=Missing,  -2=bad"),
        Variable(
            f"{stub}Sigma",
            doubles(band.ionosphere_sigma),
            "Ion correction to sigma. sec",
            "IONRMS  ",
            "second",
        ),
        Variable(stub, doubles(band.ionosphere), "Ion correction. Add to theo. sec", "ION CORR", "second"),
    )
    for kind, frequencies_mhz in band.frequencies_mhz.items():
        variables = (
            Variable(
                f"Freq{name}Iono",
                doubles(values_mhz),
                f"Effective {words} Ionospheric Frequency{'. All channels equal wt.' if kind else ''}",
                "" if kind else lcode,
                "MHz",
            )
            for values_mhz, (name, words, lcode) in zip(frequencies_mhz, _FREQUENCIES, strict=True)
        )
        yield file("ObsDerived", f"EffFreq_k{kind}" if kind else "EffFreq", *variables)


def _flag_files(edited: EditedSession) -> Iterator[NewFile]:
    flag, nothing = edited.flag, shorts(np.zeros(len(edited.flag)))
    flags = (
        Variable("RateFlag", nothing, "Delay rate unweight flag........", "RATUFLAG"),
        Variable("PhaseFlag", nothing, "", "PHSUFLAG"),
        Variable("DelayFlag", shorts(flag), "Delay unweight flag", "DELUFLAG"),
    )
    yield NewFile("ObsEdit", "Edit", "Observation", flags)
    bits = _IONOSPHERE_AVAILABLE * edited.has_ionosphere + _NO_MATCHING_S_BAND * (
        flag == DelayFlag.NO_S_BAND_FRINGES
    )
    suppression = np.select([flag == key for key in _SUPPRESSION], [*_SUPPRESSION.values()], _UNRECOVERABLE)
    for variable in (
        Variable("IonoBits", shorts(bits), "ICORR for full ion tracking.", "ION_BITS"),
        Variable("UserSup", shorts(suppression), "User action for suppression", "UACSUP  "),
    ):
        yield NewFile("Solve", variable.name, "Observation", [variable])


def _clock_breaks(edited: EditedSession, names: Names) -> NewFile:
    breaks = sorted(edited.clock_breaks, key=lambda each: (each.station, each.epoch))
    stations = characters([names[each.station] for each in breaks])
    mjd = doubles([to_mjd(each.epoch - _BREAK_LEAD) for each in breaks])
    kinds = shorts([_OFFSET_RATE_AND_DRIFT] * len(breaks))
    variables = (
        Variable("ClockBreakFlag", kinds, "Batchmode clock break flags", "BRK_FLAG"),
        Variable("CLKBREAK", characters("YE", 2), "Status of clock break existence", "CLKBREAK"),
        Variable("BRK_NUMB", shorts(len(breaks)), "Number of batchmode clock breaks", "BRK_NUMB"),
        Variable("ClockBreakStationList", stations, "Batchmode clock break stations", "BRK_SNAM"),
        Variable("ClockBreakEpoch", mjd, "Batchmode clock break epochs", "BRK_EPOC", may_repeat=False),
    )
    return NewFile("Session", "ClockBreak", "Session", variables)


def _weights(edited: EditedSession, names: Names) -> NewFile:
    baselines = sorted(edited.added_noise_s)
    stations = characters([[names[name] for name in baseline] for baseline in baselines])
    weights = doubles([[edited.added_noise_s[baseline] for baseline in baselines], [0.0] * len(baselines)])
    definition = "Group delay and rate re-weighting constants."
    variables = (
        Variable(
            "GroupBLWeightStationList", stations, "B.L.names for formal errors", "ERROR BL", may_repeat=False
        ),
        Variable("GroupBLWeights", weights, definition, "ERROR K ", may_repeat=False),
    )
    return NewFile("Session", "GroupBLWeights", "Session", variables)


def _eccentricities(edited: EditedSession, names: Names) -> NewFile:
    unknown = "----", Eccentricity("XYZ", np.zeros(3))
    numbers, offsets = zip(*(edited.monuments.get(name, unknown) for name in names), strict=True)
    kinds = characters(["XY" if each.axes == "XYZ" else "NE" for each in offsets], 2)
    vectors_m = doubles(
        [each.vector_m if each.axes == "XYZ" else each.vector_m[[1, 2, 0]] for each in offsets]
    )
    columns: Sequence[tuple[str, NDArray[Any], str, str, str]] = (
        ("Type", kinds, "Eccentricity type: XY or NE", "ECCTYPES", ""),
        ("Vector", vectors_m, "Eccentricity taken from eccentricity file.", "ECCCOORD", "Meter"),
        (
            "StationList",
            characters([*names.values()]),
            "Station name of the corresponding eccentricity",
            "--NEW-- ",
            "",
        ),
        ("Monument", characters(numbers, 10), "Eccentricity monument name", "ECCNAMES", ""),
    )
    variables = [Variable(f"Eccentricity{column[0]}", *column[1:], _BY_STATION) for column in columns]
    return NewFile("Apriori", "Eccentricity", "Session", variables)


def _calibration_setup(edited: EditedSession, names: Names) -> NewFile:
    cable_on = shorts([edited.cable_factors.get(name, 0) != 0 for name in names])
    stations = characters([*names.values()])
    return _setup(
        "CalibrationSetup",
        Variable("ObsCalFlag", shorts(_STANDARD_CONTRIBUTIONS), _RECOMMENDED, "OBCLFLGS"),
        Variable("FlybyFlag", shorts([_NIELL] * len(names)), "Standard flcal configuration", "FCL FLGS"),
        Variable("StatCalFlag", cable_on, _RECOMMENDED, "CAL FLGS", dimensions=_BY_STATION),
        Variable(
            "StatCalList",
            characters(_STATION_CALIBRATIONS),
            "Station depedendent calibrations (Cable, Phase,  etc?)",
            "CAL LIST",
        ),
        Variable("FlybyList", characters(_MAPPINGS), "Key to the standard flcal config", "FCL LIST"),
        Variable(
            "StatCalStationList", stations, "List of sites for standard cal", "CALSITES", "", _BY_STATION
        ),
        Variable(
            "ObsCalList",
            characters(_CONTRIBUTIONS),
            "Available obs dependent calibrations (poletide, earthdide, ?)",
            "OBCLLIST",
        ),
    )


def _clock_setup(edited: EditedSession, names: Names) -> NewFile:
    reference, stations = characters(names[edited.reference_clock]), characters([*names.values()])
    return _setup(
        "ClockSetup",
        Variable("ReferenceClock", reference, "List of clock reference stations", "CLK_SITS"),
        Variable(
            "ClockRateConstraint", doubles([2] * len(names)), "Clock constraint-Parts in 1.e14", "CLK_CNST"
        ),
        Variable("ClockInterval", doubles(1), "Batchmode clock interval - hours", "CLK_INTV"),
        Variable("ClockRateConstraintStationList", stations, "Site list for clocks constraints", "CC_SITES"),
    )

"""IGS receivers at VLBI observatories, for files that name a receiver but do not place it."""

from collections.abc import Mapping

_OBSERVATORIES = {
    "AGGO": "AGGO",
    "ALGO": "ALGOPARK",
    "BADG": "BADARY",
    "BRFT FORT": "FORTLEZA",
    "CONZ": "TIGOCONC",
    "FAIR": "GILCREEK",
    "GODE GODN GODS": "GGAO12M GGAO7108",
    "HARB HRAO": "HARTRAO HART15M",
    "HOB2": "HOBART26 HOBART12",
    "ISHI": "ISHIOKA",
    "KAT1": "KATH12M",
    "KOKB KOKV": "KOKEE KOKEE12M",
    "MAT1 MATE": "MATERA",
    "MEDI": "MEDICINA",
    "NOT1": "NOTO",
    "NYA1 NYA2 NYAL": "NYALES20 NYALE13S NYALE13N",
    "OHI2 OHI3": "OHIGGINS",
    "ONS1 ONSA": "ONSALA60 ONSA13NE ONSA13SW",
    "SHAO": "SESHAN25",
    "SVTL": "SVETLOE",
    "SYOG": "SYOWA",
    "TSK2 TSKB": "TSUKUB32",
    "WARK": "WARK12M",
    "WES2": "WESTFORD",
    "WTZA WTZR WTZS WTZZ": "WETTZELL WETTZ13N WETTZ13S",
    "YAR2 YAR3 YARR": "YARRA12M",
    "YEBE": "YEBES40M RAEGYEB",
    "ZECK": "ZELENCHK",
}
STATIONS_BY_RECEIVER: Mapping[str, tuple[str, ...]] = {
    receiver: tuple(stations.split())
    for receivers, stations in _OBSERVATORIES.items()
    for receiver in receivers.split()
}

import numpy as np

from estimation.series.noise import characterise
from estimation.series.station_noise import NetworkNoise, StationNoise
from harness.walks import random_walk_mm
from vlbihub.noise.table import stations_csv


def test_published_values_stand_beside_ours_and_names_stay_text():
    zwd = characterise(random_walk_mm(np.arange(1000) * 300.0, 19))
    stations = tuple(StationNoise(name, np.zeros(3), 1, zwd, None) for name in ("KOKEE", "=1+1"))
    ours = f"{zwd.psd_cm2_per_day},{zwd.slope}"
    lines = stations_csv(NetworkNoise(stations, ())).splitlines()
    assert lines[1:] == [f"KOKEE,1,{ours},14.8,-0.53,,", f"'=1+1,1,{ours},,,,"]

import json

import numpy as np

from frontend.plots import figure, figure_json, line
from frontend.world_map import world_map


def test_arrays_become_json_with_gaps_and_names_stay_text():
    epochs = np.array(["2020-01-01T00:00:01", "NaT"], "datetime64[ns]")
    trace = line(epochs, np.array([1.5, np.nan]), '<a href="x">%{y}</a>', "#000000")
    [written] = json.loads(figure_json(figure([trace])))["data"]
    assert (written["x"], written["y"]) == (["2020-01-01T00:00:01", None], [1.5, None])
    assert not {"<", "{"} & set(written["name"])


def test_the_map_has_land_from_pole_to_pole():
    [land] = world_map([])["data"]
    assert np.nanmin(land["y"]) < -80 < 80 < np.nanmax(land["y"])
    assert np.nanmax(np.abs(land["x"])) <= 180

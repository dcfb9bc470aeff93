import json

import numpy as np

from frontend.plots import band, figure, figure_json, line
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


def test_no_line_or_band_crosses_a_gap():
    minutes = np.array([*range(0, 60, 5), 300, *range(600, 660, 5)])
    epochs, values = np.datetime64("2020-01-01", "ns") + minutes * np.timedelta64(1, "m"), minutes * 1.0
    trace = line(epochs, values, "", "#000000", customdata=values)
    assert np.flatnonzero(np.isnan(trace["y"])).tolist() == [12, 14]
    assert np.flatnonzero(trace["marker"]["size"]).tolist() == [13]
    np.testing.assert_array_equal(np.nan_to_num(trace["y"]), trace["customdata"])
    outline = band(epochs, values, np.ones(len(values)), "#000000")["y"]
    assert np.nanmax(np.abs(np.diff(outline))) == 5
    assert np.isfinite(line(epochs[:12], values[:12], "", "#000000")["y"]).all()

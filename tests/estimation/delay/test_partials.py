"""The analytic partials against central differences of the model itself."""

from dataclasses import replace

import numpy as np
import pytest

from estimation.delay.inputs import Footprint, gather
from estimation.delay.options import STATION_MODELS, ModelOptions
from estimation.delay.own import own_delays
from harness.reference_files import new_year_session

# The partials are those of the delay in vacuum between fixed points.
OPTIONS = ModelOptions(models_off=STATION_MODELS)


@pytest.fixture(scope="module")
def inputs():
    return gather(Footprint.of(new_year_session()), None, OPTIONS)


def assert_slope(partial, changed_inputs, step):
    ahead, behind = (
        own_delays(new_year_session(), changed_inputs(s), OPTIONS).delay_s for s in (step, -step)
    )
    assert np.abs((ahead - behind) / (2 * step) - partial).max() < 1e-5 * np.abs(partial).max()


@pytest.mark.parametrize("axis", range(3))
def test_by_station_position(inputs, axis):
    def moved(step_m):
        first, *others = inputs.stations
        station = replace(first.station, position_m=first.station.position_m + step_m * np.eye(3)[axis])
        return replace(inputs, stations=(replace(first, station=station), *others))

    side = (new_year_session().observations.station == 0) @ [-1, 1]
    partial = own_delays(new_year_session(), inputs, OPTIONS).position_partial_s_per_m[:, axis]
    assert_slope(side * partial, moved, 1.0)


@pytest.mark.parametrize("coordinate", range(2))
def test_by_source_position(inputs, coordinate):
    def moved(step_rad):
        position_rad = inputs.sources.position_rad + step_rad * np.eye(2)[coordinate]
        return replace(inputs, sources=replace(inputs.sources, position_rad=position_rad))

    partial = own_delays(new_year_session(), inputs, OPTIONS).source_partial_s_per_rad[:, coordinate]
    assert_slope(partial, moved, 1e-6)


@pytest.mark.parametrize("parameter", range(5))
def test_by_earth_orientation(inputs, parameter):
    def turned(step):
        rows = replace(inputs.eop.rows, value=inputs.eop.rows.value + step * np.eye(5)[parameter])
        return replace(inputs, eop=replace(inputs.eop, rows=rows))

    assert_slope(own_delays(new_year_session(), inputs, OPTIONS).eop_partial_s[:, parameter], turned, 100.0)

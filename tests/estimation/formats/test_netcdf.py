import io

import numpy as np
import pytest
from scipy.io import netcdf_file

from estimation.errors import InputError
from estimation.formats.netcdf import read_netcdf


def written_by_scipy(version, record_variables):
    arrays = {
        "fixed": np.arange(3, dtype=np.float32),
        "text": np.array([b"a", b"b", b"c"]),
        **dict(
            [("short", np.arange(12, dtype=np.int16).reshape(4, 3)), ("double", np.eye(4, 3))][
                :record_variables
            ]
        ),
    }
    stream = io.BytesIO()
    with netcdf_file(stream, "w", version=version) as file:
        file.title = "odd"
        file.createDimension("record", None)
        file.createDimension("three", 3)
        for name, values in arrays.items():
            variable = file.createVariable(name, values.dtype, ("record", "three")[-values.ndim :])
            variable[:] = values
            variable.REPEAT = np.int32(7)
        file.flush()
        return arrays, stream.getvalue()


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("record_variables", [0, 1, 2])
def test_agrees_with_scipy(version, record_variables):
    arrays, data = written_by_scipy(version, record_variables)
    variables = read_netcdf(data)
    assert variables.keys() == arrays.keys()
    for name, values in arrays.items():
        assert np.array_equal(variables[name].values, values)
        assert variables[name].attributes["REPEAT"] == [7]


def test_every_truncation_is_noticed():
    _, data = written_by_scipy(1, 2)
    for length in range(len(data)):
        with pytest.raises(InputError):
            read_netcdf(data[:length])


def test_netcdf_4_is_named():
    with pytest.raises(InputError, match="netCDF-4"):
        read_netcdf(b"\x89HDF\r\n\x1a\n")

from collections.abc import Mapping
from dataclasses import dataclass, make_dataclass

import numpy as np
import pytest

from estimation import InputError, Settings
from estimation.arrays import Texts
from estimation.codec import from_bytes, to_bytes
from estimation.timeseries import Series


@dataclass(frozen=True)
class Everything:
    series: Mapping[str, Series]
    names: Texts
    epoch: np.datetime64
    pairs: frozenset[tuple[str, int]]
    settings: Settings
    optional: Series | None
    numbers: tuple[float, ...] = (1.0,)


def everything():
    epochs = np.array(["2020-01-01T00:00:00.000000001", "2020-01-02"], dtype="datetime64[ns]")
    series = Series(epochs, np.array([1.5, np.nan]), np.zeros(2))
    names = np.array([["Ny-Ålesund", ""], ["A", "A"]])
    settings = Settings.build("published")
    return Everything(
        {"a": series}, names, epochs[0], frozenset({("x", 1)}), settings, None, (np.float64(2),)
    )


def test_a_record_comes_back_whole():
    before = everything()
    after = from_bytes(Everything, to_bytes(before))
    np.testing.assert_equal(vars(after.series["a"]), vars(before.series["a"]))
    np.testing.assert_equal(after.names, before.names)
    for name in ("epoch", "pairs", "settings", "optional", "numbers"):
        assert getattr(after, name) == getattr(before, name)


def test_a_field_added_later_takes_its_default():
    older = make_dataclass("Record", [("size", int)])
    newer = make_dataclass("Record", [("size", int), ("unit", str, "mm")])
    assert from_bytes(newer, to_bytes(older(3))) == newer(3, "mm")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-9], "damaged"),
        (lambda data: b"PK" + data, "not a record"),
        (lambda data: data[:8] + b"\x63" + data[9:], "newer release"),
    ],
)
def test_unreadable_bytes_name_the_cause(damage, message):
    with pytest.raises(InputError, match=message):
        from_bytes(Everything, damage(to_bytes(everything())))

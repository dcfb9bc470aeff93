"""Hypothesis strategies that damage a file, and the promise that a session reader keeps all the same."""

import numpy as np
from hypothesis import strategies as st

from estimation.delay.model import model_delays
from estimation.errors import InputError
from estimation.formats.sessions.reading import read_session_bytes

_SCRAPS = st.one_of(
    st.binary(max_size=8),
    st.sampled_from(
        [
            b"\n",
            b"*",
            b"-",
            b"9",
            b" ",
            b"e99",
            b"$END",
            b"\xff" * 4,
            b"\x7f\xf0",
            bytes(4),
            bytes(3) + b"\x01",
        ]
    ),
)
DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), _SCRAPS, st.sampled_from([None, None, 0, 1, 81, 10**9])),
    min_size=1,
    max_size=4,
)
"""Places, what is put there, and how many bytes go (None: as many as are put)."""


def damaged(data, damage):
    for place, scrap, removed in damage:
        start = int(place * len(data))
        data = data[:start] + scrap + data[start + (len(scrap) if removed is None else removed) :]
    return data


def read_or_refuse(data):
    """The session, which is sound and can be modelled, or None if the file was refused."""
    try:
        session = read_session_bytes(data, "damaged")
        model = model_delays(session)
    except InputError:
        return None
    observations = session.observations
    accepted = observations.rejection == ""
    assert np.isfinite(observations.group_delay_s[accepted]).all()
    assert (observations.group_delay_sigma_s[accepted] > 0).all()
    for values in (
        observations.cable_s,
        observations.ionosphere_s,
        observations.ionosphere_sigma_s,
        model.delay_s,
    ):
        assert np.isfinite(values).all()
    return session

"""Rotations as matrices, many at once."""

import numpy as np
from scipy.spatial.transform import Rotation

from estimation.arrays import Floats

_IDENTITY = np.eye(3)
_GENERATORS = np.cross(np.eye(3)[:, None], np.eye(3)).mT.reshape(3, 9)
_RUN = 64
"""Products taken in turn, for all such runs at once."""


def skew(vectors: Floats) -> Floats:
    """(..., 3, 3): the matrices that take cross products, skew(a) · b = a × b."""
    return (vectors @ _GENERATORS).reshape(*vectors.shape, 3)


def cross(first: Floats, second: Floats) -> Floats:
    """As `np.cross`, which takes ten times as long for a few vectors."""
    return np.asarray(np.matvec(skew(first), second))


def matrices(rotation_vectors: Floats) -> Floats:
    """Rodrigues's formula."""
    half = np.sqrt(np.vecdot(rotation_vectors, rotation_vectors))[..., None, None] / 2 + 1e-300
    turn = skew(rotation_vectors) * (np.sin(half) / half)
    return np.asarray(_IDENTITY + np.cos(half) * turn + turn @ turn / 2)


def vectors(rotations: Floats) -> Floats:
    """The rotation vectors of (n, 3, 3) matrices."""
    # Each row of 4 q qᵀ is a multiple of the quaternion q, and the largest loses no digits.
    outer, trace = np.empty((len(rotations), 4, 4)), np.einsum("nii", rotations)
    outer[:, 0, 0] = 1 + trace
    outer[:, 0, 1:] = outer[:, 1:, 0] = rotations.reshape(-1, 9) @ _GENERATORS.T
    outer[:, 1:, 1:] = rotations + rotations.mT + (1 - trace)[:, None, None] * _IDENTITY
    quaternion = outer[np.arange(len(outer)), outer.diagonal(0, 1, 2).argmax(axis=1)]
    scalar, vector = quaternion[:, 0], quaternion[:, 1:]
    sine = np.sqrt(np.vecdot(vector, vector)) + 1e-300
    return np.asarray(vector * (np.copysign(2, scalar) * np.arctan2(sine, np.abs(scalar)) / sine)[:, None])


def accumulated(start: Floats, steps: Floats) -> Floats:
    """(steps + 1, 3, 3): start, start · step 1, start · step 1 · step 2, and so on."""
    n_products = len(steps) + 1
    padding = np.broadcast_to(np.eye(3), (-n_products % _RUN, 3, 3))
    runs = np.concatenate([start[None], steps, padding]).reshape(-1, _RUN, 3, 3)
    for index in range(1, _RUN):
        runs[:, index] = runs[:, index - 1] @ runs[:, index]
    if len(runs) > 1:
        runs[1:] = accumulated(runs[0, -1], runs[1:-1, -1])[:, None] @ runs[1:]
    return runs.reshape(-1, 3, 3)[:n_products]


def from_roll_pitch_heading(angles_rad: Floats) -> Floats:
    """The matrices that take front, right and down to north, east and down."""
    return np.asarray(Rotation.from_euler("xyz", angles_rad).as_matrix())


def roll_pitch_heading_rad(attitude: Floats) -> Floats:
    """The inverse of `from_roll_pitch_heading`, with headings from 0 to 2π."""
    roll = np.arctan2(attitude[:, 2, 1], attitude[:, 2, 2])
    heading = np.arctan2(attitude[:, 1, 0], attitude[:, 0, 0]) % (2 * np.pi)
    return np.column_stack([roll, -np.arcsin(attitude[:, 2, 0].clip(-1, 1)), heading])

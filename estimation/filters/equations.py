"""Information arrays whose columns have names, so that sessions with different parameters can be joined."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.filters.householder import absorb, inverted, solution, square_root, triangularise

Key = tuple[str, str]
"""A parameter's kind and owner."""

_ROUNDING = 1e-12
"""The share of a parameter's information that rounding may leave in a datum defect."""


def places(keys: Sequence[Key], wanted: Iterable[Key]) -> Ints:
    index = {key: place for place, key in enumerate(keys)}
    return np.array([index[key] for key in wanted], dtype=np.intp)


@dataclass(frozen=True)
class Posterior:
    keys: tuple[Key, ...]
    mean: Floats
    covariance: Floats

    def of(self, keys: Iterable[Key]) -> "Posterior":
        keys = tuple(keys)
        place = places(self.keys, keys)
        return Posterior(keys, self.mean[place], self.covariance[np.ix_(place, place)])


@dataclass(frozen=True)
class Equations:
    """rows = [R | z], which stands for R · parameters = z + unit noise."""

    keys: tuple[Key, ...]
    rows: Floats

    @classmethod
    def nothing(cls) -> Self:
        return cls((), np.zeros((1, 1)))

    @classmethod
    def from_normal(cls, keys: Iterable[Key], matrix: Floats, vector: Floats) -> Self:
        return cls(tuple(keys), square_root(matrix, vector, _ROUNDING))

    @classmethod
    def conditions(
        cls, keys: Iterable[Key], design: Floats, value: Floats | float, sigma: Floats | float
    ) -> Self:
        """design · parameters = value ± sigma"""
        rows = np.column_stack([design, np.broadcast_to(value, len(design))])
        return cls(tuple(keys), rows / np.reshape(sigma, (-1, 1)))

    @classmethod
    def near_zero(cls, keys: Sequence[Key], sigma: Floats | float) -> Self:
        return cls.conditions(keys, np.eye(len(keys)), 0.0, sigma)

    @classmethod
    def joined(cls, *parts: "Equations") -> Self:
        keys = tuple(dict.fromkeys(key for part in parts for key in part.keys))
        return cls(keys, np.vstack([part.over(keys) for part in parts]))

    def over(self, keys: Sequence[Key]) -> Floats:
        """The rows, with a column for each of `keys`."""
        rows = np.zeros((len(self.rows), len(keys) + 1))
        rows[:, np.append(places(keys, self.keys), -1)] = self.rows
        return rows

    def substituted(self, keys: Iterable[Key], design: Floats, offset: Floats) -> "Equations":
        """In terms of other parameters: ours = design · theirs + offset."""
        matrix, value = self.rows[:, :-1], self.rows[:, -1]
        return Equations(tuple(keys), np.column_stack([matrix @ design, value - matrix @ offset]))

    def eliminating(self, gone: Collection[Key]) -> tuple["Equations", "Equations"]:
        """The rows that give these parameters once the others are known, and what remains for the others."""
        keys = tuple(sorted(self.keys, key=lambda key: key not in gone))
        count = sum(key in gone for key in keys)
        leading, rest = triangularise(self.over(keys), count)
        return Equations(keys, leading), Equations(keys[count:], rest)

    def absorbing(self, other: "Equations") -> "Equations":
        """The data update. These rows are, and stay, a square triangle [R z; 0 e]."""
        keys = tuple(dict.fromkeys(self.keys + other.keys))
        triangle = np.zeros((len(keys) + 1,) * 2, order="F")
        place = np.append(np.arange(len(self.keys)), -1)
        triangle[np.ix_(place, place)] = self.rows
        return Equations(keys, absorb(triangle, other.over(keys)))

    def solved(self) -> Posterior:
        """Of a square triangle."""
        mean, root = solution(self.rows)
        return Posterior(self.keys, mean, root @ root.T)

    def substituted_back(self, known: Posterior) -> Posterior:
        """Of the first part that `eliminating` returns: its parameters, and the others that it refers to."""
        count = len(self.rows)
        others, root = known.of(self.keys[count:]), inverted(self.rows[:, :count])
        gain = -root @ self.rows[:, count:-1]
        cross = gain @ others.covariance
        return Posterior(
            self.keys,
            np.concatenate([root @ self.rows[:, -1] + gain @ others.mean, others.mean]),
            np.block([[cross @ gain.T + root @ root.T, cross], [cross.T, others.covariance]]),
        )

"""The sessions' coordinates and their noise, as the Kalman smoothers take them."""

from dataclasses import dataclass
from functools import cached_property

from estimation.arrays import Floats
from estimation.filters.blocks import block_diagonal, diagonal_blocks
from estimation.filters.kalman.many import smooth_many
from estimation.filters.kalman.many_correlated import smooth_many_correlated
from estimation.filters.kalman.members import Members, Smoothed
from estimation.frames.observations import Observations


@dataclass(frozen=True)
class Measurements:
    """The observations as the smoother is to take them."""

    observations: Observations
    value_mm: Floats
    added_mm2: Floats
    """(rows, 3, 3): added to each row's own covariance."""
    correlated: bool
    """Whether to use the covariances between the stations of a session."""
    transformation_sigma_mm: Floats | None
    """(sessions, 6): each session's translations and rotations are white noise of this size."""

    @property
    def are_independent(self) -> bool:
        return not self.correlated and self.transformation_sigma_mm is None

    @cached_property
    def own_covariance(self) -> Floats:
        return self.observations.covariance_mm2 + self.added_mm2

    def session_covariance(self, index: int) -> Floats:
        shift = None if self.transformation_sigma_mm is None else self.transformation_sigma_mm[index]
        rows = self.observations.session_rows[index]
        formal = self.observations.sessions[index].covariance_mm2
        return session_covariance(
            formal, self.correlated, self.added_mm2[rows], self.observations.helmert[rows], shift
        )

    def smoothed(self, model: Members) -> Smoothed:
        """In mm and mm²."""
        if self.are_independent:
            return smooth_many(model, self.value_mm, self.own_covariance)
        sessions = self.observations.session_rows
        return smooth_many_correlated(model, self.value_mm, sessions, self.session_covariance)


def session_covariance(
    formal_mm2: Floats, correlated: bool, added_mm2: Floats, helmert: Floats, shift_sigma_mm: Floats | None
) -> Floats:
    """A transformation that no other session shares is estimated by making it part of the covariance."""
    own = formal_mm2 if correlated else block_diagonal(diagonal_blocks(formal_mm2))
    covariance = own + block_diagonal(added_mm2)
    if shift_sigma_mm is not None:
        shift = helmert.reshape(-1, 6) * shift_sigma_mm
        covariance += shift @ shift.T
    return covariance

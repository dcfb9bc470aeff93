"""Matrix products that accumulate in place, which NumPy lacks. Targets are C-ordered and not empty."""

from scipy.linalg.blas import dgemm

from estimation.arrays import Floats


def add_product(target: Floats, left: Floats, right: Floats, scale: float = 1.0) -> None:
    """target += scale · left · right"""
    dgemm(scale, right.T, left.T, 1.0, target.T, 0, 0, 1)


def add_inner(target: Floats, left: Floats, right: Floats, scale: float = 1.0) -> None:
    """target += scale · leftᵀ · right"""
    dgemm(scale, right.T, left.T, 1.0, target.T, 0, 1, 1)


def add_outer(target: Floats, left: Floats, right: Floats, scale: float = 1.0) -> None:
    """target += scale · left · rightᵀ"""
    dgemm(scale, right.T, left.T, 1.0, target.T, 1, 0, 1)

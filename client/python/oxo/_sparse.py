"""Sparse vectors, for the `a` of a ridge."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .v1 import loss_pb2

_MOST_COORDINATES = 2 ** 32 - 1


class Sparse:
    """A vector that is 0 but for `values` at the coordinates `indices`, which count from 0. They
    may come in any order, and the values of a repeated one are added. If `length` is given, the
    game's dimension must equal it."""

    def __init__(self, indices: ArrayLike, values: ArrayLike, length: int | None = None) -> None:
        places, numbers = np.asarray(indices), np.asarray(values, np.float64)
        if places.ndim != 1 or places.shape != numbers.shape:
            raise ValueError("a sparse vector needs one value for each index, but the shapes are "
                             f"{places.shape} and {numbers.shape}")
        if places.size and places.dtype.kind not in "iu":
            raise TypeError(f"a sparse vector's indices must be integers, not {places.dtype}")
        end = _MOST_COORDINATES if length is None else length
        outside = places[(places < 0) | (places >= end)]
        if outside.size:
            raise ValueError(f"a sparse vector's index {outside[0]} is not from 0 to {end - 1}")
        if np.any(places[1:] <= places[:-1]):
            places, slots = np.unique(places, return_inverse=True)
            numbers = np.asarray(np.bincount(slots, numbers), np.float64)
        #: The vector as it is sent. Never changed.
        self.message = loss_pb2.SparseVector(indices=places.tolist(), values=numbers.tolist(),
                                             length=length or 0)


@runtime_checkable
class ScipySparse(Protocol):
    """Any of scipy.sparse's matrices and arrays. SciPy itself is not imported."""

    def tocoo(self) -> Any: ...


def sparse_row(row: ScipySparse) -> Sparse:
    """From a single row or column."""
    entries = row.tocoo()
    shape = entries.shape
    if len(shape) == 1 or shape[0] == 1:
        return Sparse(entries.col, entries.data, shape[-1])
    if shape[1] == 1:
        return Sparse(entries.row, entries.data, shape[0])
    raise ValueError(f"a ridge's `a` must be one row or one column, but has shape {shape}")

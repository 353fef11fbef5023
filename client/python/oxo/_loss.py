"""Losses: described ones, built from terms with + and *, and opaque ones."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._sparse import ScipySparse, Sparse, sparse_row
from ._wire import Array, as_vector
from .v1 import loss_pb2

#: The `a` of a ridge.
Coefficients: TypeAlias = ArrayLike | Sparse | ScipySparse


class Loss:
    """A described loss: a constant plus convex terms. The referee can prove its constants.

    Start from terms such as `square` and `maximum`, add losses and numbers, and multiply by
    non-negative numbers: `0.5 * oxo.square(a, -y) + 0.01 * oxo.quadratic(centre) - 1`.
    """

    # Makes NumPy leave `numpy.float64(2) * loss` to __rmul__.
    __array_ufunc__ = None

    def __init__(self, message: loss_pb2.Loss) -> None:
        #: The loss as it is sent. Never changed.
        self.message = message

    def _copy(self) -> loss_pb2.Loss:
        copy = loss_pb2.Loss()
        copy.CopyFrom(self.message)
        return copy

    def __add__(self, other: "Loss | float") -> "Loss":
        total = self._copy()
        if isinstance(other, Loss):
            total.MergeFrom(other.message)
            total.constant = self.message.constant + other.message.constant
        else:
            total.constant += float(other)
        return Loss(total)

    def __radd__(self, constant: float) -> "Loss":
        return self + constant

    def __sub__(self, constant: float) -> "Loss":
        if isinstance(constant, Loss):
            raise TypeError("a difference of losses need not be convex; subtract only numbers")
        return self + -constant

    def __mul__(self, weight: float) -> "Loss":
        weight = float(weight)
        if weight < 0:
            raise ValueError(f"a loss times {weight} is not convex; a weight cannot be negative")
        scaled = self._copy()
        scaled.constant *= weight
        terms: list[Any] = [*scaled.ridges, *scaled.quadratics, *scaled.maxima]
        for term in terms:
            term.weight = weight * (term.weight if term.HasField("weight") else 1)
        return Loss(scaled)

    def __rmul__(self, weight: float) -> "Loss":
        return self * weight

    def __truediv__(self, divisor: float) -> "Loss":
        return self * (1 / divisor)

    def __repr__(self) -> str:
        return f"<oxo.Loss {' '.join(str(self.message).split())}>"


def _ridge(link: loss_pb2.Link, a: Coefficients, offset: float) -> Loss:
    message = loss_pb2.Loss()
    ridge = message.ridges.add(link=link, offset=float(offset))
    # Arrays come first, since the test for a protocol is slow.
    if not isinstance(a, (np.ndarray, list, Sparse)) and isinstance(a, ScipySparse):
        a = sparse_row(a)
    if isinstance(a, Sparse):
        ridge.sparse_a.CopyFrom(a.message)
    else:
        ridge.a.extend(as_vector("a ridge's `a`", np.asarray(a, np.float64)))
    return Loss(message)


def linear(a: Coefficients, offset: float = 0.0) -> Loss:
    """a.x + offset"""
    return _ridge(loss_pb2.LINK_LINEAR, a, offset)


def neg_log(a: Coefficients, offset: float = 0.0) -> Loss:
    """-log(a.x + offset). The argument must be positive on the set and on its margin."""
    return _ridge(loss_pb2.LINK_NEG_LOG, a, offset)


def square(a: Coefficients, offset: float = 0.0) -> Loss:
    """(a.x + offset)^2"""
    return _ridge(loss_pb2.LINK_SQUARE, a, offset)


def logistic(a: Coefficients, offset: float = 0.0) -> Loss:
    """log(1 + exp(-s)), with s = a.x + offset"""
    return _ridge(loss_pb2.LINK_LOGISTIC, a, offset)


def exp(a: Coefficients, offset: float = 0.0) -> Loss:
    """exp(a.x + offset)"""
    return _ridge(loss_pb2.LINK_EXP, a, offset)


def huber(a: Coefficients, offset: float = 0.0) -> Loss:
    """s^2/2 where |s| <= 1 and |s| - 1/2 elsewhere, with s = a.x + offset"""
    return _ridge(loss_pb2.LINK_HUBER, a, offset)


def hinge(a: Coefficients, offset: float = 0.0) -> Loss:
    """max(0, 1 - s), with s = a.x + offset"""
    return _ridge(loss_pb2.LINK_HINGE, a, offset)


def abs(a: Coefficients, offset: float = 0.0) -> Loss:
    """|a.x + offset|"""
    return _ridge(loss_pb2.LINK_ABS, a, offset)


def quadratic(centre: ArrayLike, transform: ArrayLike | None = None) -> Loss:
    """|x - centre|^2, or |transform @ (x - centre)|^2"""
    message = loss_pb2.Loss()
    term = message.quadratics.add(centre=as_vector("a quadratic's centre", centre))
    if transform is not None:
        matrix = np.asarray(transform, np.float64)
        if matrix.ndim != 2 or matrix.size == 0 or matrix.shape[1] != len(term.centre):
            raise ValueError(f"a quadratic's transform needs rows of {len(term.centre)} entries, "
                             f"like its centre, but has shape {matrix.shape}")
        term.transform.extend(matrix.ravel().tolist())
    return Loss(message)


def maximum(*pieces: Loss) -> Loss:
    """The largest of the pieces, each a single ridge such as `2 * oxo.neg_log(a)`."""
    if not pieces:
        raise ValueError("a maximum needs at least one piece")
    message = loss_pb2.Loss()
    term = message.maxima.add()
    for piece in pieces:
        if not isinstance(piece, Loss):
            raise TypeError("give a maximum its pieces one by one: oxo.maximum(*pieces)")
        part = piece.message
        if len(part.ridges) != 1 or part.constant or part.quadratics or part.maxima:
            raise ValueError("each piece of a maximum must be one ridge, with nothing added to it")
        term.pieces.append(part.ridges[0])
    return Loss(message)


@dataclasses.dataclass(frozen=True, eq=False)
class Opaque:
    """Any convex function, evaluated here whenever the referee asks, until the match ends. Its
    answers must never change. The result is marked as not certified.

    `value` takes a point and returns a number, and `gradient` returns a vector. With `batched`
    both take a (k, dim) array, and return shapes (k,) and (k, dim). Without `gradient` the referee
    takes differences of values.
    """

    value: Callable[[Array], ArrayLike]
    gradient: Callable[[Array], ArrayLike] | None = None
    batched: bool = False

    def values(self, points: Array) -> Array:
        """One value for each row."""
        return self._apply(self.value, "value", points, ())

    def gradients(self, points: Array) -> Array:
        """One gradient for each row."""
        if self.gradient is None:
            raise ValueError("this opaque loss has no gradient")
        return self._apply(self.gradient, "gradient", points, points.shape[1:])

    def _apply(self, function: Callable[[Array], ArrayLike], what: str, points: Array,
               each: tuple[int, ...]) -> Array:
        # The function gets a copy, since the same points go to other losses.
        points = points.copy()
        answers = np.asarray(function(points) if self.batched else [function(x) for x in points])
        if answers.dtype == object:
            raise TypeError(f"an opaque loss's {what} must return numbers, not {answers.flat[0]!r}")
        if answers.shape != (len(points), *each):
            raise ValueError(f"an opaque loss's {what} gave shape {answers.shape} for "
                             f"{len(points)} points; it must be {(len(points), *each)}")
        return answers.astype(np.float64)

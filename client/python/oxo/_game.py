"""Games and their decision sets."""

import dataclasses
import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _wire
from ._wire import Array as Array
from .v1 import game_pb2

_CONSTANTS = ("lipschitz", "exp_concavity", "strong_convexity")
_OPTIONAL_CONSTANTS = ("smoothness", "hessian_lipschitz", "curvature_ratio")
_PLAIN_FIELDS = ("dim", "rounds", "margin", "portfolio", "fee", "rounds_per_year", "classification")


@dataclasses.dataclass(frozen=True)
class Simplex:
    """Non-negative coordinates that sum to 1."""

    def project(self, x: Array) -> Array:
        """The nearest point of the set."""
        # The projection is max(x - shift, 0), and the shift that makes it sum to 1 is the largest
        # of those that would do so for the top k coordinates.
        shifts = (np.cumsum(np.sort(x)[::-1]) - 1) / np.arange(1, len(x) + 1)
        return np.asarray(np.maximum(x - shifts.max(), 0))


@dataclasses.dataclass(frozen=True)
class Ball:
    """A Euclidean ball. A number as `centre` stands for that number in every coordinate."""

    radius: float = 1.0
    centre: ArrayLike = 0.0

    def project(self, x: Array) -> Array:
        """The nearest point of the set."""
        centre = np.asarray(self.centre, np.float64)
        offset = x - centre
        distance = math.sqrt(np.vdot(offset, offset))
        return x if distance <= self.radius else centre + offset * (self.radius / distance)


@dataclasses.dataclass(frozen=True)
class Box:
    """lower <= x <= upper. Each bound is a vector, or one number for every coordinate."""

    lower: ArrayLike = -1.0
    upper: ArrayLike = 1.0

    def project(self, x: Array) -> Array:
        """The nearest point of the set."""
        return np.asarray(np.minimum(np.maximum(x, self.lower), self.upper))


@dataclasses.dataclass(frozen=True, kw_only=True)
class Game:
    """The rules of a match. The constants are promises about every loss at every point of `set`,
    and a broken promise forfeits the match."""

    dim: int
    rounds: int
    set: Simplex | Ball | Box
    #: What the adversary knows when it fixes round t's loss: no decision, those before round t, or
    #: round t's as well.
    adversary_class: Literal["oblivious", "adaptive", "fully-adaptive"] = "fully-adaptive"
    #: G: no gradient is longer.
    lipschitz: float
    #: alpha: exp(-alpha f) is concave. 0 promises convexity alone.
    exp_concavity: float = 0.0
    #: beta: the gradient's Lipschitz constant. None allows kinks.
    smoothness: float | None = None
    #: mu: f - (mu/2)|x|^2 is convex.
    strong_convexity: float = 0.0
    #: M: the Hessian's Lipschitz constant.
    hessian_lipschitz: float | None = None
    #: kappa: see game.proto.
    curvature_ratio: float | None = None
    #: How far outside the set, in each coordinate, every loss is still defined.
    margin: float = 0.01
    #: Whether each loss is minus the log of a day's return, so that the result reports wealth.
    portfolio: bool = False
    #: In a portfolio game: the share of every purchase and sale that is paid as a fee, and the
    #: rounds in a year, or 0 if that is unknown. Neither changes a loss or the regret.
    fee: float = 0.0
    rounds_per_year: float = 0.0
    #: Whether each loss is one ridge whose argument is positive where the decision labels that
    #: round's example rightly, so that the result reports accuracy.
    classification: bool = False

    @property
    def centre(self) -> Array:
        """The middle of the set."""
        if isinstance(self.set, Ball):
            return _broadcast(self.set.centre, self.dim)
        if isinstance(self.set, Box):
            return (_broadcast(self.set.lower, self.dim)
                    + _broadcast(self.set.upper, self.dim)) / 2
        return np.full(self.dim, 1 / self.dim)

    @property
    def diameter(self) -> float:
        """D: the largest distance between two points of the set."""
        if isinstance(self.set, Ball):
            return 2 * self.set.radius
        if isinstance(self.set, Box):
            return math.dist(_broadcast(self.set.lower, self.dim),
                             _broadcast(self.set.upper, self.dim))
        return math.sqrt(2) if self.dim > 1 else 0.0


def _broadcast(value: ArrayLike, dim: int) -> Array:
    array = np.array(value, np.float64)
    return np.full(dim, array) if array.ndim == 0 else array


def write_game(game: Game) -> game_pb2.Game:
    message = game_pb2.Game(
        **{name: getattr(game, name) for name in _PLAIN_FIELDS},
        adversary_class=_wire.enum_number(game_pb2.AdversaryClass, "adversary class",
                                          game.adversary_class),
        constants=game_pb2.Constants(
            **{name: getattr(game, name) for name in _CONSTANTS + _OPTIONAL_CONSTANTS}))
    if isinstance(game.set, Simplex):
        message.simplex.SetInParent()
    elif isinstance(game.set, Ball):
        message.ball.radius = game.set.radius
        if np.any(game.set.centre):
            message.ball.centre.extend(_wire.as_vector("a ball's centre", game.centre))
    elif isinstance(game.set, Box):
        message.box.lower.extend(_wire.as_vector("a bound", _broadcast(game.set.lower, game.dim)))
        message.box.upper.extend(_wire.as_vector("a bound", _broadcast(game.set.upper, game.dim)))
    else:
        raise TypeError(f"a game's set is oxo.Simplex(), oxo.Ball() or oxo.Box(), not {game.set!r}")
    return message


def read_game(message: game_pb2.Game) -> Game:
    shape: Simplex | Ball | Box = Simplex()
    if message.HasField("ball"):
        shape = Ball(message.ball.radius, tuple(message.ball.centre) or 0.0)
    elif message.HasField("box"):
        shape = Box(tuple(message.box.lower), tuple(message.box.upper))
    constants: dict[str, Any] = {name: getattr(message.constants, name) for name in _CONSTANTS}
    constants.update((name, _wire.optional(message.constants, name))
                     for name in _OPTIONAL_CONSTANTS)
    return Game(set=shape, adversary_class=_wire.enum_name(message, "adversary_class"),
                **{name: getattr(message, name) for name in _PLAIN_FIELDS}, **constants)

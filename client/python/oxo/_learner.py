"""What the author of a learner writes, and the oracle that it plays through. Nothing here knows
where the referee is: across a connection, or in this process."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._game import Game
from ._noise import QuantumNoise
from ._result import Clock
from ._wire import Array

Feedback = Literal["bandit", "values", "gradients", "quantum", "hessians"]
#: A point or rows of points, and whether it asks for Hessians in place of the feedback's usual
#: values or gradients.
Query = tuple[Array, bool]

_QUERIES_PER_ESTIMATE = 4
_NOTHING: Array = np.empty(0)


class MatchOver(BaseException):
    """Unwinds the learner's code, past its `except Exception`, when the match ends early."""


class Referee(Protocol):
    """What an Oracle needs. Each answer is a new array, of any shape that has the right size. The
    methods raise MatchOver once the match has ended."""

    @property
    def clock(self) -> Clock:
        """As it stood at the latest answer."""

    def decide(self, round: int, point: Array,
               queries: Sequence[Query]) -> tuple[float, Sequence[Array]]:
        """Plays the round. Returns its loss, and an answer to each query about that loss."""

    def ask(self, points: Array, hessians: bool) -> Array:
        """Answers a query about the latest round's loss."""


@dataclasses.dataclass(slots=True, eq=False)
class Observation:
    """What a round showed. What the feedback does not give is an empty array. Where several points
    were asked about, each array has an entry for each."""

    #: What the learner paid.
    loss: float
    values: Array
    #: Under "quantum" feedback, an estimate.
    gradient: Array
    hessian: Array


class Oracle:
    """A learner's view of its match. Each round, `observe` a point; or `play` it, and then ask
    about that round's loss.

    When the referee ends the match early, the call does not return: `learn` returns the result.
    """

    def __init__(self, game: Game, feedback: Feedback, queries_per_round: int, seed: int | None,
                 referee: Referee, opponent: str = "",
                 noise: QuantumNoise = QuantumNoise()) -> None:
        #: The adversary's name.
        self.opponent = opponent
        self.game = game
        self.feedback = feedback
        self.queries_per_round = queries_per_round
        #: The noise of quantum estimates in this match.
        self.noise = noise
        #: The latest round played, from 1.
        self.round = 0
        #: What this round's budget still allows.
        self.queries_left = 0
        #: The match's generator. Drawing from it alone makes a match repeatable.
        self.rng = np.random.default_rng(seed)
        self._referee = referee
        self._queries_a_point = _QUERIES_PER_ESTIMATE if feedback == "quantum" else 1

    @property
    def clock(self) -> Clock:
        """As it stood at the referee's latest message."""
        return self._referee.clock

    def play(self, point: ArrayLike) -> float:
        """Plays the next round's decision, a point of the game's set, and returns its loss."""
        return self._decide(_decision(point), ())[0]

    def observe(self, point: ArrayLike, at: ArrayLike | None = None) -> Observation:
        """Plays the next round's decision and asks about its loss, in one round trip.

        It asks for all that the feedback gives, at the point or rows `at`, and is charged as the
        separate calls are. Without `at` it asks for derivatives at the decision, and for no values.
        """
        x = _decision(point)
        feedback = self.feedback
        if at is None and feedback in ("bandit", "values"):
            return Observation(self._decide(x, ())[0], _NOTHING, _NOTHING, _NOTHING)
        rows = x if at is None else self._rows(at)
        if feedback in ("gradients", "quantum"):
            loss, (gradient,) = self._decide(x, ((rows, False),))
            return Observation(loss, _NOTHING, gradient.reshape(rows.shape), _NOTHING)
        if feedback == "hessians":
            loss, (gradient, hessian) = self._decide(x, ((rows, False), (rows, True)))
            return Observation(loss, _NOTHING, gradient.reshape(rows.shape),
                               hessian.reshape(*rows.shape, -1))
        self._need("values", ("values",))
        loss, (values,) = self._decide(x, ((rows, False),))
        return Observation(loss, values.reshape(rows.shape[:-1]), _NOTHING, _NOTHING)

    def values(self, points: ArrayLike) -> Array:
        """The latest loss at each row of `points`, at one query each. Needs "values" feedback."""
        self._need("values", ("values",))
        rows = self._rows(points)
        return self._ask(rows, False).reshape(rows.shape[:-1])

    def gradients(self, points: ArrayLike) -> Array:
        """The latest loss's gradient at a point, or at each row of `points`. It is exact and costs
        one query, except that with "quantum" feedback it is an estimate, for four."""
        self._need("gradients", ("gradients", "quantum", "hessians"))
        rows = self._rows(points)
        return self._ask(rows, False).reshape(rows.shape)

    def hessians(self, points: ArrayLike) -> Array:
        """The latest loss's Hessian at a point, or at each row of `points`, at one query each.
        Needs "hessians" feedback."""
        self._need("Hessians", ("hessians",))
        rows = self._rows(points)
        return self._ask(rows, True).reshape(*rows.shape, -1)

    def _need(self, what: str, feedbacks: tuple[Feedback, ...]) -> None:
        if self.feedback not in feedbacks:
            raise ValueError(f"{self.feedback} feedback gives no {what}; "
                             f"choose {' or '.join(feedbacks)}")

    def _rows(self, points: ArrayLike) -> Array:
        rows = np.asarray(points, np.float64)
        if rows.shape[-1:] != (self.game.dim,):
            raise ValueError(f"points need {self.game.dim} coordinates, not shape {rows.shape}")
        return rows

    def _decide(self, point: Array, queries: Sequence[Query]) -> tuple[float, Sequence[Array]]:
        outcome = self._referee.decide(self.round + 1, point, queries)
        self.round += 1
        self.queries_left = self.queries_per_round - (self.feedback == "bandit")
        for rows, _ in queries:
            self._charge(rows)
        return outcome

    def _ask(self, rows: Array, hessians: bool) -> Array:
        if self.round == 0:
            raise ValueError("there is no loss to ask about yet; play a point first")
        answer = self._referee.ask(rows, hessians)
        self._charge(rows)
        return answer

    def _charge(self, rows: Array) -> None:
        self.queries_left -= rows.size // self.game.dim * self._queries_a_point


def _decision(point: ArrayLike) -> Array:
    vector = np.asarray(point, np.float64)
    if vector.ndim != 1:
        raise ValueError(f"a decision must be a vector, but has shape {vector.shape}")
    return vector


@dataclasses.dataclass(frozen=True)
class Learner:
    """A name, a feedback class, and a function that plays every round of one match. Matches that
    run at once call it from their own threads, so keep state in its local variables."""

    name: str
    feedback: Feedback
    run: Callable[[Oracle], object]
    #: The budget outside competitions. 0 takes the feedback's usual need: 1 for "bandit" and
    #: "gradients", dim + 1 for "values", 4 for "quantum" and 2 for "hessians".
    queries_per_round: int = 0
    #: With "quantum" feedback: the noise to simulate. In a competition the organiser's replaces it.
    noise: QuantumNoise = QuantumNoise()

    def __post_init__(self) -> None:
        if not isinstance(self.noise, QuantumNoise):
            raise TypeError(f"noise must be an oxo.QuantumNoise, not {type(self.noise).__name__}")
        if self.noise and self.feedback != "quantum":
            raise ValueError("only quantum feedback has noise, and this learner's feedback is "
                             f"{self.feedback}")

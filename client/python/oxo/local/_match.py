"""Python's side of a match: it answers whatever the referee needs, until that is nothing."""

import json
import math
from collections.abc import Callable, Sequence

from .._adversary import as_loss
from .._game import Game
from .._learner import Learner, MatchOver, Oracle, Query
from .._loss import Loss, Opaque
from .._result import Clock
from .._wire import Array
from ._engine import engine, game_from_json, interruptibly

# Exchange::Need, in the engine.
LEARNER_MOVE, LOSS, EVALUATION, NOTHING, RESUMPTION = range(5)

#: No clock runs in this process.
NO_CLOCK = Clock(math.inf, math.inf, math.inf)


def game_of(match: engine.Match) -> Game:
    return game_from_json(json.loads(match.game()))


class AdversarySide:
    """Hands a Python adversary's losses to the referee, and evaluates the opaque ones. The methods
    return the referee's next need."""

    def __init__(self, match: engine.Match) -> None:
        self.game = game_of(match)
        self._match = match
        self._exchange = match.exchange()
        # An opaque loss's id is its index in this list.
        self._opaque: list[Opaque] = []
        self._ids: dict[Opaque, int] = {}

    def give(self, chosen: object) -> int:
        loss = as_loss(chosen)
        if self._exchange.round() < self.game.rounds:
            return self._give(loss)
        # The search for the comparator follows the last loss, and may be long.
        return interruptibly(lambda: self._give(loss), self._match.stop)

    def _give(self, loss: Loss | Opaque) -> int:
        if isinstance(loss, Loss):
            return self._exchange.describe(loss.message, self.game.dim)
        if loss not in self._ids:
            self._ids[loss] = len(self._opaque)
            self._opaque.append(loss)
        return self._exchange.hide(self._ids[loss], loss.gradient is not None)

    def evaluate(self) -> int:
        ids, with_gradients = self._exchange.question()
        points = self._exchange.numbers().reshape(-1, self.game.dim)
        values: list[float] = []
        gradients: list[float] = []
        for index in ids:
            values += self._opaque[index].values(points).tolist()
            if with_gradients:
                gradients += self._opaque[index].gradients(points).ravel().tolist()
        return self._exchange.evaluate(values, gradients)


class LearnerSide:
    """The Referee of a Python learner's Oracle. `serve` meets the needs that are the adversary's,
    and returns the first that is not."""

    clock = NO_CLOCK

    def __init__(self, exchange: engine.Exchange, serve: Callable[[int], int]) -> None:
        self._exchange = exchange
        self._serve = serve
        self._adversary_error: BaseException | None = None

    def run(self, learner: Learner, game: Game, budget: int, seed: int, opponent: str) -> None:
        """Runs the learner's code, until it returns or the match is over."""
        try:
            learner.run(Oracle(game, learner.feedback, budget, seed, self, opponent, learner.noise))
        except MatchOver:
            pass
        if self._adversary_error is not None:
            raise self._adversary_error

    def decide(self, round: int, point: Array,
               queries: Sequence[Query]) -> tuple[float, Sequence[Array]]:
        paid = self._exchange.decide(point)
        if paid is None:
            paid = float(self._late_answer()[0])
        if not queries:
            return paid, ()
        answers = []
        for points, hessians in queries:
            answers.append(self.ask(points, hessians))
        return paid, answers

    def ask(self, points: Array, hessians: bool) -> Array:
        answer = self._exchange.ask(points, hessians)
        return self._late_answer() if answer is None else answer

    def _late_answer(self) -> Array:
        """The answer to a move for which the referee needs the adversary."""
        # The adversary's exception must not reach the learner's code, which might catch it.
        try:
            if self._adversary_error is None and self._serve(self._exchange.need()) == LEARNER_MOVE:
                return self._exchange.numbers()
        except BaseException as error:
            self._adversary_error = error
        raise MatchOver

"""A built-in learner in the user's own loop."""

import dataclasses
from collections.abc import Callable, Mapping

from numpy.typing import ArrayLike

from .._adversary import as_loss
from .._errors import Error
from .._game import Game
from .._loss import Loss, Opaque
from .._wire import Array
from ._data import Source
from ._engine import engine, game_to_json, whole
from ._match import EVALUATION, LOSS, AdversarySide
from ._result import Result, result_of


class Stepper:
    """Each round, `decide` and then `update`. The referee checks each loss against the game's
    promises, and after the game's last round there is a `result`.

    Your loop sees each decision before it gives the loss, so the game is played as fully adaptive,
    whatever its `adversary_class`. The other arguments are as for `play`.
    """

    def __init__(self, learner: str, game: Game, *, seed: int = 1, decisions: bool = True,
                 limits: Mapping[str, int] | None = None) -> None:
        if not isinstance(learner, str):
            raise TypeError(f"a Stepper takes a built-in's spec, not {type(learner).__name__}")
        if isinstance(game, Game):
            game = dataclasses.replace(game, adversary_class="fully-adaptive")
        self._match = engine.Match(learner, Source().request("stepper", None, None, limits),
                                   game_to_json(game), whole("seed", seed, 0, 64), bool(decisions))
        self._exchange = self._match.exchange()
        self._side = AdversarySide(self._match)
        self.game = self._side.game
        #: The number of rounds completed.
        self.round = 0
        #: None until the match is over.
        self.result: Result | None = None
        self._updating = False
        self._settle(self._match.start())

    def decide(self) -> Array:
        """The decision of the round in play. Asking again gives the same point."""
        self._check_in_play()
        return self._exchange.numbers()

    def update(self, loss: Loss | Opaque | Callable[[Array], ArrayLike]) -> None:
        """Ends the round with this loss. Raises oxo.Error, and ends the match, if the loss breaks
        one of the game's promises."""
        self._check_in_play()
        loss = as_loss(loss)
        self._updating = True
        self._settle(self._side.give(loss))
        self._updating = False

    def _settle(self, need: int) -> None:
        while need == EVALUATION:
            need = self._side.evaluate()
        if need == LOSS:
            self.round = self._exchange.round() - 1
            return
        self.result = result_of(self._match, Source())
        self.round = self.result.rounds
        if self.result.verdict is not None:
            raise Error(str(self.result.verdict))

    def _check_in_play(self) -> None:
        if self.result is not None:
            raise Error("the match is over: "
                        f"{self.result.verdict or f'its {self.round} rounds are played'}")
        if self._updating:
            raise Error("the match cannot go on, since an update was cut short by an exception")

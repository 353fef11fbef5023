"""What the author of an adversary writes, and what they are given each round."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._game import Game
from ._loss import Loss, Opaque
from ._result import Clock
from ._wire import Array


@dataclasses.dataclass(frozen=True)
class Turn:
    """The referee's request for one round's loss."""

    #: From 1.
    round: int
    #: Fully adaptive: this round's decision. Adaptive: the last round's, and empty in round 1.
    #: Oblivious: always empty.
    decision: Array
    game: Game
    #: As it stood when the referee asked.
    clock: Clock
    #: The match's generator. Drawing from it alone makes a match repeatable.
    rng: np.random.Generator
    #: Yours, for what you carry from round to round. It is empty when each match starts.
    memory: dict[str, Any]
    #: The learner's name.
    opponent: str = ""


@dataclasses.dataclass(frozen=True)
class Adversary:
    """A name, a game and a way to choose losses.

    `game` is a Game, or a function that makes one, where the constants depend on the size. The
    function gets the keywords `dim` and `rounds` if they were asked for, so it needs defaults for
    both. An adversary that only plays a competition's games may give None.

    `choose` is called once a round, in order, even across a broken connection. It returns a Loss,
    an Opaque, or a plain function of a point, which is short for Opaque(function). Matches that
    run at once call it from their own threads, so keep state in Turn.memory.
    """

    name: str
    game: Game | Callable[..., Game] | None
    choose: Callable[[Turn], Loss | Opaque | Callable[[Array], ArrayLike]]

    def propose(self, dim: int | None = None, rounds: int | None = None) -> Game:
        """The game, at the size asked for. None or 0 leaves the choice to the adversary."""
        size = {name: value for name, value in (("dim", dim), ("rounds", rounds)) if value}
        if self.game is None:
            raise ValueError(f"{self.name} has no game of its own, so it can only compete")
        if isinstance(self.game, Game):
            return dataclasses.replace(self.game, **size)
        return self.game(**size)


def as_loss(chosen: object) -> Loss | Opaque:
    """Checks what Adversary.choose returned."""
    if isinstance(chosen, (Loss, Opaque)):
        return chosen
    if callable(chosen):
        return Opaque(chosen)
    raise TypeError("an adversary must return an oxo.Loss, an oxo.Opaque or a function, "
                    f"not {type(chosen).__name__}")

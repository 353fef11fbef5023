"""One match between any two players."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._adversary import Adversary, Turn
from .._learner import Learner
from ._data import Data, Source, source_of
from ._engine import built_in, engine, engine_learner, game_to_json, interruptibly, whole
from ._match import EVALUATION, LOSS, NO_CLOCK, RESUMPTION, AdversarySide, LearnerSide, game_of
from ._result import Result, result_of

_QUICK_SECONDS = 0.04
# Up to this dimension, the comparator of so few rounds is quick too.
_QUICK_DIM = 64


def play(learner: Learner | str, adversary: Adversary | str, *, data: Data | None = None,
         dim: int | None = None, rounds: int | None = None, seed: int = 1,
         decisions: bool | None = None, limits: Mapping[str, int] | None = None) -> Result:
    """Plays one match, with the result of `oxo play` for the same players, data, size and seed.

    `data` is a DataFrame or an array with a row a round, a path, paths to join on their dates, or
    the pair of a SciPy sparse matrix and its targets. `decisions=False` saves the memory of
    Result.decisions, as is the default for sparse data past the limit on dimension. `limits` may
    change "dim", "rounds", "terms", "match_mib" and "qubits", as `--max-dim` and so on do.

    A broken rule gives a result with a verdict. Raises ValueError if the match cannot be played,
    and whatever a player's own code raises.
    """
    source = source_of(data)
    match = prepare(learner, adversary, source, dim, rounds, seed, decisions, limits)
    run(match, learner, adversary, seed)
    result = result_of(match, source)
    if result.status == "aborted":
        raise ValueError(str(result.verdict))
    return result


def prepare(learner: Learner | str, adversary: Adversary | str, source: Source, dim: int | None,
            rounds: int | None, seed: int, decisions: bool | None,
            limits: Mapping[str, int] | None) -> engine.Match:
    """A match that has not started."""
    name = adversary.name if isinstance(adversary, Adversary) else built_in(adversary, "Adversary")
    request = source.request(name, dim, rounds, limits)
    game = None
    if isinstance(adversary, Adversary):
        if source:
            raise ValueError(f"{name} chooses its own losses; `data` is for built-in adversaries")
        game = proposed_game(adversary, dim, rounds)
    return engine.Match(engine_learner(learner), request, game, whole("seed", seed, 0, 64),
                        None if decisions is None else bool(decisions))


def proposed_game(adversary: Adversary, dim: int | None, rounds: int | None) -> str:
    game = adversary.propose(dim, rounds)
    text = game_to_json(game)
    for what, asked, got in (("dim", dim, game.dim), ("rounds", rounds, game.rounds)):
        if asked not in (None, got):
            raise ValueError(f"{adversary.name}'s game has {what}={got}, but {asked} was asked for")
    return text


def run(match: engine.Match, learner: Learner | str, adversary: Adversary | str, seed: int) -> None:
    """Plays a prepared match to its end."""
    serve = _server(match, adversary, seed, _name(learner))
    if isinstance(learner, Learner):
        exchange = match.exchange()
        match.start()
        LearnerSide(exchange, serve).run(learner, game_of(match), match.budget(),
                                         engine.learner_seed(seed), _name(adversary))
        interruptibly(exchange.finish, match.stop)
        serve(exchange.need())
        return
    if isinstance(adversary, str) and match.dim() <= _QUICK_DIM:
        # A thread would add a twentieth to a quick match, so Ctrl-C may wait for this much of one.
        match.pause_after(_QUICK_SECONDS)
        if match.start() != RESUMPTION:
            return
    serve(interruptibly(match.start, match.stop))


def _name(player: Learner | Adversary | str) -> str:
    return player if isinstance(player, str) else player.name


def _server(match: engine.Match, adversary: Adversary | str, seed: int,
            opponent: str) -> Callable[[int], int]:
    """A function that meets the referee's needs of the adversary, and returns the next need."""
    if not isinstance(adversary, Adversary):
        return lambda need: need
    choose = adversary.choose
    side = AdversarySide(match)
    exchange = match.exchange()
    rng = np.random.default_rng(engine.adversary_seed(seed))
    memory: dict[str, Any] = {}

    def serve(need: int) -> int:
        while need in (LOSS, EVALUATION):
            need = side.evaluate() if need == EVALUATION else side.give(choose(Turn(
                exchange.round(), exchange.numbers(), side.game, NO_CLOCK, rng, memory, opponent)))
        return need

    return serve

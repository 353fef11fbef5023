"""The search for a learner's worst case."""

import dataclasses
import json
import math
import pathlib
from collections.abc import Callable, Mapping
from typing import Literal, get_args

from .._game import Game
from .._learner import Learner
from .._result import Result
from ._data import Data, Path, source_of
from ._engine import (built_in, engine, engine_learner, game_from_json, game_to_json, interruptibly,
                      result_fields, whole)
from ._match import LearnerSide

Goal = Literal["regret", "bound-share", "printed-bound-share"]


@dataclasses.dataclass(frozen=True, repr=False)
class Attack:
    """The worst case that a search found."""

    #: The winning strategy's match, on a seed that the search did not use. If the learner forfeited
    #: a match, the search ended there, and this is that match.
    result: Result
    #: What the strategy does, in words.
    description: str
    #: The text of its file.
    strategy: str
    #: The bound for `result` as the paper prints it, where that is not the learner's own.
    printed_bound: float | None
    #: Whether the learner's regret was seen to depend on its seed.
    random_learner: bool
    #: The regret of `result`, and then, for a random learner, of further matches on fresh seeds.
    regrets: list[float]
    #: How many were searched.
    matches: int
    #: Whether Ctrl-C cut the search short.
    interrupted: bool

    @property
    def regret(self) -> float | None:
        """The mean of `regrets`. None if the learner forfeited."""
        return math.fsum(self.regrets) / len(self.regrets) if self.regrets else None

    def save(self, path: Path) -> None:
        """Writes the file that the adversary `strategy` plays, given as its data."""
        pathlib.Path(path).write_text(self.strategy, encoding="utf-8")

    def __repr__(self) -> str:
        lines = [str(self.result)]
        for name, value in (("The learner's bound", self.result.regret_bound),
                            ("The paper's printed bound", self.printed_bound),
                            ("The game's value", self.result.game_value)):
            lines += [] if value is None else [f"{name} is {value:.6g}."]
        if len(self.regrets) > 1:
            lines.append(f"Its mean regret on {len(self.regrets)} seeds is {self.regret:.6g}.")
        stopped = ", when the search was stopped" if self.interrupted else ""
        lines.append(f"The worst case found in {self.matches} matches{stopped}:")
        return "\n".join(lines + [f"  {line}" for line in self.description.splitlines()])


def attack(learner: Learner | str, like: Game | str, *, data: Data | None = None,
           dim: int | None = None, rounds: int | None = None,
           adversary_class: Literal["oblivious", "adaptive", "fully-adaptive"] | None = None,
           seconds: float | None = None, matches: int | None = None, seed: int = 1, seeds: int = 10,
           maximise: Goal = "regret", jobs: int | None = None,
           progress: Callable[[int, float, float | None], object] | None = None,
           limits: Mapping[str, int] | None = None) -> Attack:
    """Searches for the losses that give a learner its largest regret, as `oxo attack` does.

    `like` is a game, or a built-in adversary whose set and constants make one that is fully
    adaptive. The search lasts `seconds`, by default 20, or `matches`, which makes it repeatable.
    Ctrl-C ends it early, and the best so far is returned. `progress` is called a few times a second
    with the matches played, the share of the search done and the best figure so far.

    A Python learner runs on the search's own threads: one, unless `jobs` says otherwise. Its
    exceptions end the search, and are raised here.
    """
    if seconds is not None and matches is not None:
        raise ValueError("give seconds or matches, not both")
    if seconds is not None and not 0 < seconds <= 1e7:
        raise ValueError(f"seconds must be above 0 and at most 1e7, not {seconds}")
    if maximise not in get_args(Goal):
        raise ValueError(f"cannot maximise {maximise!r}; choose from {', '.join(get_args(Goal))}")
    spec = "" if isinstance(like, Game) else built_in(like, "Game")
    request = source_of(data).request(spec, dim, rounds, limits)
    if not isinstance(like, Game):
        game = engine.game_to_attack(request, adversary_class or "fully-adaptive")
    elif data is not None:
        raise ValueError("`data` is for a built-in adversary, and `like` is a game")
    else:
        game = game_to_json(dataclasses.replace(
            like, dim=dim or like.dim, rounds=rounds or like.rounds,
            adversary_class=adversary_class or like.adversary_class))

    search = _Search(learner, game_from_json(json.loads(game)), progress)
    options: dict[str, object]
    options = {"seconds": 20.0 if seconds is None else float(seconds),
               "matches": 0 if matches is None else whole("matches", matches, 1),
               "jobs": int(isinstance(learner, Learner)) if jobs is None
               else whole("jobs", jobs, 1, 10),
               "seed": whole("seed", seed, 0, 64), "seeds": whole("seeds", seeds, 1, 14),
               "maximise": maximise, "progress": search.report}
    return search.run(game, request, options)


class _Search:
    """The callbacks of one attack. They run on the engine's threads, so they keep any exception for
    `run` to raise."""

    def __init__(self, learner: Learner | str, game: Game,
                 progress: Callable[[int, float, float | None], object] | None) -> None:
        self._learner = learner
        self._game = game
        self._progress = progress
        self._native = engine.Search()
        self._errors: list[BaseException] = []

    def run(self, game: str, request: engine.Request, options: dict[str, object]) -> Attack:
        terms = engine_learner(self._learner)
        reports = []
        interrupted = False
        try:
            interruptibly(lambda: reports.append(
                self._native.run(game, terms, self._play, request, options)), self._native.stop)
        except (KeyboardInterrupt, ValueError) as error:
            interrupted = True
            if not reports:
                self._errors.append(error)
        if self._errors:
            raise self._errors[0]
        [report] = reports
        report["result"] = Result(**result_fields(report["result"]))
        return Attack(**report, interrupted=interrupted)

    def report(self, matches: int, share: float, best: float | None) -> None:
        try:
            if self._progress is not None and not self._errors:
                self._progress(matches, share, best)
        except BaseException as error:
            self._fail(error)

    def _play(self, exchange: engine.Exchange, budget: int, seed: int) -> None:
        try:
            if isinstance(self._learner, Learner) and not self._errors:
                side = LearnerSide(exchange, lambda need: need)
                side.run(self._learner, self._game, budget, seed, "strategy")
                exchange.finish()
        except BaseException as error:
            self._fail(error)

    def _fail(self, error: BaseException) -> None:
        self._errors.append(error)
        self._native.stop()

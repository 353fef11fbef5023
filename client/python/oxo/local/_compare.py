"""Every learner against every adversary, on the seeds of `oxo sweep`."""

import concurrent.futures
import dataclasses
import itertools
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from .._adversary import Adversary
from .._learner import Learner
from .._result import Result
from . import _play
from ._comparison import Cell as Cell
from ._comparison import Comparison as Comparison
from ._data import Data, Source, source_of
from ._engine import built_in, engine, engine_learner, game_to_json, result_fields, whole


@dataclasses.dataclass(frozen=True)
class _Setting:
    """An adversary at one size."""

    adversary: Adversary | str
    name: str
    source: Source
    dim: int
    rounds: int
    #: What SweepSeed takes: the data's hash, and the size.
    seed_key: tuple[str, int, int]

    def seed(self, base: int, repeat: int) -> int:
        data_hash, dim, rounds = self.seed_key
        return engine.sweep_seed(base, data_hash, dim, rounds, repeat)


def compare(learners: Iterable[Learner | str] | Learner | str,
            adversaries: Iterable[Adversary | str] | Adversary | str, *, data: Data | None = None,
            dim: Iterable[int] | int | None = None, rounds: Iterable[int] | int | None = None,
            seeds: int = 1, seed: int = 0, jobs: int | None = None,
            limits: Mapping[str, int] | None = None) -> Comparison:
    """Plays each learner against each adversary at each size, `seeds` times.

    The arguments mean what a sweep file's keys do, and the matches are those of `oxo sweep`, but a
    spec is no grid and `data` is one data set, as in `play`. It goes to each built-in adversary
    that can read it. Matches between built-ins run on `jobs` threads, by default one a core, and
    the others one after another on the calling thread.

    A match that cannot be played or is forfeited is counted in its cell, with a warning, and the
    rest go on. An exception in a player's own code ends the comparison, and is raised here.
    """
    seeds, seed = whole("seeds", seeds, 1), whole("seed", seed, 0, 64)
    players = _by_name("learners", [
        (each.name if isinstance(each, Learner) else str(engine_learner(each)), each)
        for each in _listed("learners", learners)])
    settings = _settings(_listed("adversaries", adversaries), source_of(data), _listed("dim", dim),
                         _listed("rounds", rounds), limits)
    runner = _Runner(limits)
    pairings = list(itertools.product(settings, players))
    runs = [(players[name], setting, setting.seed(seed, repeat))
            for setting, name in pairings for repeat in range(seeds)]
    threads = len(os.sched_getaffinity(0)) if jobs is None else whole("jobs", jobs, 1)
    with concurrent.futures.ThreadPoolExecutor(threads) as pool:
        try:
            futures = {place: pool.submit(runner.play, *run) for place, run in enumerate(runs)
                       if isinstance(run[0], str) and isinstance(run[1].adversary, str)}
            outcomes = {place: runner.play(*run) for place, run in enumerate(runs)
                        if place not in futures}
            outcomes.update((place, future.result()) for place, future in futures.items())
        except BaseException:
            runner.stop()
            pool.shutdown(cancel_futures=True)
            raise

    cells = []
    for number, (setting, name) in enumerate(pairings):
        own = [outcomes[number * seeds + repeat] for repeat in range(seeds)]
        results = [each for each in own if isinstance(each, Result)]
        failures = [each if isinstance(each, str) else str(each.verdict) for each in own
                    if isinstance(each, str) or each.verdict]
        cells.append(Cell(setting.name, setting.dim, setting.rounds, name, results, failures))
        if failures:
            warnings.warn(f"{name} against {setting.name}: {len(failures)} of {seeds} matches "
                          f"failed, and are not in the mean; the first: {failures[0]}",
                          stacklevel=2)
    return Comparison(cells)


class _Runner:
    """Plays matches, from several threads at once."""

    def __init__(self, limits: Mapping[str, int] | None) -> None:
        self._limits = limits
        self._running: set[engine.Match] = set()
        self._stopped = False

    def play(self, learner: Learner | str, setting: _Setting, seed: int) -> Result | str:
        """The result, or why the learner cannot play this game."""
        _, dim, rounds = setting.seed_key
        try:
            match = _play.prepare(learner, setting.adversary, setting.source, dim or None,
                                  rounds or None, seed, False, self._limits)
        except ValueError as error:
            return str(error)
        self._running.add(match)
        try:
            if self._stopped:
                match.stop()
            _play.run(match, learner, setting.adversary, seed)
        finally:
            self._running.remove(match)
        return Result(**result_fields(match.result()))

    def stop(self) -> None:
        self._stopped = True
        for match in self._running.copy():
            match.stop()


def _listed(what: str, value: Any) -> list[Any]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise ValueError(f"{what} is empty")
    return values


def _by_name(what: str, named: list[tuple[str, Any]]) -> dict[str, Any]:
    """Drops repeats, and refuses two players that a table could not tell apart."""
    players: dict[str, Any] = {}
    for name, player in named:
        first = players.setdefault(name, player)
        if first is not player and not (isinstance(first, str) and isinstance(player, str)):
            raise ValueError(f"two {what} are named {name!r}; give each its own name")
    return players


def _settings(adversaries: list[Adversary | str], source: Source, dims: list[int | None],
              horizons: list[int | None], limits: Mapping[str, int] | None) -> list[_Setting]:
    found = [_setting(adversary, source, dim, rounds, limits) for adversary in adversaries
             for dim, rounds in itertools.product(dims, horizons)]
    if source and not any(setting.source for setting in found):
        raise ValueError("none of these adversaries reads `data`")
    _by_name("adversaries", [(setting.name, setting.adversary) for setting in found])
    return list({(each.name, each.dim, each.rounds): each for each in found}.values())


def _setting(adversary: Adversary | str, source: Source, dim: int | None, rounds: int | None,
             limits: Mapping[str, int] | None) -> _Setting:
    Source().request("", dim, rounds, limits)  # Checks the numbers.
    if isinstance(adversary, Adversary):
        game = adversary.propose(dim, rounds)
        game_to_json(game)  # A malformed game is an error, and not a table of failures.
        return _Setting(adversary, adversary.name, Source(), game.dim, game.rounds,
                        ("", dim or 0, rounds or 0))
    if source and engine.reads_data(built_in(adversary, "Adversary")):
        # As in a sweep, the data sets the dimension, and cuts the horizon to its length.
        *_, dim, length = engine.resolve(source.request(adversary, None, None, limits))
        rounds = min(rounds or length, length)
    else:
        source = Source()
    name, data_hash, dim, rounds = engine.resolve(
        source.request(built_in(adversary, "Adversary"), dim, rounds, limits))
    return _Setting(adversary, name, source, dim, rounds, (data_hash, dim, rounds))

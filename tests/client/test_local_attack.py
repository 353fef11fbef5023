"""oxo.local.attack is `oxo attack`, for Python learners too."""

import json
import os
import pathlib
import runpy
import shlex
import signal
import threading
import time
import traceback

import pytest

from support import programs, sdks
from support.native import oxo

SCRIPT = pathlib.Path(__file__).with_name("local_players.py")
PLAYERS = runpy.run_path(str(SCRIPT))["PLAYERS"]
SIZE = {"dim": 2, "rounds": 12}


@pytest.mark.parametrize("name, jobs", [("qons", None), ("gradients", None), ("quantum", 3)])
def test_it_finds_what_the_command_finds_and_the_file_plays_again(name, jobs, tmp_path):
    learner = PLAYERS.get(name, name)
    found = oxo.local.attack(learner, "chaser", matches=30, seed=4, seeds=3, jobs=jobs, **SIZE)
    spec = name if learner is name else "run:" + shlex.join(map(str, [*sdks.python(SCRIPT), name]))
    expected = json.loads(programs.run(
        programs.OXO, "attack", "--learner", spec, "--like", "chaser", "--dim", 2, "--rounds", 12,
        "--matches", 30, "--seed", 4, "--seeds", 3, "--jobs", 1, "--json").stdout)
    assert found.regrets == expected["attack"]["regrets"] and not found.interrupted
    assert found.description == expected["attack"]["description"]
    assert found.description.splitlines()[0] in str(found)
    found.save(tmp_path / "worst.json")
    again = oxo.local.play(learner, "strategy", data=tmp_path / "worst.json", seed=4)
    assert again.regret == found.result.regret == expected["regret"]


def test_a_learner_that_never_moves_loses_a_whole_gradient_every_round():
    still = oxo.Learner("still", "bandit", lambda o: [o.play([0, 0]) for _ in range(12)])
    game = oxo.Game(dim=5, rounds=12, set=oxo.Ball(2), lipschitz=3)
    assert oxo.local.attack(still, game, dim=2, matches=100).regret == pytest.approx(12 * 2 * 3)


@pytest.mark.parametrize("start_seconds", [0, 0.5])
def test_ctrl_c_keeps_the_best_so_far(monkeypatch, start_seconds):
    """On a busy machine, a new thread runs for a while before the one that started it goes on."""
    start = threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start",
                        lambda thread: (start(thread), time.sleep(start_seconds)))
    seen = []

    def interrupt(matches, share, best):
        if best is not None and not seen:
            seen.append(best)
            os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        found = oxo.local.attack("ogd", "linear", seconds=1e6, progress=interrupt, **SIZE)
    except KeyboardInterrupt:
        pytest.fail("the best so far was lost")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert found.interrupted and found.regret >= seen[0] * (1 - 1e-9) > 0


def test_exceptions_arrive_and_forfeits_are_reported():
    def culprit(*arguments):
        raise KeyError("mine")

    late = oxo.Learner("late", "bandit", lambda oracle: culprit(oracle.play(oracle.game.centre)))
    for learner, progress in ((late, None), ("ogd", culprit)):
        with pytest.raises(KeyError) as caught:
            oxo.local.attack(learner, "linear", seconds=1e6, progress=progress, **SIZE)
        assert traceback.extract_tb(caught.tb)[-1].name == "culprit"
    wild = oxo.Learner("wild", "bandit", lambda oracle: oracle.play([9, 9]))
    found = oxo.local.attack(wild, "linear", matches=50, **SIZE)
    assert found.regret is None and "outside_set" in str(found)
    with pytest.raises(ValueError, match="not both"):
        oxo.local.attack("ogd", "linear", seconds=1, matches=1)

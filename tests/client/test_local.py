"""oxo.local's matches: the same as on every other transport, and well behaved in a process."""

import dataclasses
import gc
import json
import os
import pathlib
import runpy
import shlex
import signal
import subprocess
import sys
import threading
import traceback

import numpy as np
import pytest

from support import native, programs, sdks
from support.native import oxo

SCRIPT = pathlib.Path(__file__).with_name("local_players.py")
PLAYERS = runpy.run_path(str(SCRIPT))["PLAYERS"]
GAME = PLAYERS["described"].game


def started(name):
    if name not in PLAYERS:
        return name
    return "run:" + shlex.join(map(str, [*sdks.python(SCRIPT), name]))


def learner(run, feedback="gradients"):
    return oxo.Learner("mine", feedback, run)


@pytest.mark.parametrize("one, other", [
    ("qons", "chaser"), ("ons-portfolio", "market"), ("bandit", "noisy-labels"),
    ("values", "described"), ("gradients", "kinked"), ("quantum", "late"), ("hessians", "opaque"),
    ("quantum", "opaque-ahead"), ("qadagrad", "opaque"), ("ogd", "described")])
def test_the_whole_result_is_that_of_oxo_play(one, other):
    result = oxo.local.play(PLAYERS.get(one, one), PLAYERS.get(other, other), dim=3, rounds=30,
                            seed=7)
    expected = programs.play("--learner", started(one), "--adversary", started(other), "--dim", 3,
                             "--rounds", 30, "--seed", 7)
    expected.update(match_id=None, seed_salt=None, seed_commitment=None)
    got = json.loads(result.to_json())
    assert got == expected and result.status == "finished"
    assert result.decisions.shape == (30, 3)
    assert result.losses.sum() == pytest.approx(result.learner_loss)


def test_a_stepper_plays_the_match_of_play_and_its_rows_are_the_rounds():
    rows = np.random.default_rng(0).normal(size=(GAME.rounds, 3)) / 4
    losses = [oxo.square(a, 0.5) if t % 3 else (lambda x, a=a: (a @ x + 0.5) ** 2)
              for t, a in enumerate(rows)]
    stepper = oxo.local.Stepper("qadagrad", GAME, seed=3)
    decisions = []
    for t, loss in enumerate(losses):
        assert stepper.round == t and stepper.result is None
        stepper.decide()[:] = 9
        decisions.append(stepper.decide())
        stepper.update(loss)
    twin = oxo.Adversary("stepper", GAME, lambda turn: losses[turn.round - 1])
    assert stepper.result == oxo.local.play("qadagrad", twin, seed=3)
    assert (stepper.result.decisions == decisions).all()
    assert stepper.result.losses == pytest.approx(((rows * decisions).sum(1) + 0.5) ** 2)
    with pytest.raises(oxo.Error, match="40 rounds are played"):
        stepper.decide()


def test_a_stepper_survives_a_slip_but_not_a_broken_promise():
    stepper = oxo.local.Stepper("ogd", GAME)
    with pytest.raises(TypeError, match="oxo.Loss"):
        stepper.update(1.5)
    stepper.update(oxo.linear([1, 0, 0]))
    with pytest.raises(oxo.Error, match=r"round 2 \(lipschitz\)"):
        stepper.update(oxo.linear([100, 0, 0]))
    assert stepper.result.status == "forfeited" and stepper.round == 1

    stepper = oxo.local.Stepper("ogd", GAME)
    with pytest.raises(ZeroDivisionError):
        stepper.update(lambda x: 1 / 0)
    with pytest.raises(oxo.Error, match="cut short"):
        stepper.decide()


def test_abandoned_matches_give_their_memory_back():
    def mappings():
        gc.collect()
        return len(pathlib.Path("/proc/self/maps").read_text().splitlines())

    before = mappings()
    for _ in range(300):
        oxo.local.Stepper("ogd", GAME).update(oxo.linear([1, 0, 0]))
    assert mappings() < before + 50


@pytest.mark.parametrize("run, rule", [
    (lambda o: None, "out_of_order"),
    (lambda o: [o.play(o.game.centre) for _ in range(99)], "out_of_order"),
    (lambda o: o.play([9, 9, 9]), "outside_set"),
    (lambda o: o.play([0, 0]), "dimension"),
    (lambda o: o.play([np.nan] * 3), "not_finite"),
    (lambda o: o.observe([0, 0, 0], np.zeros((2, 3))), "query_budget"),
    (lambda o: o.observe([0, 0, 0], np.zeros((0, 3))), "malformed")])
def test_a_learner_that_breaks_a_rule_forfeits(run, rule):
    result = oxo.local.play(learner(run), PLAYERS["described"])
    assert (result.verdict.party, result.verdict.rule, result.regret) == ("learner", rule, None)
    assert len(result.to_frame()) == result.rounds


def culprit(*_):
    raise KeyError("mine")


def forgiving(oracle):
    for _ in range(oracle.game.rounds):
        try:
            oracle.play(oracle.game.centre)
        except Exception:
            pytest.fail("the adversary's exception reached the learner")


@pytest.mark.parametrize("one, other", [
    (learner(lambda oracle: culprit(oracle.play([0, 0, 0]))), PLAYERS["described"]),
    ("ogd", oxo.Adversary("a", GAME, culprit)),
    ("ogd", oxo.Adversary("a", GAME, lambda turn: culprit)),
    (learner(forgiving), oxo.Adversary("a", GAME, culprit))])
@pytest.mark.parametrize("call", [oxo.local.play, oxo.local.compare])
def test_a_players_exception_arrives_with_its_traceback(call, one, other):
    with pytest.raises(KeyError, match="mine") as caught:
        call(one, other)
    assert traceback.extract_tb(caught.tb)[-1].name == "culprit"


def test_an_oracle_kept_past_its_match_is_harmless():
    kept = []
    oxo.local.play(learner(kept.append), "linear")
    gc.collect()
    with pytest.raises(BaseException, match="^$"):
        kept[0].play(kept[0].game.centre)


def test_a_player_may_use_a_stepper_inside_its_own_match():
    def choose(turn):
        inner = turn.memory.setdefault("inner", oxo.local.Stepper("ogd", GAME))
        assert (inner.decide() == turn.decision).all()
        inner.update(loss := oxo.square(turn.rng.uniform(size=3), 1))
        return loss

    assert oxo.local.play("ogd", oxo.Adversary("mirror", GAME, choose)).status == "finished"


def test_other_threads_run_while_the_engine_does():
    match = oxo.local._play.prepare("qons", "noisy-labels", oxo.local._data.Source(), 200, 10**7, 1,
                                    False, {"match_mib": 10**6})
    thread = threading.Thread(target=match.start)
    thread.start()
    # This error exists only while the other thread is inside the engine.
    with pytest.raises(RuntimeError, match="another thread"):
        while thread.is_alive():
            match.budget()
    match.stop()
    thread.join()


@pytest.mark.parametrize("call", [
    "play('qons', 'noisy-labels', decisions=False, **size)",
    "play('ons', 'market', decisions=False, **size | {'dim': 64})",
    "compare(['qons', 'ons'], 'noisy-labels', seeds=50, **size)",
    "play(oxo.Learner('a', 'bandit', lambda o: [o.play(x) for x in [o.game.centre] * 10**7]),"
    "     'linear', rounds=10**7)"])
def test_ctrl_c_stops_hours_of_work(call):
    code = ("import oxo.local, signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
            "size = dict(dim=1000, rounds=10**7, limits={'match_mib': 10**6})\n"
            f"print(flush=True)\noxo.local.{call}")
    process = subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True,
                               stderr=subprocess.PIPE,
                               env={**os.environ, "PYTHONPATH": native.PYTHONPATH})
    try:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1].endswith("KeyboardInterrupt\n")
    finally:
        process.kill()


def resized(**changes):
    return oxo.Adversary("a", dataclasses.replace(GAME, **changes), culprit)


@pytest.mark.parametrize("one, other, options, message", [
    ("qonz", "linear", {}, "qonz"),
    ("ogd", "lineal", {}, "lineal"),
    ("run:true", "linear", {}, "pass the oxo.Learner itself"),
    ("ogd", "grpc://127.0.0.1:1", {}, "pass the oxo.Adversary itself"),
    (culprit, "linear", {}, "a spec or an oxo.Learner, not function"),
    (learner(culprit, "psychic"), "linear", {}, "unknown feedback"),
    ("ogd", "linear", {"dim": 0}, "dim must be from 1"),
    ("ogd", "linear", {"rounds": 1e3}, "rounds must be a whole number"),
    ("ogd", "linear", {"seed": -1}, "seed must be from 0"),
    ("ogd", "linear", {"dim": 9, "limits": {"dim": 8}}, "limit"),
    ("ogd", "linear", {"limits": {"width": 8}}, "unknown limit"),
    ("ogd", "linear", {"dim": 100, "rounds": 10**7}, "decisions=False"),
    ("ogd", "market", {"data": "absent.csv"}, "absent.csv"),
    ("ogd", resized(), {"data": [[1.0]]}, "chooses its own losses"),
    ("ogd", resized(lipschitz=np.inf), {}, "lipschitz must be finite"),
    ("ogd", resized(lipschitz=-1), {}, "lipschitz"),
    ("ogd", resized(set=oxo.Box([0, 0], 1)), {}, "lower has 2 entries"),
    ("ogd", oxo.Adversary("a", lambda **_: GAME, culprit), {"dim": 4}, "4 was asked for")])
def test_bad_input_is_named(one, other, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        oxo.local.play(one, other, **options)


def test_pandas_matplotlib_and_the_engine_are_optional():
    code = ("import sys; sys.modules.update(pandas=None, matplotlib=None); import oxo.local; "
            "print(oxo.local.play('ogd', 'linear'), oxo.local.compare('ogd', 'linear', seeds=2))")
    programs.run(sys.executable, "-c", code, env={"PYTHONPATH": native.PYTHONPATH})
    alone = programs.run(sys.executable, "-c", code, env={"PYTHONPATH": sdks.PYTHON_SDK}, status=1)
    assert "deploy/build python" in alone.stderr

"""`oxo attack`, and the file that it saves wherever an adversary plays."""

import json
import os
import pty
import signal
import subprocess

import pytest

from support.programs import OXO, OXO_ADVERSARY, ROOT, listening, play, refusal, run
from support.sdks import python
from support.sweeps import sweep, write_spec

GAME = ("--like", "chaser", "--dim", 3, "--rounds", 60)


def attack(*flags, status=0):
    return json.loads(run(OXO, "attack", "--json", *flags, status=status).stdout)


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    path = tmp_path_factory.mktemp("attack") / "worst.json"
    return path, attack("--learner", "qons", *GAME, "--matches", 200, "--seed", 3, "--out", path)


def test_the_saved_strategy_repeats_the_reported_match_and_verifies(found, tmp_path):
    path, result = found
    assert result["constants"] == "proved" and result["attack"]["matches"] == 200
    assert result["regret"] > 3 * play("--adversary", "chaser", *GAME[2:])["regret"]
    again = play("--adversary", "strategy", "--data", path, "--seed", 3)
    assert again == {key: value for key, value in result.items() if key != "attack"}
    play("--adversary", "strategy", "--data", path, "--rounds", 20, "--ledger", tmp_path / "l.db")
    assert "not checked" not in run(OXO, "verify", "--ledger", tmp_path / "l.db").stdout


@pytest.mark.parametrize("form", [(), ("--json",)])
def test_the_winning_match_prints_its_warnings(form):
    done = run(OXO, "attack", "--learner", "ons", "--set", "ball", "--exp-concavity", 1e-9,
               "--rounds", 200, "--matches", 8, *form)
    assert "warning: the learner's steps are too short" in done.stderr


def test_a_strategy_plays_from_another_process_and_in_a_sweep(found, tmp_path):
    path, result = found
    with listening(OXO_ADVERSARY, "serve", "--adversary", "strategy", "--data", path) as peer:
        remote = play("--adversary", f"grpc://{peer.address}", "--seed", 3)
    assert remote["regret"] == result["regret"]
    spec = write_spec(tmp_path / "sweep.toml", learners=["qons"], adversaries=["strategy"],
                      data=[str(path)], seeds=2)
    sweep(spec, tmp_path / "sweep.db")
    assert "verified 2 matches" in run(OXO, "verify", "--ledger", tmp_path / "sweep.db").stdout


def test_a_solved_game_shows_its_value_beside_the_bound_and_the_strategy():
    flags = ("--learner", "ogd", "--set", "ball", "--radius", 2, "--lipschitz", 3, "--rounds", 100,
             "--matches", 100)
    result = attack(*flags)
    assert result["game_value"] == pytest.approx(2 * 3 * 10)
    assert result["game_value"] < result["regret"] < result["regret_bound"]
    text = run(OXO, "attack", *flags).stdout
    assert "value" in text and "bound" in text and "losses that" in text


def test_started_and_listening_learners_are_attacked_alike():
    command = python("examples/descent.py")
    flags = ("--like", "linear", "--dim", 2, "--rounds", 10, "--matches", 14, "--jobs", 2)
    started = attack("--learner", "run:" + " ".join(map(str, command)), *flags)
    with listening(*command, "serve") as learner:
        dialled = attack("--learner", f"grpc://{learner.address}", *flags)
    assert started["regret"] == dialled["regret"] >= started["game_value"]


def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    ours, theirs = pty.openpty()
    words = [OXO, "attack", *GAME, "--seconds", 1000, "--json", "--out", tmp_path / "worst.json"]
    with subprocess.Popen(map(str, words), stdout=subprocess.PIPE, stderr=theirs) as process:
        os.close(theirs)
        try:
            while b"pending" in (line := os.read(ours, 4096)) or b"best regret" not in line:
                pass
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
            os.close(ours)
    saved = play("--adversary", "strategy", "--data", tmp_path / "worst.json")
    assert process.returncode == 0 and saved["regret"] == result["regret"] > 1


@pytest.mark.parametrize("flags, advice", [
    ((), "--like ADVERSARY"),
    ((*GAME, "--seconds", 1, "--matches", 1), "not both"),
    ((*GAME, "--class", "adaptve"), "did you mean adaptive?"),
    ((*GAME, "--learner", "qosn"), "did you mean qons?"),
    ((*GAME, "--seconds", 1000, "--out", "/nonexistent/worst.json"), "choose another --out"),
    ((*GAME, "--lipschitz", -1), "lipschitz"),
    (("--set", "box", "--dim", 10**6), "--max-dim"),
    ((*GAME, "--maximise", "printed-bound-share"), "only adagrad"),
])
def test_a_wrong_request_is_refused_before_any_search(flags, advice):
    assert advice in refusal(OXO, "attack", *flags)


def test_a_file_that_is_no_strategy_is_refused_by_name(found, tmp_path):
    (tmp_path / "prices.csv").write_text("A,B\n1,2\n")
    strategy = (OXO, "play", "--adversary", "strategy", "--data")
    assert "prices.csv: it is not the JSON" in refusal(*strategy, tmp_path / "prices.csv")
    assert "leave out --dim" in refusal(*strategy, found[0], "--dim", 4)
    assert "lower --rounds" in refusal(*strategy, found[0], "--rounds", 61)


def test_the_file_in_the_manual_plays(tmp_path):
    example = (ROOT / "docs" / "attacks.md").read_text().split("```json")[1].split("```")[0]
    (tmp_path / "example.json").write_text(example)
    result = play("--learner", "ogd", "--adversary", "strategy", "--data",
                  tmp_path / "example.json")
    assert result["constants"] == "proved" and result["regret"] > result["game_value"]

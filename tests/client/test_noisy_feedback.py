"""Noisy quantum feedback for a learner of each SDK, however it is connected."""

import json
import math
import queue

import pytest

from support import forgery, programs, raw_peer, sdks
from support.contest import Contest
from support.programs import OXO, run
from support.sdks import oxo
from oxo.v1 import learner_pb2

NOISE = {"dephasing": 0.01, "readout": 0.02, "failure": 0.25}
GAME = ["--adversary", "noisy-labels", "--dim", 3, "--rounds", 30, "--seed", 1]
CUP = """version = 2
name = "Noisy cup"
seeds = 1

[[adversary_game]]
name = "open"
like = "linear"
dim = 3
rounds = 20
house_learners = ["qadagrad", "qadagrad:readout=0.125"]

[[learner_game]]
name = "slopes"
dim = 3
rounds = 20
house_adversaries = ["linear"]
feedback = ["gradients", "quantum"]
queries_per_round = 8
readout = 0.125
"""


def asking(command, noise):
    return ["env", *(f"{kind.upper()}={value}" for kind, value in noise.items()), *command]


def test_one_noisy_result_dialling_in_listening_and_started(learner, server, tmp_path):
    quiet, ledger = learner("reports", "quantum"), tmp_path / "noisy.db"
    command = asking(quiet, NOISE)
    done = run(*command, "connect", "--server", server, "--json", *GAME)
    assert "noise 0.01 0.02 0.25" in done.stderr
    with programs.listening(*command, "serve") as listener:
        results = [json.loads(done.stdout),
                   programs.play("--learner", f"grpc://{listener.address}", *GAME),
                   programs.play("--learner", sdks.started(command), *GAME, "--ledger", ledger)]
    assert [result["noise"] for result in results] == [NOISE] * 3
    (loss,) = {result["learner_loss"] for result in results}
    noiseless = programs.play("--learner", sdks.started(quiet), *GAME)
    assert noiseless["noise"] is None and abs(noiseless["learner_loss"] - loss) > 0.1

    run(OXO, "verify", "--ledger", ledger)
    forgery.edit(ledger, result={"noise": None})
    assert "its noise" in run(OXO, "verify", "--ledger", ledger, status=1).stdout


@pytest.mark.parametrize("value", [-0.5, 1.5, "NaN"])
def test_what_is_no_probability_is_refused(learner, server, value):
    command = asking(learner("reports", "quantum"), {"readout": value})
    done = run(*command, "connect", "--server", server, *GAME, status=None)
    assert done.returncode != 0 and "must be from 0 to 1" in done.stderr


def test_it_resigns_where_the_referee_ignores_the_noise(learner):
    game, outbox, messages = raw_peer.game(), queue.SimpleQueue(), []

    def send(**fields):
        outbox.put(learner_pb2.RefereeMessage(**fields).SerializeToString())

    with (programs.listening(*asking(learner("reports", "quantum"), NOISE), "serve") as listener,
          raw_peer.channel(listener.address) as channel):
        call = channel.stream_stream("/oxo.v1.Learner/Learn", None,
                                     learner_pb2.LearnerMessage.FromString)
        send(invite={"protocol_version": 1, "game": game})
        for message in call(iter(outbox.get, None), raw_peer.DEADLINE_SECONDS):
            messages.append(message)
            if message.HasField("hello"):
                send(accepted={"feedback": "FEEDBACK_QUANTUM", "queries_per_round": 8,
                               "match": {"game": game, "limits": {"message_bytes": 1000}}})
            else:
                send(result={"status": "MATCH_STATUS_FORFEITED", "game": game})
                outbox.put(None)
    assert [message.WhichOneof("kind") for message in messages] == ["hello", "refused"]
    assert "does not simulate the noise" in messages[1].refused.message


def test_in_a_competition_the_organisers_noise_replaces_the_learners(learner, tmp_path):
    with Contest(tmp_path) as contest:
        contest.start(CUP)
        done = run(*asking(learner("reports", "quantum"), NOISE), "compete",
                   *contest.entrant_flags("ada"))
        assert "noise 0 0.125 0" in done.stderr and "noise 0.01" not in done.stderr
        (match,) = [match for match in contest.matches() if match["entrant"] == "ada"]
    assert match["noise"] == {"dephasing": 0, "readout": 0.125, "failure": 0}
    run(OXO, "verify", "--ledger", contest.ledger)
    forgery.edit(contest.ledger, settings={"noise": None},
                 result=lambda result: result["learner"] == "reports" and result.pop("noise"))
    assert "terms" in run(OXO, "verify", "--ledger", contest.ledger, status=1).stdout


def test_a_competition_states_its_noise_and_keeps_to_it(tmp_path):
    def still(oracle):
        for _ in range(oracle.game.rounds):
            oracle.observe(oracle.game.centre)

    with Contest(tmp_path) as contest:
        login = contest.start(CUP).login("ada")
        for feedback, readout in [("gradients", 0), ("quantum", 0.125)]:
            (assignment,) = oxo.assignments(oxo.Learner("still", feedback, still), login)
            assert assignment.noise == oxo.QuantumNoise(readout=readout)
        assert "quantum (8 a round; noise: readout 0.125)" in oxo.rules(login)
        oxo.compete(oxo.Learner("still", "quantum", still), login)
        (board,) = [board for board in oxo.standings(login) if board.feedback == "quantum"]
        assert [row.entrant for row in board.baselines] == ["qadagrad:readout=0.125"]
    contest.file.write_text(CUP.replace("readout = 0.125", "readout = 0.25"))
    assert "other rules" in programs.refusal(OXO, "serve", "--competition", contest.file,
                                             "--ledger", contest.ledger, "--listen", "127.0.0.1:0")


def test_a_league_has_the_noise_of_the_learner_games(tmp_path):
    with Contest(tmp_path) as contest:
        contest.start(CUP + '[[phase]]\nname = "final"\nleague = true\n')
        offers = contest.offers("ada", "LEARNER", "PRACTICE", feedback="FEEDBACK_QUANTUM")
        assert {(each.game_name, each.noise.readout) for each in offers.assignments} == {
            ("open", 0.125), ("slopes", 0.125)}
    assert run(OXO, "rules", "--ledger", contest.ledger).stdout.count("readout 0.125") == 2


@pytest.mark.parametrize("old, new, words", [
    ("readout = 0.125", "readout = 1.5", "readout"),
    ("readout = 0.125", "dephasing = -0.1", "dephasing"),
    ("readout = 0.125", "failure = nan", "failure"),
    (', "quantum"]', "]", "only quantum feedback has readout"),
    ("version = 2", "version = 1", "readout needs `version = 2`")])
def test_a_competition_file_with_bad_noise_is_refused(tmp_path, old, new, words):
    (tmp_path / "cup.toml").write_text(CUP.replace(old, new))
    assert words in programs.refusal(OXO, "serve", "--competition", tmp_path / "cup.toml",
                                     "--ledger", tmp_path / "cup.db", "--listen", "127.0.0.1:0")


def test_a_python_learner_has_the_same_noise_in_process(server):
    local = pytest.importorskip("support.native").oxo.local

    def descend(oracle):
        assert oracle.noise == noise
        x = oracle.game.centre
        for _ in range(oracle.game.rounds):
            x = oracle.game.set.project(x - oracle.observe(x).gradient / 16)

    noise = oxo.QuantumNoise(**NOISE)
    learner = oxo.Learner("descend", "quantum", descend, noise=noise)
    here = local.play(learner, "noisy-labels", dim=3, rounds=30, seed=1)
    there = oxo.learn(learner, server, dim=3, rounds=30, seed=1)
    assert (here.learner_loss, here.noise) == (there.learner_loss, there.noise)
    assert here.noise == noise and local.play("qons", "linear").noise is None
    with pytest.raises(ValueError, match="failure is nan"):
        oxo.QuantumNoise(failure=math.nan)
    with pytest.raises(ValueError, match="only quantum feedback"):
        oxo.Learner("descend", "gradients", descend, noise=noise)
    with pytest.raises(TypeError, match="oxo.QuantumNoise"):
        oxo.Learner("descend", "quantum", descend, noise=NOISE)

"""What the Python, Node and C++ SDKs must each do for a learner."""

import concurrent.futures
import contextlib
import json
import queue
import re

import numpy as np
import pytest

from support import programs, raw_peer, sdks
from support.cutting_proxy import CuttingProxy
from support.sdks import oxo
from oxo.v1 import learner_pb2

LABELS = ["--adversary", "noisy-labels", "--dim", 3, "--rounds", 60]
CUTS = [2500, 1777, 2131, 1900]


def connect(command, address, *flags, status=0):
    return json.loads(programs.run(*command, "connect", "--server", address, "--json", *flags,
                                   status=status).stdout)


def dial(address, *flags, status=0):
    return programs.play("--learner", f"grpc://{address}", *flags, status=status)


def start(command, *flags, status=0):
    return programs.play("--learner", sdks.started(command), *flags, status=status)


def score(result):
    return [result[key] for key in ("status", "learner_loss", "regret", "queries", "curve")]


@pytest.mark.parametrize("adversary", ["noisy-labels", "market", "linear", "strongly-convex"])
def test_ogd_has_one_regret_built_in_dialling_in_listening_and_started(example, server, adversary):
    game = ["--adversary", adversary, "--dim", 4, "--rounds", 150, "--seed", 7]
    dialling = connect(example("ogd"), server, *game)
    with programs.listening(*example("ogd"), "serve") as listener:
        assert score(dial(listener.address, *game)) == score(dialling)
    assert score(start(example("ogd"), *game)) == score(dialling)
    built_in = programs.play("--learner", "ogd", *game)
    # The built-in projects by another method, which rounds differently.
    assert dialling["regret"] == pytest.approx(built_in["regret"], rel=1e-11)
    assert dialling["queries"] == built_in["queries"]
    assert dialling.keys() == built_in.keys()
    for key in ("game", "accuracy", "assets", "best_asset", "warnings", "game_value"):
        assert dialling[key] == built_in[key], key


def test_every_key_of_a_portfolios_result_is_as_oxo_prints_it(learner, server):
    game = ["--adversary", "market:fee=0.01,rounds_per_year=250", "--rounds", 50, "--seed", 1]
    result, printed = connect(learner("still"), server, *game), start(learner("still"), *game)
    assert printed["game"]["fee"] == 0.01 and printed["sharpe_ratio"] and printed["wealth_curve"]
    for key in ("match_id", "seed_salt", "seed_commitment"):
        del result[key], printed[key]
    assert result == printed


def test_the_example_passes_the_conformance_run(example):
    report = programs.run(programs.OXO, "check", "--learner", sdks.started(example("ogd"))).stdout
    assert not re.search(r"^\s*(warn|skip)", report, re.MULTILINE), report


def slope(t):
    return np.sin(t * np.arange(1, 4)) / 2


@pytest.fixture(scope="module")
def exponentials():
    """An adversary whose derivatives are known, and differ from point to point."""
    game = oxo.Game(dim=3, rounds=30, set=oxo.Box(-1, 1), lipschitz=4, smoothness=4)
    adversary = oxo.Adversary("exp", game, lambda turn: oxo.exp(slope(turn.round)))
    with oxo.serve(adversary, "127.0.0.1:0") as listener:
        yield f"grpc://{listener.address}"


def mixed_loss(feedback):
    """What the learners "together" and "apart" pay against `exponentials`."""
    x, total = np.zeros(3), 0
    for a in map(slope, range(1, 31)):
        here, halfway = np.exp(a @ x), np.exp(a @ x / 2)
        total += here
        step = here - 2 * halfway if feedback == "values" else (here + 2 * halfway) * a
        if feedback == "hessians":
            step += 3 * here * halfway * (a @ a) * a
        x = np.clip(x - step / 16, -1, 1)
    return total


@pytest.mark.parametrize("name", ["together", "apart"])
@pytest.mark.parametrize("feedback, queries, tolerance", [
    ("values", 2, 1e-12), ("gradients", 2, 1e-12), ("hessians", 4, 1e-12), ("quantum", 8, 1e-3)])
def test_each_feedback_gives_the_true_answers(learner, exponentials, name, feedback, queries,
                                              tolerance):
    result = start(learner(name, feedback), "--adversary", exponentials, "--seed", 1)
    assert result["learner_loss"] == pytest.approx(mixed_loss(feedback), rel=tolerance)
    assert result["queries"] == 30 * queries


@pytest.mark.parametrize("name, feedback, queries", [
    ("still", "bandit", 1), ("still", "values", 0), ("still", "quantum", 4),
    ("still", "hessians", 2), ("random", "gradients", 0)])
def test_a_learner_is_charged_only_for_what_it_asks(learner, server, name, feedback, queries):
    assert connect(learner(name, feedback), server, *LABELS)["queries"] == 60 * queries


@pytest.mark.parametrize("answers, expected", [
    (True, ["decision"] * 2 + ["finish"]), (False, ["decision", "query"] * 2 + ["finish"])])
def test_a_round_is_one_trip_unless_the_referee_sends_no_answers(learner, answers, expected):
    game = raw_peer.game(rounds=2)
    answer = {"gradients": [4, 0, 0, 1]}
    outbox, kinds, points = queue.SimpleQueue(), [], []

    def send(**fields):
        outbox.put(learner_pb2.RefereeMessage(**fields).SerializeToString())

    with (programs.listening(*learner("together"), "serve") as listener,
          raw_peer.channel(listener.address) as channel):
        call = channel.stream_stream("/oxo.v1.Learner/Learn", None,
                                     learner_pb2.LearnerMessage.FromString)
        send(invite={"protocol_version": 1, "game": game})
        for message in call(iter(outbox.get, None), raw_peer.DEADLINE_SECONDS):
            kinds.append(message.WhichOneof("kind"))
            if message.HasField("hello"):
                send(accepted={"feedback": "FEEDBACK_GRADIENTS", "queries_per_round": 2,
                               "match": {"game": game, "limits": {"message_bytes": 1000}}})
            elif message.HasField("decision"):
                points.append(list(message.decision.point))
                send(outcome={"round": len(points), "answers": [answer] * answers})
            elif message.HasField("query"):
                send(answer=answer)
            else:
                send(result={"status": "MATCH_STATUS_FINISHED", "game": game, "regret": 0,
                             "warnings": ["try a \x1blarger step"]})
                outbox.put(None)
        listener.wait_for("warning: try a .larger step")
        assert "\x1b" not in listener.log()
    assert kinds == ["hello", *expected]
    assert points == [[0, 0], [-4 / 16, -2 / 16]]


def test_matches_at_once_follow_their_seeds_on_every_transport(learner, server):
    command = learner("random", "bandit")
    with programs.listening(*command, "serve") as listener:
        with concurrent.futures.ThreadPoolExecutor() as pool:
            # The chaser draws nothing, so only the learner's seed can change the loss.
            losses = [result["learner_loss"] for result in pool.map(
                lambda seed: dial(listener.address, "--adversary", "chaser", "--seed", seed),
                [1, 2, 1, 2])]
    assert losses[0] == losses[2] != losses[1] == losses[3]
    dialling = connect(command, server, "--adversary", "chaser", "--seed", 2)
    assert dialling["learner_loss"] == losses[1]


@pytest.mark.parametrize("name", ["together", "apart"])
def test_either_way_it_resumes_and_is_charged_nothing_twice(learner, server, name):
    # The simulator draws from the server's seed.
    command, game = learner(name, "quantum"), [*LABELS, "--seed", 1]
    unbroken = score(connect(command, server, *game))
    with CuttingProxy(server, CUTS) as proxy:
        assert score(connect(command, proxy.address, *game)) == unbroken
    assert proxy.cuts == len(CUTS)
    with programs.listening(*command, "serve") as listener:
        with CuttingProxy(listener.address, CUTS) as proxy:
            assert score(dial(proxy.address, *game)) == unbroken
        assert proxy.cuts == len(CUTS)


def test_an_exception_resigns_one_served_match_and_says_why(learner, language):
    with programs.listening(*learner("fails"), "serve") as listener:
        for _ in range(2):
            verdict = dial(listener.address, *LABELS, status=1)["verdict"]
            assert (verdict["party"], verdict["rule"]) == ("learner", "resigned")
            place = "" if language == "cpp" else r"Error at learners\.\w+:\d+"
            assert re.search(f"{place}: a private detail$", verdict["message"]), verdict
        listener.wait_for("a private detail")
        assert language == "cpp" or re.search(r"(in|at \S*)\s?fails", listener.log())


def test_an_exceptions_text_is_kept_from_a_server(learner, serve):
    host = serve()
    done = programs.run(*learner("fails"), "connect", "--server", host.address, status=1)
    assert "a private detail" in done.stderr
    host.wait_for("resigned.*standard error")
    assert "a private detail" not in host.log()


def test_a_forfeit_is_the_result_though_the_learner_ignores_it(learner, server):
    verdict = connect(learner("stray"), server, *LABELS, status=1)["verdict"]
    assert (verdict["party"], verdict["round"], verdict["rule"]) == ("learner", 2, "outside_set")


def test_a_query_that_the_feedback_lacks_is_explained(learner):
    verdict = start(learner("together", "bandit"), *LABELS, status=1)["verdict"]
    assert "bandit feedback gives no values" in verdict["message"]


def test_a_missing_await_resigns_its_match_alone():
    with programs.listening(*sdks.scenario_learner("node", "hasty"), "serve") as listener:
        for _ in range(2):
            assert "await each" in dial(listener.address, *LABELS, status=1)["verdict"]["message"]


def test_a_long_legal_move_keeps_its_connection(serve):
    """Each learner blocks its whole process for 63 s of the 65 s that the clock allows."""
    game = ["--adversary", "chaser", "--rounds", 2]
    host = serve("--grace-seconds", 0)
    with contextlib.ExitStack() as stack, concurrent.futures.ThreadPoolExecutor(6) as pool:
        results = {}
        for language in sdks.LANGUAGES:
            command = sdks.scenario_learner(language, "slow")
            listener = stack.enter_context(programs.listening(*command, "serve"))
            results[language, "listening"] = pool.submit(
                dial, listener.address, *game, "--grace-seconds", 0, status=None)
            results[language, "dialling"] = pool.submit(connect, command, host.address, *game)
        assert {key: result.exception() or result.result()["verdict"]
                for key, result in results.items()} == dict.fromkeys(results)

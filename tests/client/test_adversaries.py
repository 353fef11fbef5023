"""What both the Python and the Node SDK must do for an adversary."""

import concurrent.futures
import itertools
import json
import os
import socket

import numpy as np
import pytest

from support import programs
from support.cutting_proxy import CuttingProxy

# Each connection outlasts its handshake, and the cuts fall at different places in the exchange.
CUTS = [2500, 1777, 2131, 1900]


def connect(command, address, *flags, learner="ons", status=0, **options):
    done = programs.run(*command, "connect", "--server", address, "--learner", learner, "--seed", 5,
                        "--json", *flags, status=status, **options)
    return json.loads(done.stdout)


def dial(address, learner="ons", seed=1, status=0):
    return programs.play("--learner", learner, "--adversary", f"grpc://{address}", "--seed", seed,
                         status=status)


def score(result):
    return [result[key] for key in ("status", "learner_loss", "regret", "queries", "curve")]


def grammar_loss(t, x):
    """The scenario "grammar", from the formulas in loss.proto."""
    a, b = np.sin(t * np.arange(1, 4)), np.sin((t + 0.5) * np.arange(1, 4))
    s = a @ x / 4 + 0.9
    links = [s, -np.log(s + 1.1), s * s, np.log1p(np.exp(-s)), np.exp(s),
             s * s / 2 if abs(s) <= 1 else abs(s) - 0.5, max(0, 1 - s), abs(s)]
    return (np.arange(1, 9) / 8 @ links + (x - a) @ (x - a)
            + ((a @ (x - b)) ** 2 + (b @ (x - b)) ** 2) / 4
            + 3 * max(a @ x, 2 * (b @ x + 0.1) ** 2) - 7) / 2


def test_the_whole_grammar_arrives_as_written(scenario, server):
    result = connect(scenario("grammar"), server, learner="uniform")
    for key, x in (("learner_loss", [0, 0.25, 0.5]),
                   ("comparator_loss", result["comparator_point"])):
        expected = sum(grammar_loss(t, np.array(x)) for t in range(1, 21))
        assert result[key] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("name", ["opaque", "batched", "values-only"])
def test_an_opaque_loss_scores_as_its_description(scenario, server, name):
    described = connect(scenario("described"), server, "--rounds", 20)
    result = connect(scenario(name), server, "--rounds", 20)
    assert result["regret"] == pytest.approx(described["regret"], abs=1e-5)
    assert (described["certified"], result["certified"]) == (True, False)


@pytest.mark.parametrize("learner", ["ogd", "qadagrad"])
def test_a_sparse_loss_scores_as_its_dense_twin(scenario, server, learner):
    sparse, dense = (connect(scenario(name), server, learner=learner)
                     for name in ("sparse", "dense"))
    assert sparse["learner_loss"] == pytest.approx(dense["learner_loss"], rel=1e-9)
    assert sparse["regret"] == pytest.approx(dense["regret"], abs=1e-4) and dense["regret"] > 1


def test_batches_stay_under_the_message_limit(scenario, server):
    result = connect(scenario("wide"), server, learner="uniform")
    assert result["learner_loss"] == pytest.approx(20 * 25 * 1e-4)


def test_a_loss_past_the_message_limit_is_named(scenario, server):
    assert "limit for a message is 1048576" in programs.refusal(
        *scenario("too-wide"), "connect", "--server", server, "--learner", "uniform")


def test_the_clock_is_visible(scenario, serve):
    address = serve("--move-seconds", 77, "--bank-seconds", 3).address
    assert connect(scenario("clock"), address)["learner_loss"] == 3077


def test_a_forfeit_is_a_result_with_a_witness(scenario, server):
    verdict = connect(scenario("steep"), server, status=1)["verdict"]
    assert (verdict["party"], verdict["round"], verdict["rule"]) == ("adversary", 1, "lipschitz")
    assert len(verdict["witness"][0]) == 3


@pytest.mark.parametrize("name, complaint", [
    ("fails", "a private detail"), ("fails-opaque", "a private detail"),
    ("returns-nothing", "must return a")])
def test_an_exception_resigns_and_is_raised_again(scenario, serve, name, complaint):
    listener = serve()
    done = programs.run(*scenario(name), "connect", "--server", listener.address, status=1)
    assert complaint in done.stderr
    listener.wait_for("resigned")
    assert complaint not in listener.log()


def test_a_served_adversary_outlives_its_exceptions(scenario):
    with programs.listening(*scenario("fails"), "serve") as adversary:
        for _ in range(2):
            verdict = dial(adversary.address, status=1)["verdict"]
            assert (verdict["round"], verdict["rule"]) == (3, "resigned")
        adversary.wait_for("a private detail")


def test_served_matches_keep_their_state_apart_and_follow_their_seeds(scenario):
    with programs.listening(*scenario("described"), "serve") as adversary:
        with concurrent.futures.ThreadPoolExecutor() as pool:
            regrets = [result["regret"] for result in pool.map(
                lambda seed: dial(adversary.address, seed=seed), [1, 2, 1, 2])]
    assert regrets[0] == regrets[2] != regrets[1] == regrets[3]


RESUMED = ["described", "adaptive", "oblivious", "opaque", "oblivious-opaque"]


@pytest.mark.parametrize("name", RESUMED)
def test_dialling_in_resumes_to_the_unbroken_result(scenario, server, name):
    with CuttingProxy(server, CUTS) as proxy:
        broken = connect(scenario(name), proxy.address, learner="qons")
    assert proxy.cuts >= 3
    assert score(broken) == score(connect(scenario(name), server, learner="qons"))


@pytest.mark.parametrize("name", RESUMED)
def test_serving_resumes_to_the_unbroken_result(scenario, name):
    with programs.listening(*scenario(name), "serve") as adversary:
        with CuttingProxy(adversary.address, CUTS) as proxy:
            broken = dial(proxy.address, "qons")
        assert proxy.cuts >= 3
        assert score(broken) == score(dial(adversary.address, "qons"))


def test_resuming_ends_with_the_grace_period(scenario, serve):
    # Later connections die within their handshakes.
    with CuttingProxy(serve("--grace-seconds", 0.3).address,
                      itertools.chain([2500], itertools.repeat(1))) as proxy:
        assert "could not be resumed" in programs.refusal(*scenario("described"), "connect",
                                                          "--server", proxy.address)


def test_a_proxy_in_the_environment_is_not_used_for_loopback(scenario, server):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{dead.getsockname()[1]}"
        environment = {**os.environ, "no_proxy": "", "no_grpc_proxy": "", "grpc_proxy": url,
                       "http_proxy": url, "https_proxy": url}
        assert connect(scenario("clock"), server, env=environment)["status"] == "finished"


def test_mistakes_get_one_line(scenario, server):
    command = scenario("described")
    assert "qonz" in programs.refusal(*command, "connect", "--server", server, "--learner", "qonz")
    assert "--max-dim" in programs.refusal(*command, "connect", "--server", server, "--dim", 5000)
    assert "competition" in programs.refusal(*command, "compete", "--server", server)
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{dead.getsockname()[1]}"
        assert address in programs.refusal(*command, "connect", "--server", address)
    taken = programs.run(*command, "serve", "--listen", server, status=2)
    assert f"cannot listen on {server}" in taken.stderr
    for flag, value in (("--rounds", "ten"), ("--ca", "absent.pem"), ("--dim", str(2**32 + 2)),
                        ("--rounds", str(2**63))):
        assert value in programs.run(*command, "connect", flag, value, status=2).stderr

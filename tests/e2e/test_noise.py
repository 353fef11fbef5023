"""Noise and repeats in `oxo estimate`, in built-in learners, and in what a ledger keeps of them."""

import csv
import json
import math

import numpy as np
import pytest

from support import forgery, hosting, raw_peer
from support.programs import OXO, play, refusal, run

KINDS = ["dephasing", "readout", "failure"]
NO_PROBABILITIES = [-0.1, 1.5, math.nan]
LOG_LOSS = ["--link", "neg_log", "--weights", "1.1,0.8", "--at", "0.4,0.6"]
GAME = ["--adversary", "noisy-labels", "--dim", 3, "--rounds", 50, "--seed", 1]


def estimate(*flags):
    return json.loads(run(OXO, "estimate", "--json", "--seed", 1, *flags).stdout)


@pytest.mark.parametrize("backend, released", [
    ("circuit", [-1.5, 1.5, -1, -1.5, -1.5, -1, -1.5, -0.5]),
    ("statevector", [-1.5, 1.5, -1, -1.5, -1.5, -1, -1.5, -0.5]),
    ("product", [-1.5, -1, -1, -1, 1, -1, -1, -1]),
    ("ridge", [1.5, -1, -1, -1.5, -1.5, -1, 0, -1.5])])
def test_zero_noise_draws_the_shots_of_the_first_release(backend, released):
    result = estimate(*LOG_LOSS, "--bits", 3, "--phase-bits", 4, "--radius", 0.9, "--range", 2,
                      "--backend", backend, "--shots", 8, "--dephasing", 0, "--readout", 0,
                      "--failure", 0, "--repeats", 1)
    assert [shot[0] for shot in result["samples"]] == released
    assert result["noise"] is None


@pytest.mark.parametrize("learner", ["qons", "qons-auto", "qons-nonsmooth", "qnewton"])
def test_zero_noise_changes_no_result(learner):
    plain = play("--learner", learner, *GAME)
    zero = play("--learner", f"{learner}:dephasing=0,readout=0,failure=0,repeats=1", *GAME)
    assert zero | {"learner": learner} == plain and plain["regret_bound"]


@pytest.mark.parametrize("kind, shares", [
    # A zero slope on two qubits, by outcome from -2 to 1. Z on the upper one gives 1 or -1.
    ("dephasing", [0.2 * 0.8, 0.1, 0.8 * 0.8, 0.1]),
    ("readout", [0.2 * 0.8, 0.2 * 0.2, 0.8 * 0.8, 0.8 * 0.2]),
    ("failure", [0.05, 0.05, 0.85, 0.05])])
def test_each_flag_of_estimate_gives_its_own_noise(kind, shares):
    result = estimate("--link", "linear", "--weights", 0, "--at", 0, "--bits", 2, "--range", 2,
                      f"--{kind}", 0.2, "--shots", 20000)
    counts = np.bincount(np.ravel(result["samples"]).astype(int) + 2)
    assert counts / 20000 == pytest.approx(shares, abs=0.012)
    assert result["noise"] == dict.fromkeys(KINDS, 0) | {kind: 0.2}


def test_repeats_cost_their_queries_and_outvote_failures():
    def misses(repeats):
        result = estimate(*LOG_LOSS, "--bits", 20, "--failure", 0.1, "--repeats", repeats)
        assert (result["queries"], result["repeats"]) == (4000 * repeats, repeats)
        return (abs(np.subtract(result["samples"], result["gradient"])).max(1) > 0.01).sum()

    assert misses(1) > 70 and misses(7) < 5
    text = run(OXO, "estimate", *LOG_LOSS, "--failure", 0.1, "--repeats", 3).stdout
    assert "failure 0.1" in text and "1000 medians of 3 runs (12000 queries)" in text


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("learner, queries", [("qons", 4), ("qons-auto", 4), ("qnewton", 13)])
def test_a_noisy_learner_plays_otherwise_and_claims_no_bound(learner, queries, kind):
    noisy = play("--learner", f"{learner}:{kind}=0.05", *GAME)
    assert noisy["learner_loss"] != play("--learner", learner, *GAME)["learner_loss"]
    assert noisy["noise"] == dict.fromkeys(KINDS, 0) | {kind: 0.05}
    assert noisy["queries"] == 50 * queries and 0 < noisy["simulation_error"] < 0.01
    assert {point["regret_bound"] for point in [noisy, *noisy["curve"]]} == {None}


@pytest.mark.parametrize("learner, queries, bounded", [
    ("qons:repeats=3", 12, True), ("qons:repeats=2", 8, False),
    ("qons-nonsmooth:repeats=5", 20, True), ("qnewton:repeats=3", 1 + 36, True),
    ("qnewton:repeats=3,gradient=quantum", 12 + 36, False)])
def test_repeats_are_charged(learner, queries, bounded):
    result = play("--learner", learner, *GAME)
    assert (result["queries"], result["regret_bound"] is not None) == (50 * queries, bounded)


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_no_probability_is_refused(serve, kind):
    address = serve().address
    for value in NO_PROBABILITIES:
        assert kind in refusal(OXO, "estimate", *LOG_LOSS, f"--{kind}", value)
        for learner in ("qons", "qnewton"):
            assert kind in refusal(OXO, "play", "--learner", f"{learner}:{kind}={value}", *GAME)
        hello = {"protocol_version": 1, "feedback": "FEEDBACK_QUANTUM", "noise": {kind: value}}
        with raw_peer.Peer(address, "Learn") as peer:
            refused = peer.ask("refused", hello=hello | {"adversary": "linear"})
        assert refused.code == "invalid" and f"{kind} is {value}" in refused.message

        def converse(messages, _context, hello=hello):
            for _ in messages:
                yield raw_peer.learner_pb2.LearnerMessage(hello=hello)

        with raw_peer.stock_server("Learner", converse) as listener:
            assert f"{kind} is {value}" in refusal(OXO, "play", "--learner", f"grpc://{listener}",
                                                   *GAME)


def test_only_quantum_feedback_takes_noise(serve):
    with raw_peer.Peer(serve().address, "Learn") as peer:
        refused = peer.ask("refused", hello={"protocol_version": 1, "adversary": "linear",
                                             "feedback": "FEEDBACK_VALUES",
                                             "noise": {"readout": 0.1}})
    assert "only quantum feedback" in refused.message
    assert "gradient=quantum" in refusal(OXO, "play", "--learner", "ogd:readout=0.1", *GAME)


def test_the_audit_replays_a_noisy_match_and_finds_noise_that_was_hidden(tmp_path):
    ledger = tmp_path / "noisy.db"
    play("--learner", "qons:dephasing=0.02,readout=0.02,failure=0.1,repeats=3", *GAME, "--ledger",
         ledger)
    run(OXO, "verify", "--ledger", ledger)
    table = run(OXO, "export", "--ledger", ledger, "--format", "csv").stdout
    (row,) = csv.DictReader(table.splitlines())
    assert [row[f"noise_{kind}"] for kind in KINDS] == ["0.02", "0.02", "0.1"]
    forgery.edit(ledger, result={"noise": None})
    assert "its noise" in run(OXO, "verify", "--ledger", ledger, status=1).stdout


def test_a_matchs_page_shows_its_noise(tmp_path, serve, browser):
    noisy, clean = (play("--learner", learner, "--rounds", 20, "--ledger", tmp_path / "l.db")
                    for learner in ("qons:dephasing=1e-3,failure=0.01", "qons"))
    page = hosting.page_of(serve("--ledger", tmp_path / "l.db", "--http", "127.0.0.1:0"))
    browser.open(f"{page}#/match?id={noisy['match_id']}", "canvas")
    assert "dephasing 0.001, failure 0.01" in browser.texts("dd")
    browser.open(f"{page}#/match?id={clean['match_id']}", "canvas")
    rows = browser.texts("dt")
    assert "Simulation error" in rows and "Circuit’s noise" not in rows

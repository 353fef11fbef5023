"""The Python SDK's own parts: remote learners, opaque losses for every learner, and mistakes."""

import concurrent.futures
import dataclasses
import hashlib
import threading

import numpy as np
import pytest

from support import programs, raw_peer
from support.cutting_proxy import CuttingProxy
from support.sdks import oxo
from oxo.v1 import learner_pb2

GAME = {"adversary": "noisy-labels", "dim": 3, "rounds": 40, "seed": 1}


def descent(feedback, gradient, **options):
    def run(oracle):
        x = oracle.game.centre
        for t in range(1, oracle.game.rounds + 1):
            loss = oracle.play(x)
            step = oracle.game.diameter / (oracle.game.lipschitz * np.sqrt(t))
            x = oracle.game.set.project(x - step * gradient(oracle, x, loss))
    return oxo.Learner(f"descent-{feedback}", feedback, run, **options)


def asked(oracle, x, loss):
    gradient = oracle.gradients(x)
    assert oracle.queries_left == 0
    return gradient


def differenced(oracle, x, loss):
    values = oracle.values(np.vstack([x, x + 1e-7 * np.eye(len(x))]))
    assert values[0] == loss
    return (values[1:] - loss) / 1e-7


@pytest.mark.parametrize("feedback, gradient, queries, tolerance", [
    ("gradients", asked, 1, 1e-12), ("values", differenced, 4, 1e-5), ("quantum", asked, 4, 0.02)])
def test_a_remote_descent_matches_the_built_in(server, feedback, gradient, queries, tolerance):
    result = oxo.learn(descent(feedback, gradient), server, **GAME)
    twin = programs.play("--learner", "ogd", *(f"--{key}={value}" for key, value in GAME.items()))
    assert result.regret == pytest.approx(twin["regret"], rel=tolerance)
    assert result.queries == 40 * queries
    assert (result.qubits is not None) == (feedback == "quantum")


def test_a_bandit_learner_sees_its_losses_and_nothing_else(server):
    seen = []

    def run(oracle):
        for _ in range(oracle.game.rounds):
            seen.append(oracle.play(oracle.game.set.project(oracle.rng.normal(size=3))))
            with pytest.raises(ValueError, match="bandit feedback gives no values"):
                oracle.values(oracle.game.centre)

    result = oxo.learn(oxo.Learner("blind", "bandit", run), server, **GAME)
    assert (result.status, result.queries) == ("finished", 40)
    assert result.learner_loss == pytest.approx(sum(seen))
    opened = hashlib.sha256(f"{result.seed_salt}:{result.seed}".encode()).hexdigest()
    assert opened == result.seed_commitment


@pytest.mark.parametrize("budget, status", [(3, "finished"), (2, "forfeited")])
def test_the_budget_is_exact(server, budget, status):
    thrice = descent("gradients", lambda oracle, x, _: oracle.gradients([x, x, x]).mean(axis=0),
                     queries_per_round=budget)
    result = oxo.learn(thrice, server, **GAME)
    assert result.status == status
    assert status == "finished" or result.verdict.rule == "query_budget"


def test_a_point_outside_the_set_forfeits_past_a_catch_all(server):
    def run(oracle):
        oracle.play([0, 0, 1])
        try:
            oracle.play([0, 0, 1.001])
        except Exception:
            pytest.fail("the end of the match looked like an error")
        pytest.fail("the learner went on after its match")

    verdict = oxo.learn(oxo.Learner("stray", "bandit", run), server, **GAME).verdict
    assert (verdict.party, verdict.round, verdict.rule) == ("learner", 2, "outside_set")
    assert verdict.witness == [[0, 0, 1.001]]


def test_a_learners_exception_resigns(serve):
    listener = serve()
    with pytest.raises(ZeroDivisionError):
        oxo.learn(descent("gradients", lambda *_: 1 / 0), listener.address)
    listener.wait_for("resigned.*ZeroDivisionError")


def test_a_learner_resumes_and_is_charged_nothing_twice(server):
    learner = descent("quantum", asked)
    unbroken = oxo.learn(learner, server, **GAME)
    for offset in range(0, 200, 40):
        with CuttingProxy(server, [2000 + offset, 1500 + offset, 1700]) as proxy:
            broken = oxo.learn(learner, proxy.address, **GAME)
        assert proxy.cuts == 3
        assert (broken.curve, broken.queries) == (unbroken.curve, unbroken.queries)


def test_one_listener_plays_its_matches_at_the_same_time():
    barrier = threading.Barrier(3, timeout=60)

    def run(oracle):
        barrier.wait()
        oracle.play(oracle.game.centre)

    with (oxo.serve(oxo.Learner("waits", "bandit", run), "127.0.0.1:0") as listener,
          concurrent.futures.ThreadPoolExecutor() as pool):
        matches = [pool.submit(programs.play, "--learner", f"grpc://{listener.address}",
                               "--adversary", "chaser", "--rounds", 1) for _ in range(3)]
        assert [match.result()["status"] for match in matches] == ["finished"] * 3


def test_abandoned_matches_take_a_bounded_number_of_threads(monkeypatch):
    monkeypatch.setattr(oxo._listener, "_MAX_WAITING", 0)
    game = raw_peer.game()
    accepted = {"feedback": "FEEDBACK_BANDIT", "match": {
        "game": game, "grace_seconds": 60, "limits": {"message_bytes": 1000}}}
    learner = oxo.Learner("still", "bandit", lambda oracle: oracle.play([0, 0]))

    def abandon(match_id):
        accepted["match"]["match_id"] = match_id
        call = channel.stream_stream("/oxo.v1.Learner/Learn",
                                     learner_pb2.RefereeMessage.SerializeToString,
                                     learner_pb2.LearnerMessage.FromString)
        return list(call(iter([learner_pb2.RefereeMessage(invite={"protocol_version": 1}),
                               learner_pb2.RefereeMessage(accepted=accepted)]), 60))[-1]

    with (oxo.serve(learner, "127.0.0.1:0", max_matches=4) as listener,
          raw_peer.channel(listener.address) as channel):
        assert [abandon(name).refused.code for name in "abcde"] == [""] * 4 + ["busy"]


PORTFOLIO = oxo.Game(dim=3, rounds=12, set=oxo.Simplex(), adversary_class="adaptive", lipschitz=3,
                     exp_concavity=1, smoothness=9, hessian_lipschitz=54, curvature_ratio=0.25,
                     margin=0.05)


def portfolio(wrap):
    return oxo.Adversary("portfolio", PORTFOLIO, lambda turn: wrap(turn.rng.uniform(0.6, 1, 3)))


@pytest.mark.parametrize("has_gradient", [True, False])
@pytest.mark.parametrize("learner", [
    "ons", "ogd", "eg", "adagrad", "newton", "metagrad", "ons-portfolio", "uniform",
    "ons:gradient=finite-difference", "ogd:gradient=two-point", "ogd:gradient=one-point",
    "qons", "qons-nonsmooth", "qadagrad", "qnewton", "ogd:gradient=quantum"])
def test_every_learner_plays_opaque_losses_as_described_ones(server, learner, has_gradient):
    def opaque(a):
        return oxo.Opaque(lambda xs: -np.log(xs @ a),
                          (lambda xs: -a / (xs @ a)[:, None]) if has_gradient else None, True)

    described = oxo.play(portfolio(oxo.neg_log), server, learner=learner, seed=1)
    result = oxo.play(portfolio(opaque), server, learner=learner, seed=1)
    assert result.regret == pytest.approx(described.regret, abs=1e-4), result
    assert (result.queries, result.qubits) == (described.queries, described.qubits)
    assert (result.certified, result.constants, result.simulation_error) == (False, "sampled", None)
    assert result.qubits is None or result.simulator_evaluations > 0


@pytest.mark.parametrize("shape", [oxo.Simplex(), oxo.Ball(0.5, [1, 0, -1]), oxo.Box(0, [1, 2, 3])])
def test_a_projection_makes_an_obtuse_angle_with_the_set(shape):
    points = np.random.default_rng(1).normal(scale=2, size=(50, 3))
    projections = np.array([shape.project(x) for x in points])
    assert len(np.unique(projections, axis=0)) > 10
    for x, nearest in zip(points, projections):
        assert np.allclose(shape.project(nearest), nearest)
        assert ((projections - nearest) @ (x - nearest)).max() < 1e-12


def test_a_loss_keeps_the_numbers_it_was_made_with():
    a = np.ones(2)
    loss = oxo.square(a)
    a[0] = 5
    assert (2 * loss + loss).message.ridges[1] == loss.message.ridges[0]
    assert list(loss.message.ridges[0].a) == [1, 1]


@pytest.mark.parametrize("make, complaint", [
    (lambda: -1 * oxo.square([1]), "cannot be negative"),
    (lambda: oxo.square([1]) - oxo.square([2]), "need not be convex"),
    (lambda: oxo.square([[1, 2]]), "must be a vector"),
    (lambda: oxo.quadratic([0, 0], [[1, 2, 3]]), "rows of 2 entries"),
    (lambda: oxo.maximum(oxo.linear([1]) + 1), "must be one ridge"),
    (lambda: oxo.maximum([oxo.linear([1])]), "one by one"),
    (lambda: oxo.Opaque(lambda x: x).values(np.ones((4, 2))), r"must be \(4,\)"),
    (lambda: oxo.Opaque(lambda x: None).values(np.ones((4, 2))), "must return numbers")])
def test_a_mistaken_loss_is_explained(make, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        make()


@pytest.mark.parametrize("change, complaint", [
    ({"adversary_class": "fully_adaptive"}, "choose from oblivious, adaptive, fully-adaptive"),
    ({"set": "ball"}, r"oxo.Ball\(\)"), ({"margin": 0}, "margin")])
def test_a_mistaken_game_is_explained(server, change, complaint):
    with pytest.raises((TypeError, ValueError, oxo.Refused), match=complaint):
        oxo.play(oxo.Adversary("x", dataclasses.replace(PORTFOLIO, **change), None), server)

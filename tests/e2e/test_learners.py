"""The learners' regrets against the theorems and an independent trial, and the comparators."""

import concurrent.futures
import json
import math
import os
import re

import numpy as np
import pytest
import scipy.optimize

from support.programs import OXO, ROOT, play, public_data, run
from support.sdks import oxo


def regrets(learner, adversary, rounds, seeds):
    """For each power of ten from 1000 up to `rounds`, each seed's regret."""
    def curve(seed):
        result = play("--learner", learner, "--adversary", adversary, "--rounds", rounds, "--seed",
                      seed)
        return [
            point["regret"] for point in result["curve"] if point["round"] in (10**3, 10**4, 10**5)
        ]

    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        return np.array(list(pool.map(curve, range(seeds)))).T


def test_noisy_labels_separates_the_newton_step_from_two_point_descent():
    ons, qons, bold, descent = (
        regrets(learner, "noisy-labels", 10**5, 16)
        for learner in ("ons:start=random", "qons:start=random", "qons:start=random,eta=0.125",
                        "ogd:start=random,gradient=two-point"))
    assert qons.mean(axis=1) == pytest.approx(ons.mean(axis=1), rel=0.05)
    # Means of 16 runs of a separate NumPy trial, whose error is as large as ours.
    for ours, theirs in ((qons, [53, 178, 356]), (bold, [41, 68, 95]), (descent, [71, 225, 687])):
        error = ours.std(axis=1, ddof=1) * math.sqrt(2 / 16)
        assert (abs(ours.mean(axis=1) - theirs) < 3 * error).all(), ours.mean(axis=1)
    assert descent[-1].mean() >= 1.5 * qons[-1].mean()


@pytest.mark.parametrize("learner", ["ogd:gradient=one-point", "ons:gradient=one-point"])
def test_blindfold_gives_one_point_learners_linear_regret(learner):
    _, early, late = regrets(learner, "blindfold", 10**5, 2).mean(axis=1)
    assert late / early == pytest.approx(10, rel=0.15)


def test_blindfold_is_nothing_to_an_estimator_of_differences():
    blind, plain = (regrets("qons", name, 10**4, 2) for name in ("blindfold", "noisy-labels"))
    assert blind == pytest.approx(plain)


@pytest.mark.parametrize("learner, adversary", [
    ("qons", "noisy-labels"),
    ("qnewton", "noisy-labels"),
    ("qnewton", "strongly-convex"),
    ("qons-nonsmooth", "kinked"),
    ("qadagrad", "noisy-labels"),
    ("qadagrad:p=1", "noisy-labels"),
    ("qadagrad:p=0.75", "noisy-labels"),
    ("ogd:gradient=quantum", "strongly-convex"),
    ("metagrad:gradient=quantum", "noisy-labels"),
])
def test_each_bound_holds_and_the_learner_beats_standing_still(learner, adversary):
    for seed in range(2):
        game = ["--adversary", adversary, "--rounds", 100_000, "--seed", seed]
        result = play("--learner", learner, *game)
        if not learner.startswith("metagrad"):
            assert all(point["regret"] <= point["regret_bound"] for point in result["curve"])
        assert result["regret"] < 0.3 * play("--learner", "uniform", *game)["regret"]


@pytest.mark.parametrize("learner, queries", [
    ("ons", 1),
    ("qons", 4),
    ("ons:gradient=finite-difference", 7),
    ("ogd:gradient=two-point,k=3", 6),
    ("ogd:gradient=one-point", 1),
    ("qnewton", 4 * 6 + 1),
    ("qnewton:rank=2", 4 * 2 + 1),
    ("newton:rank=2", 2 + 1),
    ("uniform", 0),
])
def test_queries_a_round(learner, queries):
    result = play("--learner", learner, "--adversary", "noisy-labels", "--dim", 6, "--rounds", 50)
    assert result["queries"] == 50 * queries


@pytest.mark.parametrize("adversary, rank", [("noisy-labels:batch=3", 3), ("chaser", 1)])
def test_as_many_products_as_the_hessians_rank_give_the_whole_hessians_regret(adversary, rank):
    game = ["--adversary", adversary, "--dim", 12, "--rounds", 300, "--seed", 1]
    whole, exact, quantum = (
        play("--learner", learner, *game)
        for learner in ("newton", f"newton:rank={rank}", f"qnewton:rank={rank}"))
    assert exact["regret"] == pytest.approx(whole["regret"], rel=1e-8)
    assert quantum["regret"] == pytest.approx(whole["regret"], rel=1e-2)
    assert whole["constants"] == "proved" and whole["regret_bound"] > whole["regret"]
    assert exact["regret_bound"] is None and quantum["regret_bound"] is None


@pytest.mark.parametrize("learner", ["newton:rank=2", "qnewton:rank=2"])
def test_products_of_an_opaque_loss_do_as_those_of_a_described_one(serve, learner):
    game = oxo.Game(dim=4, rounds=12, set=oxo.Simplex(), lipschitz=4, exp_concavity=1,
                    smoothness=12, hessian_lipschitz=80, curvature_ratio=0.25, margin=0.05)
    address = serve("--seed", 1).address

    def regret(wrap):
        adversary = oxo.Adversary("days", game, lambda turn: wrap(turn.rng.uniform(0.6, 1, 4)))
        return oxo.play(adversary, address, learner=learner, seed=1).regret

    opaque = regret(lambda a: oxo.Opaque(lambda xs: -np.log(xs @ a), None, True))
    assert opaque == pytest.approx(regret(oxo.neg_log), abs=1e-4)


def test_the_comparators_with_closed_forms():
    cover = play("--adversary", "cover", "--rounds", 400)
    assert cover["comparator_wealth"] == pytest.approx((9 / 8) ** 200, rel=1e-9)
    kinked = play("--learner", "qons-nonsmooth", "--adversary", "kinked", "--rounds", 2000)
    assert 0 <= kinked["comparator_loss"] - 2000 * math.log(2) <= kinked["comparator_gap"] < 2e-3


@pytest.mark.parametrize("name, loss, radius", [
    ("diabetes.csv", "squared", 1), ("diabetes.csv", "squared", 30), ("wdbc.csv", "logistic", 5)])
def test_the_regression_comparators_agree_with_scipy(name, loss, radius):
    table = np.loadtxt(public_data(name), delimiter=",", skiprows=1)
    a, y = table[:, :-1], table[:, -1]
    a = (a - a.mean(axis=0)) / a.std(axis=0)
    a /= np.linalg.norm(a, axis=1).max()
    y = 2 * y - 1 if loss == "logistic" else (y - y.mean()) / abs(y - y.mean()).max()

    def total(x):
        return np.logaddexp(0, -y * (a @ x)).sum() if loss == "logistic" else ((a @ x - y)**2).sum()

    best = scipy.optimize.minimize(total, np.zeros(a.shape[1]), method="SLSQP", tol=1e-13,
                                   constraints={"type": "ineq", "fun": lambda x: radius**2 - x @ x},
                                   options={"maxiter": 1000})
    result = play("--adversary", f"regression:loss={loss},radius={radius}", "--data",
                  public_data(name))
    assert result["comparator_converged"]
    assert result["comparator_loss"] == pytest.approx(best.fun, rel=1e-8)


def test_the_self_tuning_step_meets_its_targets():
    assert regrets("qons-auto", "noisy-labels", 10**5, 16)[-1].mean() <= 75
    assert regrets("qons-auto", "noisy-labels:noise=0.1", 10**5, 2)[-1].mean() <= 20
    for seed in range(2):
        game = ["--adversary", "noisy-labels", "--dim", 32, "--rounds", 10**4, "--seed", seed]
        tuning, still = (play("--learner", name, *game) for name in ("qons-auto", "uniform"))
        assert tuning["regret"] < min(still["regret"], tuning["regret_bound"])
        assert tuning["queries"] == 4 * 10**4


def test_the_self_tuning_step_agrees_with_a_separate_trial_on_chaser():
    result = play("--learner", "qons-auto", "--adversary", "chaser", "--rounds", 10**4, "--seed", 1)
    assert (result["regret"], result["regret_bound"]) == pytest.approx((10.2, 18.7), abs=0.05)


def on_nyse(learner):
    result = play("--learner", learner, "--adversary", "market", "--data",
                  public_data("nyse-o.csv"), "--seed", 1)
    assert result["warnings"] == []
    return result


def test_the_bounds_on_nyse():
    tuning, plain = on_nyse("qons-auto"), on_nyse("qons")
    assert (tuning["regret"], tuning["regret_bound"]) == pytest.approx((3.06, 5.72), abs=0.005)
    assert (plain["regret"], plain["regret_bound"]) == pytest.approx((2.25, 8371), rel=0.002)


@pytest.mark.parametrize("learner, wealth", [
    ("hold", 14.4973), ("pamr", 5.13843e15), ("olmar", 8.34831e16)])
def test_the_market_rules_on_nyse(learner, wealth):
    assert on_nyse(learner)["wealth"] == pytest.approx(wealth, rel=5e-6)


def test_a_learner_that_cannot_move_says_what_would():
    def on_wdbc(learner, radius=30):
        return play("--learner", learner, "--data", public_data("wdbc.csv"), "--seed", 1,
                    "--adversary", f"regression:loss=logistic,radius={radius}")

    stuck = on_wdbc("qons")
    (warning,) = stuck["warnings"]
    advised = re.findall("`(.*?)`", warning)
    assert len(advised) == 2
    for learner in advised:
        result = on_wdbc(learner)
        assert result["warnings"] == []
        assert result["regret"] < stuck["regret"] / 10
        assert result["accuracy"] > 0.9
    assert on_wdbc("qons", radius=70)["warnings"] == []


def test_the_catalogue_is_current():
    """With OXO_REGENERATE=1 this rewrites the page."""
    page, text = ROOT / "docs" / "catalogue.md", run(OXO, "list", "--markdown").stdout
    if os.environ.get("OXO_REGENERATE"):
        page.write_text(text)
    assert page.read_text() == text
    listed = json.loads(run(OXO, "list", "--json").stdout)
    assert {"qons", "metagrad"} <= {learner["name"] for learner in listed["learners"]}


def test_advice_on_a_quantum_learners_options_leads_to_a_match():
    game = ["--adversary", "strongly-convex", "--rounds", 100]
    too_wide = run(OXO, "play", "--learner", "qons:radius=0.01", *game, status=2).stderr
    assert "leave out radius=" in too_wide
    assert play("--learner", "qons", *game)["status"] == "finished"
    refused = run(OXO, "play", "--learner", "qons:backend=statevector", *game, status=2).stderr
    assert "product backend" in refused and "These learners fit" not in refused

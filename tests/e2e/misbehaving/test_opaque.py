"""Opaque handles that are not the functions they claim to be."""

import itertools
import math

import numpy as np
import pytest

from support.raw_peer import Peer, game, hello, verdict_of

CONVEX = {"lipschitz": 4}


def play(server, answer, *, gradients=False, on_turn=None, learner="ogd", **terms):
    """The result of a match in which round t's handle has the id t. answer(t, x, request) gives
    the value, or with `gradients` the value and the gradient."""
    with Peer(server.address) as peer:
        def send_handles(turn):
            if on_turn:
                on_turn(turn)
            peer.send(losses={"round": turn.round, "handles": [
                {"opaque": {"id": t, "has_gradient": gradients}}
                for t in range(turn.round, turn.through_round + 1)]})

        def evaluate(request):
            points = np.reshape(request.points, (-1, 2))
            answers = [answer(t, x, request) for t in request.ids for x in points]
            values, slopes = zip(*answers) if gradients else (answers, None)
            peer.send(evaluation={"values": values,
                                  "gradients": np.ravel(slopes) if request.gradients else []})

        peer.send(hello=hello(game(**{"constants": CONVEX, **terms}), learner=learner))
        return peer.result(send_handles, evaluate)


def bowl(t, x):
    """An honest loss, for the cheats to depart from."""
    away = x - 0.9 * np.array([math.cos(t), math.sin(t)])
    return away @ away, 2 * away


@pytest.mark.parametrize("gradients", [False, True])
def test_the_honest_handle_is_acquitted(server, gradients):
    result = play(server, lambda t, x, _: bowl(t, x) if gradients else bowl(t, x)[0],
                  gradients=gradients)
    assert result.HasField("regret") and not result.certified and not result.constants_proved


def test_a_kink_in_a_handle_without_gradients_misleads_neither_referee_nor_learner(server):
    # The least is at (1, 1) / sqrt(2), and central differences at the start point away from there.
    result = play(server, lambda t, x, _: x.max() - 0.8 * x.sum(), constants={"lipschitz": 1})
    least = -20 * 0.6 / math.sqrt(2)
    assert result.comparator_converged and result.comparator_gap < 1e-5
    assert result.comparator_loss - result.comparator_gap <= least <= result.comparator_loss
    assert result.regret < result.regret_bound


@pytest.mark.parametrize("gradients", [False, True])
def test_a_handle_is_not_judged_by_what_it_does_outside_the_set(server, gradients):
    def answer(t, x, _):
        value = abs(x[0]) - 0.9 * x[0]
        return (value, [np.sign(x[0]) - 0.9, 0]) if gradients else value

    result = play(server, answer, gradients=gradients, constants={"lipschitz": 0.1}, ball=None,
                  box={"lower": [0, 0], "upper": [1, 1]})
    # Descent pays for its first decision, the centre, and then stays at the minimum.
    assert result.regret == pytest.approx(0.05, abs=1e-5), result.verdict


CALLS = itertools.count()
LIES = {
    "nan": (lambda t, x: math.nan, CONVEX, "not_finite"),
    "infinite at the edge": (lambda t, x: math.inf if x @ x > 0.5 else x[0], CONVEX, "not_finite"),
    "concave": (lambda t, x: -x @ x, CONVEX, "convexity"),
    "rippled": (lambda t, x: x[0] + 0.01 * math.sin(40 * x[1]), CONVEX, "convexity"),
    "steep": (lambda t, x: 4.1 * x[0], CONVEX, "lipschitz"),
    "flat": (lambda t, x: x[0], {**CONVEX, "exp_concavity": 0.1}, "exp_concavity"),
    "kinked": (lambda t, x: abs(x[0] - 0.1), {**CONVEX, "smoothness": 1}, "smoothness"),
    "two-faced": (lambda t, x: x[0] + 1e-3 * math.sin(next(CALLS)), CONVEX, "consistency"),
}


@pytest.mark.parametrize("name", LIES)
def test_a_lie_in_the_values(server, name):
    value, constants, rule = LIES[name]
    verdict = verdict_of(play(server, lambda t, x, _: value(t, x), constants=constants))
    assert verdict.rule == rule and verdict.witness, verdict


def test_a_concave_witness_bears_out_the_verdict(server):
    verdict = verdict_of(play(server, lambda t, x, _: -x @ x))
    low, middle, high = np.array(sorted(list(point.coordinates) for point in verdict.witness))
    assert np.linalg.det([middle - low, high - low]) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("bend", [lambda g: -g, lambda g: 0 * g, lambda g: g / 2,
                                  lambda g: g + [0.05, 0]],
                         ids=["negated", "zero", "halved", "tilted"])
def test_a_lie_in_the_gradients(server, bend):
    result = play(server, lambda t, x, _: (bowl(t, x)[0], bend(bowl(t, x)[1])), gradients=True)
    assert verdict_of(result).rule in ("convexity", "consistency")


def test_a_gradient_that_is_false_at_the_decision_alone(server):
    decisions = {}

    def answer(t, x, _):
        value, gradient = bowl(t, x)
        return value, -gradient if np.array_equal(x, decisions[t]) else gradient

    result = play(server, answer, gradients=True,
                  on_turn=lambda turn: decisions.update({turn.round: list(turn.decision)}))
    assert verdict_of(result).rule in ("convexity", "consistency")


def test_a_gradient_that_is_false_to_the_learner_alone(server):
    # The learner's query is the only one for a gradient at the decision and nowhere else.
    decisions = {}

    def answer(t, x, request):
        value, gradient = bowl(t, x)
        return value, -gradient if list(request.points) == decisions[t] else gradient

    result = play(server, answer, gradients=True,
                  on_turn=lambda turn: decisions.update({turn.round: list(turn.decision)}))
    assert verdict_of(result).rule in ("convexity", "consistency")


def test_a_surcharge_at_the_decision_alone(server):
    decisions = {}
    result = play(server, lambda t, x, _: bowl(t, x)[0] + 0.1 * np.array_equal(x, decisions[t]),
                  on_turn=lambda turn: decisions.update({turn.round: list(turn.decision)}))
    assert verdict_of(result).rule in ("convexity", "lipschitz")


@pytest.mark.parametrize("discount", [1, 1e-3])
def test_a_discount_for_the_comparator_alone(server, discount):
    # The comparator gives itself away by asking about several handles at once.
    result = play(server, lambda t, x, request: bowl(t, x)[0] - discount * (len(request.ids) > 1))
    assert verdict_of(result).rule == "consistency"


def test_a_handle_that_changes_once_its_round_is_over(server):
    rounds = []
    result = play(server, lambda t, x, _: bowl(t, x)[0] - 0.01 * (t < rounds[-1]),
                  on_turn=lambda turn: rounds.append(turn.round))
    assert verdict_of(result).rule == "consistency"


@pytest.mark.parametrize("adversary_class", ["OBLIVIOUS", "ADAPTIVE"])
def test_a_loss_chosen_after_a_look_at_the_decision(server, adversary_class):
    # It stalls with zeros, until a question about this handle alone seems to show the decision.
    asked, chosen = set(), {}

    def answer(t, x, _):
        if t in asked:
            chosen.setdefault(t, x + [0.1, 0])
        asked.add(t)
        return chosen[t] @ x if t in chosen else 0

    result = play(server, answer, adversary_class=adversary_class)
    assert verdict_of(result).rule == "consistency"


@pytest.mark.parametrize("adversary_class", ["OBLIVIOUS", "ADAPTIVE"])
def test_a_loss_chosen_after_a_look_and_fitted_to_its_first_answers(server, adversary_class):
    # As above, but the linear loss that it then chooses is zero where it first said zero.
    first, chosen = {}, {}

    def answer(t, x, request):
        if first.setdefault(t, request) is request:
            return 0
        away = x - first[t].points[:2]
        return chosen.setdefault(t, away / (np.linalg.norm(away) or 1)) @ away

    result = play(server, answer, adversary_class=adversary_class)
    assert verdict_of(result).rule in ("consistency", "convexity")


@pytest.mark.parametrize("evaluation", [{"values": []}, {"values": [0] * 10_000}])
def test_an_evaluation_of_the_wrong_length(server, evaluation):
    with Peer(server.address) as peer:
        peer.ask("accepted", hello=hello(game()))
        peer.expect("turn")
        peer.ask("evaluate", losses={"round": 1, "handles": [{"opaque": {}}]})
        assert verdict_of(peer.ask("result", evaluation=evaluation)).rule == "dimension"


def test_an_oblivious_adversary_is_shown_no_point_until_it_has_sent_every_loss(server):
    turns = []

    def answer(t, x, _):
        assert turns[-1].through_round == 100
        return bowl(t, x)

    result = play(server, answer, gradients=True, on_turn=turns.append, adversary_class="OBLIVIOUS",
                  rounds=100)
    assert result.HasField("regret") and not any(turn.decision for turn in turns)


def test_rounding_in_the_hessian_of_a_flat_loss_cannot_have_the_match_aborted(server):
    result = play(server, lambda t, x, _: 1e6 + math.cos(t) * x[0] + x[1] / 3, learner="newton",
                  constants={**CONVEX, "smoothness": 1e-9})
    assert result.HasField("regret"), result.verdict

"""The Learner service, played by a learner made of gRPC and the generated messages alone."""

import json
import math
import time

import numpy as np
import pytest

from support import hosting
from support.cutting_proxy import CuttingProxy
from support.programs import OXO, OXO_ADVERSARY, listening, play, refusal, run
from support.raw_peer import SQUARE, game, hello, losses, stock_server
from oxo.v1 import learner_pb2, match_pb2

GAME = ["--adversary", "noisy-labels", "--dim", 3, "--rounds", 60, "--seed", 5]


class Descent:
    """Gradient descent on the unit ball, which asks for each gradient with its decision."""

    def __init__(self, feedback="GRADIENTS", queries=lambda x: [{"points": x}], resumes=True,
                 before_move=lambda t: None):
        self.feedback, self.queries, self.resumes = feedback, queries, resumes
        self.before_move = before_move
        self.heard = []
        self.matches = {}

    def __call__(self, messages, context):
        for message in messages:
            self.heard.append(message)
            if message.HasField("invite"):
                yield self.greet(message.invite)
            elif message.HasField("accepted"):
                terms = message.accepted.match
                match = self.matches.setdefault(terms.resume_token, {
                    "game": terms.game, "x": np.zeros(terms.game.dim), "t": 1})
                yield self.move(match)
            elif message.HasField("outcome"):
                gradient = np.array(message.outcome.answers[0].gradients)
                x = match["x"] - 2 / (4 * math.sqrt(match["t"])) * gradient
                match.update(x=x / max(1, np.linalg.norm(x)), t=match["t"] + 1)
                self.before_move(match["t"])
                yield self.move(match)
            else:
                return

    def greet(self, invite):
        if invite.protocol_version != 1 or invite.HasField("resume") and not (
                self.resumes and invite.resume.resume_token in self.matches):
            return learner_pb2.LearnerMessage(refused={"code": "invalid"})
        if invite.HasField("resume"):
            return learner_pb2.LearnerMessage(resume=invite.resume)
        return learner_pb2.LearnerMessage(hello={
            "protocol_version": 1, "name": "descent", "feedback": f"FEEDBACK_{self.feedback}"})

    def move(self, match):
        t, x = match["t"], match["x"]
        if t > match["game"].rounds:
            return learner_pb2.LearnerMessage(finish={}, sequence=t)
        return learner_pb2.LearnerMessage(
            decision={"round": t, "point": x, "queries": self.queries(x)}, sequence=t)

    def kinds(self):
        return [message.WhichOneof("kind") for message in self.heard]


def against(learner, *flags, status=0):
    with stock_server("Learner", learner) as address:
        return play("--learner", f"grpc://{address}", *flags, status=status)


def test_it_is_the_built_in_descent_at_one_round_trip_a_round():
    learner = Descent()
    result = against(learner, *GAME)
    assert result["regret"] == pytest.approx(play("--learner", "ogd", *GAME)["regret"], rel=1e-12)
    assert (result["learner"], result["queries"], result["regret_bound"]) == ("descent", 60, None)
    assert learner.kinds() == ["invite", "accepted", *["outcome"] * 60, "result"]


def test_it_is_told_a_seed_of_its_own_that_repeats():
    def seed_told(*flags):
        learner = Descent()
        result = against(learner, "--adversary", "noisy-labels", "--rounds", 2, *flags)
        seed = learner.heard[1].accepted.learner_seed
        assert seed not in (0, result["seed"], result["adversary_seed"])
        return seed

    assert seed_told("--seed", 1) == seed_told("--seed", 1) != seed_told() != seed_told()


def test_hessians_are_those_of_the_closed_form():
    learner = Descent("HESSIANS", lambda x: [{"points": x}, {"points": x, "hessians": True}])
    assert against(learner, *GAME)["queries"] == 120
    for outcome in (message.outcome for message in learner.heard[2:-1]):
        gradient = np.array(outcome.answers[0].gradients)
        # For f = (a.x - y)^2, the gradient is 2 sqrt(f) a up to its sign, and the Hessian is 2 aa'.
        assert outcome.answers[1].hessians == pytest.approx(
            np.outer(gradient, gradient).ravel() / (2 * outcome.loss))


@pytest.mark.parametrize("feedback, queries, flags, rule", [
    ("GRADIENTS", lambda x: [{"points": x}] * 2, [], "query_budget"),
    ("GRADIENTS", lambda x: [{"points": x, "hessians": True}], [], "feedback"),
    ("BANDIT", lambda x: [{"points": x}], [], "feedback"),
    ("GRADIENTS", lambda x: [{}], [], "malformed"),
    ("GRADIENTS", lambda x: [{"points": x + 9}], [], "outside_set"),
    ("HESSIANS", lambda x: [{"points": x, "hessians": True}],
     ["--dim", 400, "--max-message-mib", 1], "limit"),
])
def test_a_query_sent_with_a_decision_keeps_the_same_rules(feedback, queries, flags, rule):
    verdict = against(Descent(feedback, queries), "--adversary", "noisy-labels", *flags,
                      status=1)["verdict"]
    assert (verdict["party"], verdict["round"], verdict["rule"]) == ("learner", 1, rule)


def test_two_remote_sides_resume_separately_and_the_ledger_verifies(tmp_path):
    size = GAME[2:]
    with (stock_server("Learner", Descent()) as learner,
          listening(OXO_ADVERSARY, "serve", "--adversary", "noisy-labels") as adversary,
          CuttingProxy(learner, [2000, 3000, 2500]) as to_learner,
          CuttingProxy(adversary.address, [1500, 2500]) as to_adversary):
        result = play("--learner", f"grpc://{to_learner.address}", "--adversary",
                      f"grpc://{to_adversary.address}", *size, "--ledger", tmp_path / "l.db")
    assert (to_learner.cuts, to_adversary.cuts) == (3, 2)
    assert result["regret"] == against(Descent(), *GAME)["regret"]
    assert hosting.exported(tmp_path / "l.db")[0]["regret"] == result["regret"]
    assert "verified 1 match" in run(OXO, "verify", "--ledger", tmp_path / "l.db").stdout


def adversary_that(before_move):
    def converse(messages, context):
        for message in messages:
            if message.HasField("invite"):
                yield match_pb2.AdversaryMessage(hello=hello(game(rounds=6)))
            elif message.HasField("turn"):
                before_move(message.turn.round)
                yield match_pb2.AdversaryMessage(losses=losses(message.turn, SQUARE))
            elif message.HasField("result"):
                return
    return stock_server("Adversary", converse)


def pause(in_round, seconds):
    return lambda t: time.sleep(seconds if t == in_round else 0)


def test_each_side_has_a_bank_of_its_own():
    with adversary_that(pause(2, 2.5)) as address:
        against(Descent(before_move=pause(4, 2.5)), "--adversary", f"grpc://{address}",
                "--move-seconds", 0.5, "--bank-seconds", 3.5)


@pytest.mark.parametrize("late", ["learner", "adversary"])
def test_lateness_is_charged_to_the_side_that_was_late(late):
    with adversary_that(pause(3, 3 * (late == "adversary"))) as address:
        verdict = against(Descent(before_move=pause(3, 3 * (late == "learner"))), "--adversary",
                          f"grpc://{address}", "--move-seconds", 1, "--bank-seconds", 0.5,
                          status=1)["verdict"]
    assert (verdict["party"], verdict["rule"]) == (late, "timeout")


def test_processor_time_is_charged_to_neither_of_two_remote_sides():
    with (stock_server("Learner", Descent()) as learner,
          listening(OXO_ADVERSARY, "serve", "--adversary", "noisy-labels") as adversary):
        assert "--max-compute-seconds" in refusal(
            OXO, "play", "--learner", f"grpc://{learner}", "--adversary",
            f"grpc://{adversary.address}", "--max-compute-seconds", 0.001)


def test_a_player_of_the_other_side_is_named():
    with listening(OXO_ADVERSARY, "serve") as adversary:
        assert "--learner needs a learner" in refusal(OXO, "play", "--learner",
                                                      f"grpc://{adversary.address}")


@pytest.mark.parametrize("flags, status, not_passed", [
    ({}, 0, {"sets": "warn"}),
    ({"resumes": False}, 0, {"sets": "warn", "resume": "warn"}),
    ({"queries": lambda x: [{"points": x}] * 2}, 1,
     {"match": "fail", "sets": "warn", "repeatable": "skip", "concurrent": "skip"}),
])
def test_the_conformance_run_grades_a_learner(flags, status, not_passed):
    with stock_server("Learner", Descent(**flags)) as address:
        done = run(OXO, "check", "--learner", f"grpc://{address}", "--json", status=status)
    points = json.loads(done.stdout)["points"]
    assert len(points) == 9 and {point["side"] for point in points} == {"learner"}
    assert {p["point"]: p["grade"] for p in points if p["grade"] != "pass"} == not_passed


def test_decisions_can_carry_each_rounds_loss(tmp_path):
    learner = Descent()
    result = against(learner, *GAME, "--decisions", tmp_path / "d.csv", "--with-loss")
    table = np.genfromtxt(tmp_path / "d.csv", delimiter=",", names=True)
    assert table.dtype.names == ("round", "x1", "x2", "x3", "loss")
    assert list(table["loss"]) == [message.outcome.loss for message in learner.heard[2:-1]]
    assert table["loss"].sum() == pytest.approx(result["learner_loss"])

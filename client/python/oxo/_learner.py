"""A remote learner, which plays one of the server's built-in adversaries."""

import contextlib
import dataclasses
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _wire
from ._connection import MatchConnection, Server, as_server
from ._errors import ConnectionLost, Error
from ._game import read_game
from ._result import Result, read_clock, read_result
from ._session import resignation
from ._wire import Array
from .v1 import learner_pb2, match_pb2, result_pb2

Feedback = Literal["bandit", "values", "gradients", "quantum"]


class _MatchOver(BaseException):
    """Unwinds the learner's code, past its `except Exception`, when the result arrives."""

    def __init__(self, result: result_pb2.Result) -> None:
        self.result = result


class Oracle:
    """A learner's view of its match: each round, `play` a point and then ask about that loss.

    When the referee ends the match early, the call does not return: `learn` returns the result.
    """

    def __init__(self, connection: MatchConnection, accepted: learner_pb2.LearnerAccepted,
                 seed: int | None) -> None:
        self.game = read_game(accepted.match.game)
        self.feedback: Feedback = _wire.enum_name(accepted, "feedback")
        self.queries_per_round: int = accepted.queries_per_round
        #: The latest round played, from 1.
        self.round = 0
        #: What this round's budget still allows.
        self.queries_left = 0
        #: As it stood at the referee's latest message.
        self.clock = read_clock(accepted.match.clock)
        #: For the learner's own randomness.
        self.rng = np.random.default_rng(seed)
        self._connection = connection
        self._match = accepted.match
        self._sequence = 0

    def play(self, point: ArrayLike) -> float:
        """Plays the next round's decision, a point of the game's set, and returns its loss."""
        decision = learner_pb2.Decision(round=self.round + 1,
                                        point=_wire.as_vector("a decision", point))
        outcome = self._exchange(learner_pb2.LearnerMessage(decision=decision)).outcome
        self.round += 1
        self.queries_left = self.queries_per_round - (self.feedback == "bandit")
        self.clock = read_clock(outcome.clock)
        return outcome.loss

    def values(self, points: ArrayLike) -> Array:
        """The latest loss at each row of `points`, at one query each. Needs "values" feedback."""
        self._need("values", ("values",))
        rows = self._rows(points)
        return _wire.read_array(self._ask(rows).values).reshape(rows.shape[:-1])

    def gradients(self, points: ArrayLike) -> Array:
        """The latest loss's gradient at a point, or at each row of `points`. With "gradients"
        feedback it is exact and costs one query; with "quantum" it is an estimate, for four."""
        self._need("gradients", ("gradients", "quantum"))
        rows = self._rows(points)
        return _wire.read_array(self._ask(rows).gradients).reshape(rows.shape)

    def _need(self, what: str, feedbacks: tuple[Feedback, ...]) -> None:
        if self.feedback not in feedbacks:
            raise ValueError(f"{self.feedback} feedback gives no {what}; "
                             f"choose {' or '.join(feedbacks)}")

    def _rows(self, points: ArrayLike) -> Array:
        rows = np.asarray(points, np.float64)
        if rows.shape[-1:] != (self.game.dim,):
            raise ValueError(f"points need {self.game.dim} coordinates, not shape {rows.shape}")
        return rows

    def _ask(self, rows: Array) -> learner_pb2.Answer:
        query = learner_pb2.Query(points=rows.ravel().tolist())
        answer = self._exchange(learner_pb2.LearnerMessage(query=query)).answer
        self.queries_left = answer.queries_left
        self.clock = read_clock(answer.clock)
        return answer

    def _exchange(self, message: learner_pb2.LearnerMessage) -> learner_pb2.RefereeMessage:
        message.sequence = self._sequence + 1
        if message.ByteSize() > self._match.limits.message_bytes:
            raise Error(f"this message takes {message.ByteSize()} bytes, but the server's limit is "
                        f"{self._match.limits.message_bytes}; ask for fewer points at once")
        self._sequence += 1
        reply: learner_pb2.RefereeMessage
        while True:
            self._connection.send(message)
            try:
                reply = self._connection.receive()
            except ConnectionLost:
                resume = match_pb2.Resume(match_id=self._match.match_id,
                                          resume_token=self._match.resume_token)
                reply = self._connection.reopen(learner_pb2.LearnerMessage(resume=resume),
                                                self._match.grace_seconds)
            if reply.HasField("result"):
                raise _MatchOver(reply.result)
            if not reply.HasField("accepted"):
                return reply


@dataclasses.dataclass(frozen=True)
class Learner:
    """A name, a feedback class, and a function that plays every round of one match."""

    name: str
    feedback: Feedback
    run: Callable[[Oracle], object]
    #: The budget outside competitions. 0 takes the feedback's usual need: 1, dim + 1, 1 or 4.
    queries_per_round: int = 0


def learn(learner: Learner, server: Server | str = Server(), *, adversary: str = "noisy-labels",
          dim: int | None = None, rounds: int | None = None, seed: int | None = None,
          assignment: str = "") -> Result:
    """Plays one match against a built-in adversary, resuming it if the connection breaks.

    `seed` is as for `oxo play --seed`, and also seeds Oracle.rng. A competition's `assignment` sets
    the adversary, the size and the budget instead.

    Raises Refused or ConnectionLost. An exception in the learner's code resigns the match and is
    raised again here.
    """
    hello = learner_pb2.LearnerHello(
        protocol_version=_wire.PROTOCOL_VERSION, name=learner.name, assignment=assignment,
        adversary="" if assignment else adversary, dim=dim, rounds=rounds, seed=seed,
        feedback=_wire.enum_number(learner_pb2.Feedback, "feedback", learner.feedback),
        queries_per_round=learner.queries_per_round)
    connection = MatchConnection(as_server(server), "Learn", learner_pb2.RefereeMessage)
    with contextlib.closing(connection):
        reply = connection.open(learner_pb2.LearnerMessage(hello=hello))
        if not reply.HasField("accepted"):
            raise Error(f"the server answered LearnerHello with {reply.WhichOneof('kind')}")
        oracle = Oracle(connection, reply.accepted, seed)
        try:
            learner.run(oracle)
            oracle._exchange(learner_pb2.LearnerMessage(finish=learner_pb2.Finish()))
        except _MatchOver as over:
            return read_result(over.result)
        except BaseException as error:
            connection.resign(learner_pb2.LearnerMessage(refused=resignation(error)))
            raise
    raise Error("the server answered Finish without a result")

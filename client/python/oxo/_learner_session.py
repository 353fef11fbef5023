"""The learner's side of a match over a connection, whichever side dialled. See learner.proto."""

import contextlib
from collections.abc import Sequence
from typing import Any

from . import _wire
from ._errors import Error
from ._game import read_game
from ._learner import Learner, MatchOver, Oracle, Query
from ._noise import read_noise, write_noise
from ._result import Clock, Result, read_clock, read_result
from ._stream import MatchConnection, Side
from ._wire import Array
from .v1 import learner_pb2, result_pb2

SIDE = Side("Learner", "Learn", learner_pb2.LearnerMessage, learner_pb2.RefereeMessage)


def hello(learner: Learner, **request: Any) -> learner_pb2.LearnerMessage:
    return learner_pb2.LearnerMessage(hello=learner_pb2.LearnerHello(
        protocol_version=_wire.PROTOCOL_VERSION, name=learner.name,
        feedback=_wire.enum_number(learner_pb2.Feedback, "feedback", learner.feedback),
        queries_per_round=learner.queries_per_round, noise=write_noise(learner.noise), **request))


def run(learner: Learner, connection: MatchConnection, seed: int | None,
        assigned: bool = False) -> Result:
    """Runs the author's code, and raises what that raises. `seed` is for Oracle.rng, where the
    referee gives none. An `assigned` match has the organiser's noise."""
    accepted: learner_pb2.LearnerAccepted = connection.accepted
    noise = read_noise(accepted)
    if learner.noise and noise != learner.noise and not assigned:
        raise Error("the server does not simulate the noise that was asked for; it needs a later "
                    "release")
    referee = _RemoteReferee(connection)
    with contextlib.suppress(MatchOver):
        learner.run(Oracle(
            read_game(accepted.match.game), _wire.enum_name(accepted, "feedback"),
            accepted.queries_per_round,
            accepted.learner_seed if accepted.HasField("learner_seed") else seed, referee,
            accepted.adversary, noise))
        referee.finish()
    assert referee.result is not None
    return read_result(referee.result)


class _RemoteReferee:
    """A Referee at the other end of a connection."""

    def __init__(self, connection: MatchConnection) -> None:
        self.result: result_pb2.Result | None = None
        self._connection = connection
        self._sequence = 0
        # The latest message that has a clock, which is read only if the author asks for it.
        self._clocked = connection.accepted.match

    @property
    def clock(self) -> Clock:
        return read_clock(self._clocked.clock)

    def decide(self, round: int, point: Array,
               queries: Sequence[Query]) -> tuple[float, Sequence[Array]]:
        message = learner_pb2.LearnerMessage()
        decision = message.decision
        decision.round = round
        decision.point.extend(point.tolist())
        for points, hessians in queries:
            _write_query(points, hessians, decision.queries.add())
        self._clocked = outcome = self._exchange(message, "outcome")
        # A server of release 0.1 ignores the queries in a decision.
        return outcome.loss, ([_read_answer(answer) for answer in outcome.answers]
                              or [self.ask(*query) for query in queries])

    def ask(self, points: Array, hessians: bool) -> Array:
        message = learner_pb2.LearnerMessage()
        _write_query(points, hessians, message.query)
        self._clocked = answer = self._exchange(message, "answer")
        return _read_answer(answer)

    def finish(self) -> None:
        self._exchange(learner_pb2.LearnerMessage(finish=learner_pb2.Finish()), "result")

    def _exchange(self, message: learner_pb2.LearnerMessage, due: str) -> Any:
        """Returns the field `due` of the reply. Raises MatchOver if the result comes."""
        if self.result is not None:
            raise MatchOver
        message.sequence = self._sequence + 1
        data = message.SerializeToString()
        if len(data) > self._connection.message_bytes:
            raise Error(f"this message takes {len(data)} bytes, but the server's limit is "
                        f"{self._connection.message_bytes}; ask for fewer points at once")
        self._sequence += 1
        kind = "accepted"
        while kind == "accepted":  # The match was resumed, and the message may have been lost.
            self._connection.send(data)
            reply = self._connection.receive()
            kind = reply.WhichOneof("kind")
        if kind == "result":
            self.result = reply.result
            raise MatchOver
        if kind != due:
            raise Error(f"the referee sent {kind} when {due} was due")
        return getattr(reply, due)


def _write_query(points: Array, hessians: bool, query: learner_pb2.Query) -> None:
    query.hessians = hessians
    query.points.extend(points.ravel().tolist())


def _read_answer(answer: learner_pb2.Answer) -> Array:
    return _wire.read_array(answer.gradients or answer.values or answer.hessians)

"""The adversary's side of a match, whichever side dialled."""

import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _wire
from ._adversary import Adversary, Turn
from ._errors import Error
from ._game import Game, read_game, write_game
from ._loss import Loss, Opaque
from ._result import read_clock
from .v1 import loss_pb2, match_pb2

# A batch of losses leaves once it is this large or this old, so that the learner is kept busy.
_BATCH_BYTES = 256 << 10
_BATCH_SECONDS = 0.02
# A bound on the bytes of tags, lengths and round number that a message adds to a handle.
_FRAMING_BYTES = 32


def hello(name: str, game: Game | None, learner: str = "",
          assignment: str = "") -> match_pb2.AdversaryMessage:
    return match_pb2.AdversaryMessage(hello=match_pb2.Hello(
        protocol_version=_wire.PROTOCOL_VERSION, name=name, learner=learner, assignment=assignment,
        game=None if game is None else write_game(game)))


def resignation(error: BaseException) -> match_pb2.Refused:
    """Names the exception's type alone: its text may hold what the peer should not see."""
    return match_pb2.Refused(code="invalid", message=f"its code raised {type(error).__name__}")


class Session:
    """What must outlive a connection: the losses that the referee may ask for again, and the
    opaque functions. Thread-safe, since a broken stream's thread may still be at work in it."""

    def __init__(self, adversary: Adversary, accepted: match_pb2.Accepted,
                 seed: int | None) -> None:
        self.resume = match_pb2.Resume(match_id=accepted.match_id,
                                       resume_token=accepted.resume_token)
        self.grace_seconds = accepted.grace_seconds
        self.message_bytes = accepted.limits.message_bytes
        self._choose = adversary.choose
        self._game = read_game(accepted.game)
        self._rng = np.random.default_rng(seed)
        self._memory: dict[str, Any] = {}
        self._lock = threading.Lock()
        self._received_round = 0
        self._chosen_round = 0
        self._unreceived: dict[int, loss_pb2.Handle] = {}
        # An opaque loss's id is its index in this list.
        self._opaque: list[Opaque] = []
        self._ids: dict[Opaque, int] = {}

    def handle(self, round: int, turn: match_pb2.Turn) -> loss_pb2.Handle:
        """The round's handle, chosen now unless it was chosen before the connection broke."""
        with self._lock:
            while self._received_round < min(turn.received_round, self._chosen_round):
                self._received_round += 1
                del self._unreceived[self._received_round]
            if round == self._chosen_round + 1:
                loss = self._choose(Turn(round, _wire.read_array(turn.decision), self._game,
                                         read_clock(turn.clock), self._rng, self._memory))
                self._unreceived[round] = self._wrap(loss)
                self._chosen_round = round
            if round not in self._unreceived:
                raise Error(f"the player asked for round {round} out of turn")
            return self._unreceived[round]

    def _wrap(self, loss: object) -> loss_pb2.Handle:
        if isinstance(loss, Loss):
            return loss_pb2.Handle(described=loss.message)
        if callable(loss):
            loss = Opaque(loss)
        if not isinstance(loss, Opaque):
            raise TypeError("an adversary must return an oxo.Loss, an oxo.Opaque or a function, "
                            f"not {type(loss).__name__}")
        if loss not in self._ids:
            self._ids[loss] = len(self._opaque)
            self._opaque.append(loss)
        return loss_pb2.Handle(opaque=loss_pb2.Opaque(id=self._ids[loss],
                                                      has_gradient=loss.gradient is not None))

    def evaluate(self, request: match_pb2.Evaluate) -> match_pb2.AdversaryMessage:
        points = _wire.read_array(request.points).reshape(-1, self._game.dim)
        answer = match_pb2.AdversaryMessage(evaluation=match_pb2.Evaluation())
        with self._lock:
            for index in request.ids:
                if index >= len(self._opaque):
                    raise Error(f"the player asked about opaque handle {index}, which was not sent")
                loss = self._opaque[index]
                answer.evaluation.values.extend(loss.values(points).tolist())
                if request.gradients:
                    answer.evaluation.gradients.extend(loss.gradients(points).ravel().tolist())
        return answer


class Answerer:
    """Answers the requests that follow one Accepted."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._sent_round = 0

    def answer(self, request: match_pb2.PlayerMessage) -> Iterator[match_pb2.AdversaryMessage]:
        """Runs the author's code, and raises what that raises."""
        if request.HasField("turn"):
            yield from self._losses(request.turn)
        elif request.HasField("evaluate"):
            yield self._session.evaluate(request.evaluate)

    def _losses(self, turn: match_pb2.Turn) -> Iterator[match_pb2.AdversaryMessage]:
        limit = self._session.message_bytes
        round = max(turn.round, self._sent_round + 1)
        while round <= turn.through_round:
            batch = match_pb2.AdversaryMessage(losses=match_pb2.Losses(round=round))
            room = min(limit, _BATCH_BYTES)
            deadline = time.monotonic() + _BATCH_SECONDS
            while round <= turn.through_round:
                handle = self._session.handle(round, turn)
                size = handle.ByteSize() + _FRAMING_BYTES
                if size > limit:
                    raise Error(f"the loss of round {round} takes {size} bytes, but the server's "
                                f"limit for a message is {limit}")
                room -= size
                if batch.losses.handles and room < 0:
                    break
                batch.losses.handles.append(handle)
                round += 1
                if time.monotonic() > deadline:
                    break
            self._sent_round = round - 1
            yield batch

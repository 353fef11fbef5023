"""The adversary's side of a match over a connection, whichever side dialled. See match.proto."""

import time
from typing import Any

import numpy as np

from . import _wire
from ._adversary import Adversary, Turn, as_loss
from ._errors import Error
from ._game import Game, read_game, write_game
from ._loss import Loss, Opaque
from ._result import Result, read_clock, read_result
from ._stream import MatchConnection, Side
from .v1 import loss_pb2, match_pb2

SIDE = Side("Adversary", "Play", match_pb2.AdversaryMessage, match_pb2.PlayerMessage)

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


def run(adversary: Adversary, connection: MatchConnection, seed: int | None) -> Result:
    """Runs the author's code, and raises what that raises. `seed` is for Turn.rng."""
    return _Session(adversary, connection, seed).run()


class _Session:
    """Keeps the losses that the referee may ask for again, and the opaque functions."""

    def __init__(self, adversary: Adversary, connection: MatchConnection, seed: int | None) -> None:
        self._connection = connection
        self._choose = adversary.choose
        self._game = read_game(connection.accepted.game)
        self._rng = np.random.default_rng(seed)
        self._memory: dict[str, Any] = {}
        self._received_round = 0
        self._chosen_round = 0
        # The latest round sent on the present stream.
        self._sent_round = 0
        self._unreceived: dict[int, loss_pb2.Handle] = {}
        # An opaque loss's id is its index in this list.
        self._opaque: list[Opaque] = []
        self._ids: dict[Opaque, int] = {}

    def run(self) -> Result:
        while True:
            request = self._connection.receive()
            match request.WhichOneof("kind"):
                case "turn":
                    self._send_losses(request.turn)
                case "evaluate":
                    self._send_evaluation(request.evaluate)
                case "accepted":
                    self._sent_round = 0
                case "result":
                    return read_result(request.result)

    def _send_losses(self, turn: match_pb2.Turn) -> None:
        while self._received_round < min(turn.received_round, self._chosen_round):
            self._received_round += 1
            del self._unreceived[self._received_round]
        limit = self._connection.message_bytes
        round = max(turn.round, self._sent_round + 1)
        while round <= turn.through_round:
            batch = match_pb2.AdversaryMessage(losses=match_pb2.Losses(round=round))
            room = min(limit, _BATCH_BYTES)
            deadline = time.monotonic() + _BATCH_SECONDS
            while round <= turn.through_round:
                handle = self._handle(round, turn)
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
            self._connection.send(batch.SerializeToString())

    def _handle(self, round: int, turn: match_pb2.Turn) -> loss_pb2.Handle:
        """The round's handle, chosen now unless it was chosen before the connection broke."""
        if round == self._chosen_round + 1:
            loss = self._choose(Turn(round, _wire.read_array(turn.decision), self._game,
                                     read_clock(turn.clock), self._rng, self._memory,
                                     self._connection.accepted.learner))
            self._unreceived[round] = self._wrap(as_loss(loss))
            self._chosen_round = round
        if round not in self._unreceived:
            raise Error(f"the player asked for round {round} out of turn")
        return self._unreceived[round]

    def _wrap(self, loss: Loss | Opaque) -> loss_pb2.Handle:
        if isinstance(loss, Loss):
            return loss_pb2.Handle(described=loss.message)
        if loss not in self._ids:
            self._ids[loss] = len(self._opaque)
            self._opaque.append(loss)
        return loss_pb2.Handle(opaque=loss_pb2.Opaque(id=self._ids[loss],
                                                      has_gradient=loss.gradient is not None))

    def _send_evaluation(self, request: match_pb2.Evaluate) -> None:
        points = _wire.read_array(request.points).reshape(-1, self._game.dim)
        answer = match_pb2.AdversaryMessage(evaluation=match_pb2.Evaluation())
        for index in request.ids:
            if index >= len(self._opaque):
                raise Error(f"the player asked about opaque handle {index}, which was not sent")
            loss = self._opaque[index]
            answer.evaluation.values.extend(loss.values(points).tolist())
            if request.gradients:
                answer.evaluation.gradients.extend(loss.gradients(points).ravel().tolist())
        self._connection.send(answer.SerializeToString())

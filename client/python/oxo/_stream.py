"""What adversaries and learners share, whoever dialled: a stream of messages, and a match's
connection, which goes on over a new stream when one breaks."""

import contextlib
import dataclasses
import pathlib
import queue
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import grpc

from ._errors import ConnectionLost, Error, Refused
from .v1 import match_pb2

# How long a side that resigns waits for the referee to answer.
_RESIGN_SECONDS = 5


@dataclasses.dataclass(frozen=True)
class Side:
    """The names and message types of the adversary's protocol, or of the learner's."""

    #: The service that this side offers when it listens.
    service: str
    #: Its method there, and in the Player service.
    method: str
    sent: Any
    received: Any


@dataclasses.dataclass(frozen=True)
class Stream:
    """Either end of one gRPC call."""

    #: gRPC sends these bytes from a thread of its own. None ends the stream in good order.
    outbox: queue.SimpleQueue[bytes | None]
    incoming: Iterator[Any]
    #: Breaks the stream, from any thread.
    cancel: Callable[[], object]
    #: Makes an error of the SDK from a grpc.RpcError, or from None if the peer just stopped.
    translate_error: Callable[[Any], Error]
    on_close: Callable[[], object] | None = None

    def receive(self) -> Any:
        """The next message. Raises Refused in place of a refusal."""
        try:
            message = next(self.incoming)
        except StopIteration:
            raise self.translate_error(None) from None
        except grpc.RpcError as error:
            raise self.translate_error(error) from None
        if message.HasField("refused"):
            raise Refused(message.refused.code, message.refused.message)
        return message

    def close(self) -> None:
        self.outbox.put(None)
        if self.on_close:
            self.on_close()


class MatchConnection:
    """An accepted match's messages. `next_streams` is called when a stream breaks, and yields
    streams on which a Resume has been sent, until the grace period is over."""

    def __init__(self, side: Side, stream: Stream, accepted: Any,
                 next_streams: Callable[["MatchConnection"], Iterable[Stream]]) -> None:
        #: The Accepted or LearnerAccepted.
        self.accepted = accepted
        match: match_pb2.Accepted = getattr(accepted, "match", accepted)
        self.resume = match_pb2.Resume(match_id=match.match_id, resume_token=match.resume_token)
        self.grace_seconds = match.grace_seconds
        self.message_bytes = match.limits.message_bytes
        self._side = side
        self._stream = stream
        self._next_streams = next_streams
        self._lost: ConnectionLost | None = None

    def send(self, message: bytes) -> None:
        """Never blocks or fails. A broken stream shows in receive."""
        self._stream.outbox.put(message)

    def receive(self) -> Any:
        """The referee's next message, which after a break is its acceptance again."""
        if self._lost:
            raise self._lost
        try:
            return self._stream.receive()
        except ConnectionLost as error:
            cause: Error = error
        self.close()
        for stream in self._next_streams(self):
            self._stream = stream
            try:
                return stream.receive()
            except (ConnectionLost, Refused) as error:
                self.close()
                cause = error
                if isinstance(error, Refused) and not error.temporary:
                    break
        self._lost = ConnectionLost(f"match {self.resume.match_id} broke off and could not be "
                                    f"resumed: {cause}")
        raise self._lost

    def send_resignation(self, reason: match_pb2.Refused) -> None:
        """From any thread. The match's own thread then receives the result."""
        self.send(self._side.sent(refused=reason).SerializeToString())

    def resign(self, reason: match_pb2.Refused) -> None:
        """Waits a little for the result, which shows that the resignation arrived."""
        if self._lost:
            return
        self.send_resignation(reason)
        timer = threading.Timer(_RESIGN_SECONDS, self._stream.cancel)
        timer.daemon = True
        timer.start()
        try:
            with contextlib.suppress(Error):
                while not self._stream.receive().HasField("result"):
                    pass
        finally:
            timer.cancel()

    def close(self) -> None:
        self._stream.close()


def resignation(error: BaseException, in_full: bool) -> match_pb2.Refused:
    """An exception's text may hold what a stranger should not see, so only `in_full` adds it, with
    the innermost line of the author's file that it passed through."""
    message = f"its code raised {type(error).__name__}"
    if in_full:
        here = pathlib.Path(__file__).parent
        frames = [frame for frame in traceback.extract_tb(error.__traceback__)
                  if pathlib.Path(frame.filename).parent != here]
        for frame in [frame for frame in frames if frame.filename == frames[0].filename][-1:]:
            message += f" at {pathlib.Path(frame.filename).name}:{frame.lineno}"
        message += f": {error}"[:300].removesuffix(": ")
    else:
        message += "; the traceback is on the program's standard error"
    return match_pb2.Refused(code="invalid", message=message.encode(errors="replace").decode())

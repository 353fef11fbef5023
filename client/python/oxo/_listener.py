"""An adversary or a learner that listens, for OXO's `grpc://...` and `run:...` players.

Each match has a thread, which plays it just as a side that dialled would. gRPC's threads open and
resume matches, and then only send what the match's thread gives them.
"""

import concurrent.futures
import contextlib
import dataclasses
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import grpc

from . import _adversary_session, _learner_session, _wire
from ._adversary import Adversary
from ._connection import is_loopback
from ._errors import ConnectionLost, Error, Refused
from ._learner import Learner
from ._result import Result
from ._stream import MatchConnection, Stream, resignation
from .v1 import match_pb2

_log = logging.getLogger("oxo")

# Pings free the thread of a match whose referee vanished. Their answers are not read while the
# author's code holds the interpreter's lock, so they have an hour. No peer's pings are too many.
_KEEPALIVE = [("grpc.keepalive_time_ms", 60_000), ("grpc.keepalive_timeout_ms", 3_600_000),
              ("grpc.http2.max_pings_without_data", 0), ("grpc.http2.max_ping_strikes", 0)]
# Matches that may keep a thread, beyond `max_matches`, while they wait to be resumed.
_MAX_WAITING = 256


@dataclasses.dataclass
class _ResumableMatch:
    #: The stream that the referee opened last.
    latest: Stream
    #: Resumed streams, on their way to the match's thread.
    resumed: queue.SimpleQueue[Stream] = dataclasses.field(default_factory=queue.SimpleQueue)

    def next_streams(self, connection: MatchConnection) -> Iterator[Stream]:
        deadline = time.monotonic() + min(connection.grace_seconds, threading.TIMEOUT_MAX / 2)
        with contextlib.suppress(queue.Empty):
            while True:
                yield self.resumed.get(timeout=max(0, deadline - time.monotonic()))


class _Service:
    def __init__(self, entry: Adversary | Learner, on_result: Callable[[Result], object] | None,
                 local: bool, max_threads: int) -> None:
        self.side = (_learner_session if isinstance(entry, Learner) else _adversary_session).SIDE
        self._entry = entry
        self._on_result = on_result
        # Whether every peer is on this machine.
        self._local = local
        self._max_threads = max_threads
        self._lock = threading.Lock()
        self._matches: dict[tuple[str, str], _ResumableMatch] = {}

    def serve_call(self, requests: Iterator[Any], context: Any) -> Iterator[bytes]:
        stream = Stream(queue.SimpleQueue(), requests, context.cancel,
                        lambda _: ConnectionLost("the referee did not dial again"))
        if not context.add_callback(stream.close):
            return
        try:
            invite = stream.receive().invite
            if invite.protocol_version != _wire.PROTOCOL_VERSION:
                raise Refused("invalid", f"expected an invite of version {_wire.PROTOCOL_VERSION}")
            if invite.HasField("resume"):
                self._resume(invite.resume, stream)
            elif len(self._matches) >= self._max_threads:
                raise Refused("busy", "too many broken matches are waiting to be resumed")
            else:
                yield self._hello(invite).SerializeToString()
                self._start(invite, stream)
        except ConnectionLost:
            return
        except Exception as error:
            yield self.side.sent(refused=self._refusal(error)).SerializeToString()
            return
        yield from iter(stream.outbox.get, None)

    def _hello(self, invite: Any) -> Any:
        if isinstance(self._entry, Learner):
            return _learner_session.hello(self._entry)
        return _adversary_session.hello(self._entry.name,
                                        self._entry.propose(invite.dim, invite.rounds))

    def _refusal(self, error: BaseException) -> match_pb2.Refused:
        if isinstance(error, Refused):
            return match_pb2.Refused(code=error.code, message=error.message)
        _log.error("%s resigns a match", self._entry.name, exc_info=error)
        return resignation(error, in_full=self._local)

    def _start(self, invite: Any, stream: Stream) -> None:
        try:
            reply = stream.receive()
        except Refused as refusal:
            _log.warning("the referee refused the match: %r", refusal.message)
            return stream.close()
        if not reply.HasField("accepted"):
            raise Refused("invalid", "expected the hello to be accepted or refused")
        match = _ResumableMatch(stream)
        connection = MatchConnection(self.side, stream, reply.accepted, match.next_streams)
        with self._lock:
            self._matches[_key(connection.resume)] = match
        threading.Thread(target=self._play, args=(invite, match, connection), daemon=True).start()

    def _resume(self, resume: match_pb2.Resume, stream: Stream) -> None:
        with self._lock:
            match = self._matches.get(_key(resume))
            if match is None:
                raise Refused("not_found", "no match to resume has this id and token")
            stream.outbox.put(self.side.sent(resume=resume).SerializeToString())
            superseded, match.latest = match.latest, stream
            match.resumed.put(stream)
        superseded.cancel()

    def _play(self, invite: Any, match: _ResumableMatch, connection: MatchConnection) -> None:
        try:
            result = (_learner_session.run(self._entry, connection, None)
                      if isinstance(self._entry, Learner)
                      else _adversary_session.run(self._entry, connection, invite.seed))
        except ConnectionLost as error:
            _log.info("%r", str(error))
        except BaseException as error:
            connection.resign(self._refusal(error))
        else:
            # Before the stream ends, since the referee may then stop this program.
            if self._on_result:
                self._on_result(result)
        finally:
            with self._lock:
                self._matches.pop(_key(connection.resume), None)
            connection.close()
            match.latest.close()


def _key(resume: match_pb2.Resume) -> tuple[str, str]:
    return resume.match_id, resume.resume_token


class Listener:
    """An adversary or a learner that is being served. Leaving a `with` block stops it."""

    def __init__(self, server: Any, address: str) -> None:
        self._server = server
        #: "HOST:PORT", with the port that was bound.
        self.address = address

    def wait(self) -> None:
        """Blocks until stop is called."""
        self._server.wait_for_termination()

    def stop(self, grace_seconds: float = 1.0) -> None:
        """Takes no more matches, and breaks off those still running after `grace_seconds`."""
        self._server.stop(grace_seconds).wait()

    def __enter__(self) -> "Listener":
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()


def serve(adversary: Adversary | Learner, address: str = "127.0.0.1:7071", *,
          max_matches: int = 256, max_message_mib: int = 16,
          on_result: Callable[[Result], object] | None = None) -> Listener:
    """Starts to serve an adversary or a learner, each match on a thread of its own. Port 0 takes a
    free port.

    An exception in its code resigns that match and goes to the logger "oxo". OXO dials without TLS
    or tokens, so listen only where you trust every caller.
    """
    service = _Service(adversary, on_result, is_loopback(address), max_matches + _MAX_WAITING)
    side = service.side
    handler = grpc.stream_stream_rpc_method_handler(service.serve_call, side.received.FromString)
    server = grpc.server(
        concurrent.futures.ThreadPoolExecutor(max_matches),
        [grpc.method_handlers_generic_handler(f"oxo.v1.{side.service}", {side.method: handler})],
        maximum_concurrent_rpcs=max_matches,
        options=[*_KEEPALIVE, ("grpc.so_reuseport", 0),
                 ("grpc.max_receive_message_length", max_message_mib * _wire.MEBIBYTE)])
    try:
        port = server.add_insecure_port(address)
    except RuntimeError:
        raise Error(f"cannot listen on {address}: it must be HOST:PORT, with a free port") from None
    server.start()
    return Listener(server, f"{address.rpartition(':')[0]}:{port}")

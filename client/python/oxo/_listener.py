"""An adversary that listens, for `oxo play --adversary grpc://...`, sweeps and `oxo check`."""

import concurrent.futures
import dataclasses
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import grpc

from . import _wire
from ._adversary import Adversary
from ._connection import KEEPALIVE
from ._errors import Error, Refused
from ._result import Result, read_result
from ._session import Answerer, Session, hello, resignation
from .v1 import match_pb2

_log = logging.getLogger("oxo")

_Requests = Iterator[match_pb2.PlayerMessage]
_Answers = Iterator[match_pb2.AdversaryMessage]


@dataclasses.dataclass
class _ResumableMatch:
    """A match that the player may redial."""

    session: Session
    #: The gRPC context of the stream that plays it now.
    stream: Any
    expires: float = math.inf


class _Service:
    def __init__(self, adversary: Adversary,
                 on_result: Callable[[Result], object] | None) -> None:
        self._adversary = adversary
        self._on_result = on_result
        self._lock = threading.Lock()
        self._matches: dict[tuple[str, str], _ResumableMatch] = {}

    def play(self, requests: _Requests, stream: Any) -> _Answers:
        try:
            yield from self._converse(requests, stream)
        except grpc.RpcError:
            pass  # The stream broke, and the player may redial.
        except Refused as refusal:
            yield match_pb2.AdversaryMessage(
                refused=match_pb2.Refused(code=refusal.code, message=refusal.message))
        except Exception as error:
            if stream.is_active():
                _log.exception("%s resigns a match", self._adversary.name)
            yield match_pb2.AdversaryMessage(refused=resignation(error))

    def _converse(self, requests: _Requests, stream: Any) -> _Answers:
        invite = next(requests, match_pb2.PlayerMessage()).invite
        if invite.protocol_version != _wire.PROTOCOL_VERSION:
            raise Refused("invalid", f"expected an Invite of version {_wire.PROTOCOL_VERSION}")
        self._forget_expired()
        session = answerer = None
        if invite.HasField("resume"):
            session = self._resume(invite.resume, stream)
            yield match_pb2.AdversaryMessage(resume=invite.resume)
        else:
            yield hello(self._adversary.name, self._adversary.propose(invite.dim, invite.rounds))
        for request in requests:
            if request.HasField("accepted"):
                if session is None:
                    session = Session(self._adversary, request.accepted, invite.seed)
                    self._register(session, stream)
                answerer = Answerer(session)
            elif request.HasField("refused"):
                _log.warning("the player refused the match: %r", request.refused.message)
                return
            elif request.HasField("result") and session:
                self._finish(session, read_result(request.result))
                return
            elif answerer:
                yield from answerer.answer(request)

    def _register(self, session: Session, stream: Any) -> None:
        match = _ResumableMatch(session, stream)
        key = _key(session.resume)
        with self._lock:
            self._matches[key] = match

        def start_grace() -> None:
            with self._lock:
                if key in self._matches and self._matches[key].stream is stream:
                    self._matches[key].expires = time.monotonic() + session.grace_seconds

        if not stream.add_callback(start_grace):
            start_grace()

    def _resume(self, resume: match_pb2.Resume, stream: Any) -> Session:
        with self._lock:
            old = self._matches.get(_key(resume))
        if old is None:
            raise Refused("not_found", "no match to resume has this id and token")
        self._register(old.session, stream)
        old.stream.cancel()
        return old.session

    def _finish(self, session: Session, result: Result) -> None:
        with self._lock:
            match = self._matches.pop(_key(session.resume), None)
        if match and self._on_result:
            self._on_result(result)

    def _forget_expired(self) -> None:
        with self._lock:
            now = time.monotonic()
            self._matches = {key: match for key, match in self._matches.items()
                             if match.expires > now}


def _key(resume: match_pb2.Resume) -> tuple[str, str]:
    return resume.match_id, resume.resume_token


class Listener:
    """An adversary that is being served. Leaving a `with` block stops it."""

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


def serve(adversary: Adversary, address: str = "127.0.0.1:7071", *, max_matches: int = 256,
          max_message_mib: int = 16,
          on_result: Callable[[Result], object] | None = None) -> Listener:
    """Starts to serve the adversary, each match on a thread of its own. Port 0 takes a free port.

    An exception in the adversary's code resigns that match and goes to the logger "oxo". Players
    dial without TLS or tokens, so listen only where you trust them.
    """
    handler = grpc.stream_stream_rpc_method_handler(
        _Service(adversary, on_result).play, match_pb2.PlayerMessage.FromString,
        match_pb2.AdversaryMessage.SerializeToString)
    server = grpc.server(
        concurrent.futures.ThreadPoolExecutor(max_matches),
        [grpc.method_handlers_generic_handler("oxo.v1.Adversary", {"Play": handler})],
        maximum_concurrent_rpcs=max_matches,
        options=[*KEEPALIVE, ("grpc.so_reuseport", 0),
                 ("grpc.http2.min_ping_interval_without_data_ms", 1000),
                 ("grpc.max_receive_message_length", max_message_mib * _wire.MEBIBYTE)])
    try:
        port = server.add_insecure_port(address)
    except RuntimeError:
        raise Error(f"cannot listen on {address}: it must be HOST:PORT, with a free port") from None
    server.start()
    return Listener(server, f"{address.rpartition(':')[0]}:{port}")

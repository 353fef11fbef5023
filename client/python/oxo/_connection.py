"""Channels to a server, and a match's stream, which can be resumed when it breaks."""

import contextlib
import dataclasses
import ipaddress
import os
import pathlib
import queue
import threading
import time
from collections.abc import Iterator
from typing import Any

import grpc

from ._errors import ConnectionLost, Error, Refused

# Pings find a connection that died in silence. A server drops a client that pings more often than
# it allows.
KEEPALIVE = [("grpc.keepalive_time_ms", 20_000), ("grpc.keepalive_timeout_ms", 10_000),
             ("grpc.http2.max_pings_without_data", 0)]
# How long a side that resigns waits for the referee to answer.
_RESIGN_SECONDS = 5

_REFUSALS = {
    grpc.StatusCode.INVALID_ARGUMENT: "invalid",
    grpc.StatusCode.FAILED_PRECONDITION: "invalid",
    grpc.StatusCode.UNIMPLEMENTED: "invalid",
    grpc.StatusCode.UNAUTHENTICATED: "unauthenticated",
    grpc.StatusCode.PERMISSION_DENIED: "denied",
    grpc.StatusCode.NOT_FOUND: "not_found",
    grpc.StatusCode.RESOURCE_EXHAUSTED: "limit",
    grpc.StatusCode.ABORTED: "busy",
}


@dataclasses.dataclass(frozen=True)
class Server:
    """Where `oxo serve` listens, and how to be let in. A plain "HOST:PORT" is accepted wherever a
    Server is."""

    address: str = "127.0.0.1:7070"
    token: str | None = dataclasses.field(default=None, repr=False)
    #: A PEM file of the certificates to trust, in place of the usual authorities.
    ca: str | os.PathLike[str] | None = None
    #: None uses TLS if there is a `ca`, or if a token would otherwise leave this machine in
    #: the clear.
    tls: bool | None = None


def as_server(server: Server | str) -> Server:
    return Server(server) if isinstance(server, str) else server


def _is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def open_channel(server: Server) -> Any:
    address = server.address.removeprefix("grpc://")
    loopback = _is_loopback(address)
    # A pool of its own keeps a new channel clear of an earlier one's reconnection back-off.
    options = [*KEEPALIVE, ("grpc.max_receive_message_length", -1),
               ("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", int(not loopback))]
    tls = bool(server.ca or (server.token and not loopback))
    if not (tls if server.tls is None else server.tls):
        return grpc.insecure_channel(address, options)
    trusted = pathlib.Path(server.ca).read_bytes() if server.ca else None
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(trusted), options)


def metadata(server: Server) -> list[tuple[str, str]]:
    return [("authorization", f"Bearer {server.token.strip()}")] if server.token else []


def translate_error(server: Server, error: Any) -> Error:
    """A grpc.RpcError as one of the SDK's errors."""
    if error.code() in _REFUSALS:
        return Refused(_REFUSALS[error.code()], error.details())
    return ConnectionLost(f"no connection to {server.address}: {error.details()}")


def pauses(seconds: float, longest: float) -> Iterator[None]:
    """Yields at once, then after growing pauses, until `seconds` have passed."""
    deadline = time.monotonic() + seconds
    pause = 0.02
    yield
    while (left := deadline - time.monotonic()) > 0:
        time.sleep(min(pause, left))
        pause = min(2 * pause, longest)
        yield


class MatchConnection:
    """A connection to a method of the Player service: one stream at a time."""

    def __init__(self, server: Server, method: str, reply_type: Any) -> None:
        self._server = server
        self._method = f"/oxo.v1.Player/{method}"
        self._reply_type = reply_type
        self._channel: Any = None
        self._call: Any = None
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def open(self, first: Any) -> Any:
        """Starts a new stream with this message, and returns the reply unless it is a refusal."""
        self.close()
        self._channel = open_channel(self._server)
        self._outbox = queue.SimpleQueue()
        self.send(first)
        start = self._channel.stream_stream(self._method,
                                            response_deserializer=self._reply_type.FromString)
        self._call = start(iter(self._outbox.get, None), metadata=metadata(self._server))
        return self.receive()

    def reopen(self, resume: Any, grace_seconds: float) -> Any:
        """As open, but tries again and again until the grace period is over."""
        for _ in pauses(grace_seconds, longest=0.5):
            try:
                return self.open(resume)
            except (ConnectionLost, Refused) as error:
                cause = error
                if isinstance(error, Refused) and not error.temporary:
                    break
        raise ConnectionLost(f"match {resume.resume.match_id} broke off and could not be resumed: "
                             f"{cause}")

    def send(self, message: Any) -> None:
        """Never blocks or fails. A broken stream shows in receive."""
        self._outbox.put(message.SerializeToString())

    def receive(self) -> Any:
        try:
            reply = next(self._call)
        except StopIteration:
            raise ConnectionLost(f"{self._server.address} ended the stream early") from None
        except grpc.RpcError as error:
            raise translate_error(self._server, error) from None
        if reply.HasField("refused"):
            raise Refused(reply.refused.code, reply.refused.message)
        return reply

    def resign(self, message: Any) -> None:
        """Sends a last message, and waits a little for the result that shows it arrived."""
        self.send(message)
        timer = threading.Timer(_RESIGN_SECONDS, self._call.cancel)
        timer.start()
        try:
            with contextlib.suppress(Error):
                while not self.receive().HasField("result"):
                    pass
        finally:
            timer.cancel()

    def close(self) -> None:
        if self._channel is not None:
            self._outbox.put(None)
            self._channel.close()
            self._channel = None

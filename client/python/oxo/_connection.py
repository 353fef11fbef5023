"""Channels to a server."""

import dataclasses
import ipaddress
import os
import pathlib
import time
from collections.abc import Iterator
from typing import Any

import grpc

from ._errors import ConnectionLost, Error, Refused

# Pings find a connection that died in silence, so that the match is resumed within its clock.
_KEEPALIVE = [("grpc.keepalive_time_ms", 20_000), ("grpc.keepalive_timeout_ms", 10_000),
              ("grpc.http2.max_pings_without_data", 0)]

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


def is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _uses_tls(server: Server) -> bool:
    if server.tls is not None:
        return server.tls
    loopback = is_loopback(server.address.removeprefix("grpc://"))
    return bool(server.ca or (server.token and not loopback))


def open_channel(server: Server) -> Any:
    address = server.address.removeprefix("grpc://")
    loopback = is_loopback(address)
    # A pool of its own keeps a new channel clear of an earlier one's reconnection back-off.
    options = [*_KEEPALIVE, ("grpc.max_receive_message_length", -1),
               ("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", int(not loopback))]
    if not _uses_tls(server):
        return grpc.insecure_channel(address, options)
    trusted = pathlib.Path(server.ca).read_bytes() if server.ca else None
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(trusted), options)


def metadata(server: Server) -> list[tuple[str, str]]:
    return [("authorization", f"Bearer {server.token.strip()}")] if server.token else []


def _tls_advice(server: Server, details: str) -> str:
    """What to try, if gRPC's words for a failed connection suggest a mistake about TLS."""
    if _uses_tls(server):
        return ("the server must use TLS, with a certificate for this host that --ca vouches for; "
                if "handshake" in details.lower() else "")
    closed = "Socket closed" in details or "reset by peer" in details
    return "if the server uses TLS, give --ca or --tls; " if closed else ""


def translate_error(server: Server, error: Any) -> Error:
    """A grpc.RpcError as one of the SDK's errors. None stands for a stream that ended early."""
    if error is None:
        return ConnectionLost(f"{server.address} ended the stream early")
    if error.code() in _REFUSALS:
        return Refused(_REFUSALS[error.code()], error.details())
    details = error.details() or ""
    return ConnectionLost(f"no connection to {server.address}: {_tls_advice(server, details)}"
                          f"{details}")


def pauses(seconds: float, longest: float) -> Iterator[None]:
    """Yields at once, then after growing pauses, until `seconds` have passed."""
    deadline = time.monotonic() + seconds
    pause = 0.02
    yield
    while (left := deadline - time.monotonic()) > 0:
        time.sleep(min(pause, left))
        pause = min(2 * pause, longest)
        yield

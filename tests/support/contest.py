"""A competition of version 2 on a loopback server that can be stopped and started again."""

import contextlib
import datetime
import json
import math
import signal
import subprocess
import time

import grpc

from support import hosting, programs, raw_peer
from support.programs import OXO, run
from support.sdks import oxo
from oxo.v1 import arena_pb2


def now(seconds_later=0):
    """A TOML time."""
    later = datetime.timedelta(seconds=seconds_later)
    return (datetime.datetime.now(datetime.timezone.utc) + later).isoformat(timespec="milliseconds")


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


def score_of(match):
    """That of a finished match, as exported, from the published formula."""
    game = match["game"]
    ratio = match["regret"] / (game["lipschitz"] * game["diameter"] * math.sqrt(game["rounds"]))
    return ratio / (1 + abs(ratio))


class Contest(contextlib.ExitStack):
    """On exit it stops its server, and the entrants that it started."""

    def __init__(self, folder, tls=False):
        super().__init__()
        self.folder, self.ledger, self.file = folder, folder / "cup.db", folder / "cup.toml"
        self.cert, self.flags = hosting.certificate(folder) if tls else (None, [])
        self.address = "127.0.0.1:0"
        self.tokens = {}
        self._serving = self.enter_context(contextlib.ExitStack())

    def start(self, text, *flags):
        """Stops any server, and starts one with this file at the same address."""
        self._serving.close()
        self.file.write_text(text)
        self.server = self._serving.enter_context(programs.listening(
            OXO, "serve", "--competition", self.file, "--ledger", self.ledger, "--http",
            "127.0.0.1:0", "--listen", self.address, *self.flags, *flags))
        self.address = self.server.address
        self.page = hosting.page_of(self.server)
        return self

    def token(self, entrant):
        if entrant not in self.tokens:
            self.tokens[entrant] = hosting.issue(self.ledger, entrant)
        return self.tokens[entrant]

    def login(self, entrant):
        return oxo.Server(self.address, self.token(entrant), self.cert)

    def entrant_flags(self, entrant, address=None):
        return ["--server", address or self.address, "--token", self.token(entrant),
                *(["--ca", self.cert] if self.cert else [])]

    def launch(self, entrant, *command):
        """Starts an entrant's program. What it prints is in the file `process.log`."""
        log = self.folder / f"entrant-{time.monotonic_ns()}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [str(word) for word in (*command, *self.entrant_flags(entrant))], stdout=output,
                stderr=output, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        process.log = log
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def offers(self, entrant, track="ADVERSARY", purpose="UNSPECIFIED", **fields):
        """ListAssignments, without TLS. A refusal is returned as its message."""
        request = arena_pb2.ListAssignmentsRequest(track=f"TRACK_{track}",
                                                   purpose=f"PURPOSE_{purpose}", **fields)
        with raw_peer.channel(self.address) as channel:
            call = channel.unary_unary("/oxo.v1.Arena/ListAssignments",
                                       type(request).SerializeToString,
                                       arena_pb2.ListAssignmentsResponse.FromString)
            try:
                return call(request, 60, [("authorization", f"Bearer {self.token(entrant)}")])
            except grpc.RpcError as error:
                return error.details()

    def api(self, path):
        return json.loads(hosting.fetch(f"{self.page}api/v1/{path}"))

    def board(self, track="adversary", phase=""):
        boards = self.api(f"standings?phase={phase}")["leaderboards"]
        return next(board for board in boards if board["track"] == track)

    def organiser(self, command, *words, status=0):
        return run(OXO, *command.split(), "--ledger", self.ledger, *words, status=status)

    def matches(self):
        return [match for match in hosting.exported(self.ledger) if match["score"] is not None]

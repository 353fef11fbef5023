"""An adversary or a learner that dials in to `oxo serve`."""

import contextlib
import functools
import queue
from collections.abc import Callable, Iterator
from typing import Any

from . import _adversary_session, _learner_session
from ._adversary import Adversary
from ._connection import Server, as_server, metadata, open_channel, pauses, translate_error
from ._errors import Error
from ._learner import Learner
from ._result import Result
from ._stream import MatchConnection, Side, Stream, resignation


def play(adversary: Adversary, server: Server | str = Server(), *, learner: str = "qons",
         dim: int | None = None, rounds: int | None = None, seed: int | None = None,
         assignment: str = "") -> Result:
    """Plays one match against a learner of the server's, resuming it if the connection breaks.

    `dim` and `rounds` resize the adversary's game, and `seed` seeds Turn.rng. A competition's
    `assignment` sets the learner and the game instead.

    Raises Refused or ConnectionLost. An exception in the adversary's code resigns the match and is
    raised again here.
    """
    game = None if assignment else adversary.propose(dim, rounds)
    return _play_match(as_server(server), _adversary_session.SIDE,
                       _adversary_session.hello(adversary.name, game, learner, assignment),
                       lambda connection: _adversary_session.run(adversary, connection, seed))


def learn(learner: Learner, server: Server | str = Server(), *, adversary: str = "noisy-labels",
          dim: int | None = None, rounds: int | None = None, seed: int | None = None,
          assignment: str = "") -> Result:
    """Plays one match against a built-in adversary, resuming it if the connection breaks.

    `seed` is as for `oxo play --seed`, and Oracle.rng follows from it. A competition's `assignment`
    sets the adversary, the size, the budget and the noise instead.

    Raises Refused or ConnectionLost. An exception in the learner's code resigns the match and is
    raised again here.
    """
    hello = _learner_session.hello(learner, adversary="" if assignment else adversary, dim=dim,
                                   rounds=rounds, seed=seed, assignment=assignment)
    return _play_match(as_server(server), _learner_session.SIDE, hello,
                       lambda connection: _learner_session.run(learner, connection, seed,
                                                               bool(assignment)))


def play_assignment(entry: Adversary | Learner, server: Server, assignment: str,
                    on_accepted: Callable[[MatchConnection], None]) -> Result:
    def run(connection: MatchConnection) -> Result:
        on_accepted(connection)
        if isinstance(entry, Learner):
            return _learner_session.run(entry, connection, None, assigned=True)
        return _adversary_session.run(entry, connection, None)

    if isinstance(entry, Learner):
        return _play_match(server, _learner_session.SIDE,
                           _learner_session.hello(entry, assignment=assignment), run)
    return _play_match(server, _adversary_session.SIDE,
                       _adversary_session.hello(entry.name, None, assignment=assignment), run)


def _dial(server: Server, side: Side, first: Any) -> Stream:
    """Sends `first` on a new connection. A failure to connect shows in Stream.receive."""
    channel = open_channel(server)
    outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    outbox.put(first.SerializeToString())
    start = channel.stream_stream(f"/oxo.v1.Player/{side.method}",
                                  response_deserializer=side.received.FromString)
    call = start(iter(outbox.get, None), metadata=metadata(server))
    return Stream(outbox, call, call.cancel, functools.partial(translate_error, server),
                  channel.close)


def _play_match(server: Server, side: Side, hello: Any,
                run: Callable[[MatchConnection], Result]) -> Result:
    def redial(connection: MatchConnection) -> Iterator[Stream]:
        for _ in pauses(connection.grace_seconds, longest=0.5):
            yield _dial(server, side, side.sent(resume=connection.resume))

    with contextlib.closing(_dial(server, side, hello)) as stream:
        reply = stream.receive()
        if not reply.HasField("accepted"):
            raise Error(f"the server answered the hello with {reply.WhichOneof('kind')}")
        connection = MatchConnection(side, stream, reply.accepted, redial)
        try:
            return run(connection)
        except BaseException as error:
            connection.resign(resignation(error, in_full=False))
            raise
        finally:
            connection.close()

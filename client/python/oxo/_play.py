"""An adversary that dials in."""

import contextlib

from ._adversary import Adversary
from ._connection import MatchConnection, Server, as_server
from ._errors import ConnectionLost, Error
from ._result import Result, read_result
from ._session import Answerer, Session, hello, resignation
from .v1 import match_pb2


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
    connection = MatchConnection(as_server(server), "Play", match_pb2.PlayerMessage)
    with contextlib.closing(connection):
        request = connection.open(hello(adversary.name, game, learner, assignment))
        if not request.HasField("accepted"):
            raise Error(f"the server answered Hello with {request.WhichOneof('kind')}")
        session = Session(adversary, request.accepted, seed)
        while not request.HasField("result"):
            if request.HasField("accepted"):
                answerer = Answerer(session)
            try:
                for answer in answerer.answer(request):
                    connection.send(answer)
                request = _next_request(connection, session)
            except BaseException as error:
                connection.resign(match_pb2.AdversaryMessage(refused=resignation(error)))
                raise
        return read_result(request.result)


def _next_request(connection: MatchConnection, session: Session) -> match_pb2.PlayerMessage:
    request: match_pb2.PlayerMessage
    try:
        request = connection.receive()
    except ConnectionLost:
        request = connection.reopen(match_pb2.AdversaryMessage(resume=session.resume),
                                    session.grace_seconds)
    return request

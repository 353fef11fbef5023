"""Competitions: what is left to play, playing it, and the standings."""

import dataclasses
from collections.abc import Callable
from typing import Any, Literal

import grpc

from . import _wire
from ._adversary import Adversary
from ._connection import Server, as_server, metadata, open_channel, pauses, translate_error
from ._dial import learn, play
from ._errors import Refused
from ._game import Game, read_game
from ._learner import Feedback, Learner
from ._result import Result
from .v1 import arena_pb2, learner_pb2

Track = Literal["adversary", "learner"]

_CALL_SECONDS = 60
# An assignment that the server aborted stays outstanding. It is played this often at most.
_TRIES = 3


@dataclasses.dataclass(frozen=True)
class Assignment:
    """One match that an entrant has yet to play."""

    id: str
    track: Track
    game_name: str
    game: Game
    #: The house learner or house adversary.
    opponent: str
    #: Which of this pairing's seeds, from 0.
    repetition: int
    #: These two are for the learner track.
    feedback: Feedback | None
    queries_per_round: int


@dataclasses.dataclass(frozen=True)
class Standing:
    rank: int
    entrant: str
    #: The interquartile mean of the entry's scores, and its 95% bootstrap interval.
    score: float | None
    score_low: float | None
    score_high: float | None
    played: int
    required: int
    forfeits: int


@dataclasses.dataclass(frozen=True)
class Leaderboard:
    competition: str
    closed: bool
    track: Track
    feedback: Feedback | None
    #: Best first.
    standings: list[Standing]


def _call(server: Server, method: str, request: Any, response_type: Any) -> Any:
    with open_channel(server) as channel:
        call = channel.unary_unary(f"/oxo.v1.Arena/{method}",
                                   response_deserializer=response_type.FromString)
        try:
            return call(request.SerializeToString(), _CALL_SECONDS, metadata(server))
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.UNIMPLEMENTED:
                raise Refused("not_found", f"{server.address} hosts no competition") from None
            raise translate_error(server, error) from None


def assignments(entry: Adversary | Learner, server: Server | str) -> list[Assignment]:
    """The outstanding matches of the token's holder, on the track that `entry` plays."""
    request = arena_pb2.ListAssignmentsRequest(track=arena_pb2.TRACK_ADVERSARY)
    if isinstance(entry, Learner):
        request.track = arena_pb2.TRACK_LEARNER
        request.feedback = _wire.enum_number(learner_pb2.Feedback, "feedback", entry.feedback)
    response = _call(as_server(server), "ListAssignments", request,
                     arena_pb2.ListAssignmentsResponse)
    return [Assignment(each.id, _wire.enum_name(each, "track"), each.game_name,
                       read_game(each.game), each.opponent, each.repetition,
                       _wire.enum_name(each, "feedback"), each.queries_per_round)
            for each in response.assignments]


def standings(server: Server | str) -> list[Leaderboard]:
    """One leaderboard for adversaries, and one for each feedback class of learners."""
    response = _call(as_server(server), "GetStandings", arena_pb2.GetStandingsRequest(),
                     arena_pb2.GetStandingsResponse)
    return [Leaderboard(response.competition, response.closed, _wire.enum_name(board, "track"),
                        _wire.enum_name(board, "feedback"),
                        [_read_standing(row) for row in board.standings])
            for board in response.leaderboards]


def _read_standing(row: arena_pb2.Standing) -> Standing:
    return Standing(row.rank, row.entrant, _wire.optional(row, "score"),
                    _wire.optional(row, "score_low"), _wire.optional(row, "score_high"),
                    row.played, row.required, row.forfeits)


def compete(entry: Adversary | Learner, server: Server | str, *, patience_seconds: float = 600,
            on_result: Callable[[Result], object] | None = None) -> list[Result]:
    """Plays all of the token holder's outstanding matches on the entry's track, one at a time.

    It waits up to `patience_seconds` a match for a busy server, and plays an aborted match again.
    An exception in the entry's code forfeits that match and stops the run, which keeps the rest
    for the next call.
    """
    results = []
    for _ in range(_TRIES):
        left = assignments(entry, server)
        if not left:
            break
        for assignment in left:
            results.append(_play_when_free(entry, server, assignment.id, patience_seconds))
            if on_result:
                on_result(results[-1])
    return results


def _play_when_free(entry: Adversary | Learner, server: Server | str, assignment: str,
                    patience_seconds: float) -> Result:
    for _ in pauses(patience_seconds, longest=5):
        try:
            if isinstance(entry, Learner):
                return learn(entry, server, assignment=assignment)
            return play(entry, server, assignment=assignment)
        except Refused as error:
            if not error.temporary:
                raise
            refusal = error
    raise refusal

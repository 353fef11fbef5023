"""Competitions: the rules, what is left to play, and the standings."""

import dataclasses
from typing import Any, Literal

import grpc

from . import _wire
from ._adversary import Adversary
from ._connection import Server, as_server, metadata, open_channel, translate_error
from ._errors import Refused
from ._game import Game, read_game
from ._learner import Feedback, Learner
from ._noise import QuantumNoise, read_noise
from .v1 import arena_pb2, learner_pb2

Track = Literal["adversary", "learner"]

_CALL_SECONDS = 60


@dataclasses.dataclass(frozen=True)
class Assignment:
    """One match that an entrant has yet to play."""

    id: str
    track: Track
    game_name: str
    game: Game
    #: The house learner or house adversary. Empty in a league.
    opponent: str
    #: Which of this pairing's seeds, from 0.
    repetition: int
    #: These three are for the learner track.
    feedback: Feedback | None
    queries_per_round: int
    noise: QuantumNoise = QuantumNoise()


@dataclasses.dataclass(frozen=True)
class Standing:
    rank: int
    entrant: str
    #: The entry's score, as the rules define it, and its 95% bootstrap interval.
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
    #: House players, scored as entrants are. Their rank is 0.
    baselines: list[Standing] = dataclasses.field(default_factory=list)


def _call(server: Server, method: str, request: Any, response_type: Any) -> Any:
    with open_channel(server) as channel:
        call = channel.unary_unary(f"/oxo.v1.Arena/{method}",
                                   response_deserializer=response_type.FromString)
        try:
            return call(request.SerializeToString(), _CALL_SECONDS, metadata(server))
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.UNIMPLEMENTED:
                raise Refused("not_found", f"{server.address} hosts no competition, or is too old "
                              "for this command") from None
            raise translate_error(server, error) from None


def list_assignments(entry: Adversary | Learner, server: Server,
                     purpose: arena_pb2.Purpose = arena_pb2.PURPOSE_UNSPECIFIED,
                     number: int = 0) -> arena_pb2.ListAssignmentsResponse:
    """`number` is the entry's, or 0 for the latest."""
    request = arena_pb2.ListAssignmentsRequest(track=arena_pb2.TRACK_ADVERSARY, purpose=purpose,
                                               entry=number)
    if isinstance(entry, Learner):
        request.track = arena_pb2.TRACK_LEARNER
        request.feedback = _wire.enum_number(learner_pb2.Feedback, "feedback", entry.feedback)
    response: arena_pb2.ListAssignmentsResponse = _call(server, "ListAssignments", request,
                                                        arena_pb2.ListAssignmentsResponse)
    # Release 0.1 ignores the purpose, and would have its ranked matches played as practice.
    if purpose and response.assignments and not response.matches_at_once:
        raise Refused("invalid", f"{server.address} has one entry for each entrant and no practice")
    return response


def assignments(entry: Adversary | Learner, server: Server | str) -> list[Assignment]:
    """The outstanding matches of the token's holder, on the track that `entry` plays."""
    response = list_assignments(entry, as_server(server))
    return [Assignment(each.id, _wire.enum_name(each, "track"), each.game_name,
                       read_game(each.game), each.opponent, each.repetition,
                       _wire.enum_name(each, "feedback"), each.queries_per_round, read_noise(each))
            for each in response.assignments]


def rules(server: Server | str) -> str:
    """Every rule of the competition, in words."""
    return str(_call(as_server(server), "GetRules", arena_pb2.GetRulesRequest(),
                     arena_pb2.GetRulesResponse).text)


def get_standings(server: Server, phase: str) -> arena_pb2.GetStandingsResponse:
    response: arena_pb2.GetStandingsResponse = _call(
        server, "GetStandings", arena_pb2.GetStandingsRequest(phase=phase),
        arena_pb2.GetStandingsResponse)
    return response


def standings(server: Server | str, phase: str = "") -> list[Leaderboard]:
    """One leaderboard for adversaries, and one for each feedback class of learners. Without a
    `phase`, those of the latest to have opened."""
    response = get_standings(as_server(server), phase)
    return [Leaderboard(response.competition, response.closed, _wire.enum_name(board, "track"),
                        _wire.enum_name(board, "feedback"),
                        [_read_standing(row) for row in board.standings],
                        [_read_standing(row) for row in board.baselines])
            for board in response.leaderboards]


def _read_standing(row: arena_pb2.Standing) -> Standing:
    return Standing(row.rank, row.entrant, _wire.optional(row, "score"),
                    _wire.optional(row, "score_low"), _wire.optional(row, "score_high"),
                    row.played, row.required, row.forfeits)

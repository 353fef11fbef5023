from oxo.v1 import game_pb2 as _game_pb2
from oxo.v1 import learner_pb2 as _learner_pb2
from oxo.v1 import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
TRACK_ADVERSARY: Track
TRACK_LEARNER: Track
TRACK_UNSPECIFIED: Track

class Assignment(_message.Message):
    __slots__ = ["feedback", "game", "game_name", "id", "opponent", "queries_per_round", "repetition", "track"]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    GAME_FIELD_NUMBER: _ClassVar[int]
    GAME_NAME_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    OPPONENT_FIELD_NUMBER: _ClassVar[int]
    QUERIES_PER_ROUND_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    TRACK_FIELD_NUMBER: _ClassVar[int]
    feedback: _learner_pb2.Feedback
    game: _game_pb2.Game
    game_name: str
    id: str
    opponent: str
    queries_per_round: int
    repetition: int
    track: Track
    def __init__(self, id: _Optional[str] = ..., track: _Optional[_Union[Track, str]] = ..., game_name: _Optional[str] = ..., game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., opponent: _Optional[str] = ..., repetition: _Optional[int] = ..., feedback: _Optional[_Union[_learner_pb2.Feedback, str]] = ..., queries_per_round: _Optional[int] = ...) -> None: ...

class GetMatchRequest(_message.Message):
    __slots__ = ["match_id"]
    MATCH_ID_FIELD_NUMBER: _ClassVar[int]
    match_id: str
    def __init__(self, match_id: _Optional[str] = ...) -> None: ...

class GetMatchResponse(_message.Message):
    __slots__ = ["result", "transcript_chunk"]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPT_CHUNK_FIELD_NUMBER: _ClassVar[int]
    result: _result_pb2.Result
    transcript_chunk: bytes
    def __init__(self, result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ..., transcript_chunk: _Optional[bytes] = ...) -> None: ...

class GetStandingsRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetStandingsResponse(_message.Message):
    __slots__ = ["closed", "competition", "leaderboards"]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    COMPETITION_FIELD_NUMBER: _ClassVar[int]
    LEADERBOARDS_FIELD_NUMBER: _ClassVar[int]
    closed: bool
    competition: str
    leaderboards: _containers.RepeatedCompositeFieldContainer[Leaderboard]
    def __init__(self, competition: _Optional[str] = ..., closed: bool = ..., leaderboards: _Optional[_Iterable[_Union[Leaderboard, _Mapping]]] = ...) -> None: ...

class Leaderboard(_message.Message):
    __slots__ = ["feedback", "standings", "track"]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    STANDINGS_FIELD_NUMBER: _ClassVar[int]
    TRACK_FIELD_NUMBER: _ClassVar[int]
    feedback: _learner_pb2.Feedback
    standings: _containers.RepeatedCompositeFieldContainer[Standing]
    track: Track
    def __init__(self, track: _Optional[_Union[Track, str]] = ..., feedback: _Optional[_Union[_learner_pb2.Feedback, str]] = ..., standings: _Optional[_Iterable[_Union[Standing, _Mapping]]] = ...) -> None: ...

class ListAssignmentsRequest(_message.Message):
    __slots__ = ["feedback", "track"]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    TRACK_FIELD_NUMBER: _ClassVar[int]
    feedback: _learner_pb2.Feedback
    track: Track
    def __init__(self, track: _Optional[_Union[Track, str]] = ..., feedback: _Optional[_Union[_learner_pb2.Feedback, str]] = ...) -> None: ...

class ListAssignmentsResponse(_message.Message):
    __slots__ = ["assignments"]
    ASSIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    assignments: _containers.RepeatedCompositeFieldContainer[Assignment]
    def __init__(self, assignments: _Optional[_Iterable[_Union[Assignment, _Mapping]]] = ...) -> None: ...

class Standing(_message.Message):
    __slots__ = ["entrant", "forfeits", "played", "rank", "required", "score", "score_high", "score_low"]
    ENTRANT_FIELD_NUMBER: _ClassVar[int]
    FORFEITS_FIELD_NUMBER: _ClassVar[int]
    PLAYED_FIELD_NUMBER: _ClassVar[int]
    RANK_FIELD_NUMBER: _ClassVar[int]
    REQUIRED_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    SCORE_HIGH_FIELD_NUMBER: _ClassVar[int]
    SCORE_LOW_FIELD_NUMBER: _ClassVar[int]
    entrant: str
    forfeits: int
    played: int
    rank: int
    required: int
    score: float
    score_high: float
    score_low: float
    def __init__(self, rank: _Optional[int] = ..., entrant: _Optional[str] = ..., score: _Optional[float] = ..., score_low: _Optional[float] = ..., score_high: _Optional[float] = ..., played: _Optional[int] = ..., required: _Optional[int] = ..., forfeits: _Optional[int] = ...) -> None: ...

class Track(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

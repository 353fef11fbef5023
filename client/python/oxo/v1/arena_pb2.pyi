from oxo.v1 import game_pb2 as _game_pb2
from oxo.v1 import learner_pb2 as _learner_pb2
from oxo.v1 import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
PURPOSE_NEW_ENTRY: Purpose
PURPOSE_PRACTICE: Purpose
PURPOSE_REHEARSAL: Purpose
PURPOSE_UNSPECIFIED: Purpose
TRACK_ADVERSARY: Track
TRACK_LEARNER: Track
TRACK_UNSPECIFIED: Track

class Assignment(_message.Message):
    __slots__ = ["feedback", "game", "game_name", "id", "noise", "opponent", "queries_per_round", "repetition", "track"]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    GAME_FIELD_NUMBER: _ClassVar[int]
    GAME_NAME_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    OPPONENT_FIELD_NUMBER: _ClassVar[int]
    QUERIES_PER_ROUND_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    TRACK_FIELD_NUMBER: _ClassVar[int]
    feedback: _learner_pb2.Feedback
    game: _game_pb2.Game
    game_name: str
    id: str
    noise: _game_pb2.QuantumNoise
    opponent: str
    queries_per_round: int
    repetition: int
    track: Track
    def __init__(self, id: _Optional[str] = ..., track: _Optional[_Union[Track, str]] = ..., game_name: _Optional[str] = ..., game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., opponent: _Optional[str] = ..., repetition: _Optional[int] = ..., feedback: _Optional[_Union[_learner_pb2.Feedback, str]] = ..., queries_per_round: _Optional[int] = ..., noise: _Optional[_Union[_game_pb2.QuantumNoise, _Mapping]] = ...) -> None: ...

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

class GetRulesRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetRulesResponse(_message.Message):
    __slots__ = ["text"]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    text: str
    def __init__(self, text: _Optional[str] = ...) -> None: ...

class GetStandingsRequest(_message.Message):
    __slots__ = ["phase"]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    phase: str
    def __init__(self, phase: _Optional[str] = ...) -> None: ...

class GetStandingsResponse(_message.Message):
    __slots__ = ["closed", "competition", "leaderboards", "phase", "text"]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    COMPETITION_FIELD_NUMBER: _ClassVar[int]
    LEADERBOARDS_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    closed: bool
    competition: str
    leaderboards: _containers.RepeatedCompositeFieldContainer[Leaderboard]
    phase: str
    text: str
    def __init__(self, competition: _Optional[str] = ..., closed: bool = ..., leaderboards: _Optional[_Iterable[_Union[Leaderboard, _Mapping]]] = ..., phase: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class Leaderboard(_message.Message):
    __slots__ = ["baselines", "feedback", "standings", "track"]
    BASELINES_FIELD_NUMBER: _ClassVar[int]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    STANDINGS_FIELD_NUMBER: _ClassVar[int]
    TRACK_FIELD_NUMBER: _ClassVar[int]
    baselines: _containers.RepeatedCompositeFieldContainer[Standing]
    feedback: _learner_pb2.Feedback
    standings: _containers.RepeatedCompositeFieldContainer[Standing]
    track: Track
    def __init__(self, track: _Optional[_Union[Track, str]] = ..., feedback: _Optional[_Union[_learner_pb2.Feedback, str]] = ..., standings: _Optional[_Iterable[_Union[Standing, _Mapping]]] = ..., baselines: _Optional[_Iterable[_Union[Standing, _Mapping]]] = ...) -> None: ...

class ListAssignmentsRequest(_message.Message):
    __slots__ = ["entry", "feedback", "purpose", "track"]
    ENTRY_FIELD_NUMBER: _ClassVar[int]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    PURPOSE_FIELD_NUMBER: _ClassVar[int]
    TRACK_FIELD_NUMBER: _ClassVar[int]
    entry: int
    feedback: _learner_pb2.Feedback
    purpose: Purpose
    track: Track
    def __init__(self, track: _Optional[_Union[Track, str]] = ..., feedback: _Optional[_Union[_learner_pb2.Feedback, str]] = ..., purpose: _Optional[_Union[Purpose, str]] = ..., entry: _Optional[int] = ...) -> None: ...

class ListAssignmentsResponse(_message.Message):
    __slots__ = ["assignments", "entry", "league", "matches_at_once", "note", "phase", "rehearse", "stop_at_forfeit"]
    ASSIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    ENTRY_FIELD_NUMBER: _ClassVar[int]
    LEAGUE_FIELD_NUMBER: _ClassVar[int]
    MATCHES_AT_ONCE_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    REHEARSE_FIELD_NUMBER: _ClassVar[int]
    STOP_AT_FORFEIT_FIELD_NUMBER: _ClassVar[int]
    assignments: _containers.RepeatedCompositeFieldContainer[Assignment]
    entry: int
    league: bool
    matches_at_once: int
    note: str
    phase: str
    rehearse: bool
    stop_at_forfeit: bool
    def __init__(self, assignments: _Optional[_Iterable[_Union[Assignment, _Mapping]]] = ..., phase: _Optional[str] = ..., entry: _Optional[int] = ..., league: bool = ..., matches_at_once: _Optional[int] = ..., rehearse: bool = ..., stop_at_forfeit: bool = ..., note: _Optional[str] = ...) -> None: ...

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

class Purpose(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

from oxo.v1 import game_pb2 as _game_pb2
from oxo.v1 import match_pb2 as _match_pb2
from oxo.v1 import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
FEEDBACK_BANDIT: Feedback
FEEDBACK_GRADIENTS: Feedback
FEEDBACK_HESSIANS: Feedback
FEEDBACK_QUANTUM: Feedback
FEEDBACK_UNSPECIFIED: Feedback
FEEDBACK_VALUES: Feedback

class Answer(_message.Message):
    __slots__ = ["clock", "gradients", "hessians", "queries_left", "values"]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    GRADIENTS_FIELD_NUMBER: _ClassVar[int]
    HESSIANS_FIELD_NUMBER: _ClassVar[int]
    QUERIES_LEFT_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    clock: _match_pb2.Clock
    gradients: _containers.RepeatedScalarFieldContainer[float]
    hessians: _containers.RepeatedScalarFieldContainer[float]
    queries_left: int
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ..., gradients: _Optional[_Iterable[float]] = ..., queries_left: _Optional[int] = ..., clock: _Optional[_Union[_match_pb2.Clock, _Mapping]] = ..., hessians: _Optional[_Iterable[float]] = ...) -> None: ...

class Decision(_message.Message):
    __slots__ = ["point", "queries", "round"]
    POINT_FIELD_NUMBER: _ClassVar[int]
    QUERIES_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    point: _containers.RepeatedScalarFieldContainer[float]
    queries: _containers.RepeatedCompositeFieldContainer[Query]
    round: int
    def __init__(self, round: _Optional[int] = ..., point: _Optional[_Iterable[float]] = ..., queries: _Optional[_Iterable[_Union[Query, _Mapping]]] = ...) -> None: ...

class Finish(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class LearnerAccepted(_message.Message):
    __slots__ = ["adversary", "feedback", "learner_seed", "match", "noise", "queries_per_round"]
    ADVERSARY_FIELD_NUMBER: _ClassVar[int]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    LEARNER_SEED_FIELD_NUMBER: _ClassVar[int]
    MATCH_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    QUERIES_PER_ROUND_FIELD_NUMBER: _ClassVar[int]
    adversary: str
    feedback: Feedback
    learner_seed: int
    match: _match_pb2.Accepted
    noise: _game_pb2.QuantumNoise
    queries_per_round: int
    def __init__(self, match: _Optional[_Union[_match_pb2.Accepted, _Mapping]] = ..., adversary: _Optional[str] = ..., feedback: _Optional[_Union[Feedback, str]] = ..., queries_per_round: _Optional[int] = ..., learner_seed: _Optional[int] = ..., noise: _Optional[_Union[_game_pb2.QuantumNoise, _Mapping]] = ...) -> None: ...

class LearnerHello(_message.Message):
    __slots__ = ["adversary", "assignment", "dim", "feedback", "name", "noise", "protocol_version", "queries_per_round", "rounds", "seed"]
    ADVERSARY_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENT_FIELD_NUMBER: _ClassVar[int]
    DIM_FIELD_NUMBER: _ClassVar[int]
    FEEDBACK_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    PROTOCOL_VERSION_FIELD_NUMBER: _ClassVar[int]
    QUERIES_PER_ROUND_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    adversary: str
    assignment: str
    dim: int
    feedback: Feedback
    name: str
    noise: _game_pb2.QuantumNoise
    protocol_version: int
    queries_per_round: int
    rounds: int
    seed: int
    def __init__(self, protocol_version: _Optional[int] = ..., name: _Optional[str] = ..., adversary: _Optional[str] = ..., dim: _Optional[int] = ..., rounds: _Optional[int] = ..., seed: _Optional[int] = ..., feedback: _Optional[_Union[Feedback, str]] = ..., queries_per_round: _Optional[int] = ..., assignment: _Optional[str] = ..., noise: _Optional[_Union[_game_pb2.QuantumNoise, _Mapping]] = ...) -> None: ...

class LearnerInvite(_message.Message):
    __slots__ = ["adversary", "game", "protocol_version", "resume"]
    ADVERSARY_FIELD_NUMBER: _ClassVar[int]
    GAME_FIELD_NUMBER: _ClassVar[int]
    PROTOCOL_VERSION_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    adversary: str
    game: _game_pb2.Game
    protocol_version: int
    resume: _match_pb2.Resume
    def __init__(self, protocol_version: _Optional[int] = ..., adversary: _Optional[str] = ..., game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., resume: _Optional[_Union[_match_pb2.Resume, _Mapping]] = ...) -> None: ...

class LearnerMessage(_message.Message):
    __slots__ = ["decision", "finish", "hello", "query", "refused", "resume", "sequence"]
    DECISION_FIELD_NUMBER: _ClassVar[int]
    FINISH_FIELD_NUMBER: _ClassVar[int]
    HELLO_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    decision: Decision
    finish: Finish
    hello: LearnerHello
    query: Query
    refused: _match_pb2.Refused
    resume: _match_pb2.Resume
    sequence: int
    def __init__(self, hello: _Optional[_Union[LearnerHello, _Mapping]] = ..., resume: _Optional[_Union[_match_pb2.Resume, _Mapping]] = ..., decision: _Optional[_Union[Decision, _Mapping]] = ..., query: _Optional[_Union[Query, _Mapping]] = ..., finish: _Optional[_Union[Finish, _Mapping]] = ..., refused: _Optional[_Union[_match_pb2.Refused, _Mapping]] = ..., sequence: _Optional[int] = ...) -> None: ...

class Outcome(_message.Message):
    __slots__ = ["answers", "clock", "loss", "round"]
    ANSWERS_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    LOSS_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    answers: _containers.RepeatedCompositeFieldContainer[Answer]
    clock: _match_pb2.Clock
    loss: float
    round: int
    def __init__(self, round: _Optional[int] = ..., loss: _Optional[float] = ..., clock: _Optional[_Union[_match_pb2.Clock, _Mapping]] = ..., answers: _Optional[_Iterable[_Union[Answer, _Mapping]]] = ...) -> None: ...

class Query(_message.Message):
    __slots__ = ["hessians", "points"]
    HESSIANS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    hessians: bool
    points: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, points: _Optional[_Iterable[float]] = ..., hessians: bool = ...) -> None: ...

class RefereeMessage(_message.Message):
    __slots__ = ["accepted", "answer", "invite", "outcome", "refused", "result"]
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    INVITE_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    accepted: LearnerAccepted
    answer: Answer
    invite: LearnerInvite
    outcome: Outcome
    refused: _match_pb2.Refused
    result: _result_pb2.Result
    def __init__(self, accepted: _Optional[_Union[LearnerAccepted, _Mapping]] = ..., refused: _Optional[_Union[_match_pb2.Refused, _Mapping]] = ..., outcome: _Optional[_Union[Outcome, _Mapping]] = ..., answer: _Optional[_Union[Answer, _Mapping]] = ..., result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ..., invite: _Optional[_Union[LearnerInvite, _Mapping]] = ...) -> None: ...

class Feedback(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

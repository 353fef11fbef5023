from oxo.v1 import game_pb2 as _game_pb2
from oxo.v1 import loss_pb2 as _loss_pb2
from oxo.v1 import result_pb2 as _result_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Accepted(_message.Message):
    __slots__ = ["clock", "game", "grace_seconds", "learner", "limits", "match_id", "resume_token", "seed_commitment"]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    GAME_FIELD_NUMBER: _ClassVar[int]
    GRACE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    LEARNER_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    MATCH_ID_FIELD_NUMBER: _ClassVar[int]
    RESUME_TOKEN_FIELD_NUMBER: _ClassVar[int]
    SEED_COMMITMENT_FIELD_NUMBER: _ClassVar[int]
    clock: Clock
    game: _game_pb2.Game
    grace_seconds: float
    learner: str
    limits: Limits
    match_id: str
    resume_token: str
    seed_commitment: str
    def __init__(self, match_id: _Optional[str] = ..., resume_token: _Optional[str] = ..., game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., learner: _Optional[str] = ..., limits: _Optional[_Union[Limits, _Mapping]] = ..., clock: _Optional[_Union[Clock, _Mapping]] = ..., grace_seconds: _Optional[float] = ..., seed_commitment: _Optional[str] = ...) -> None: ...

class AdversaryMessage(_message.Message):
    __slots__ = ["evaluation", "hello", "losses", "refused", "resume"]
    EVALUATION_FIELD_NUMBER: _ClassVar[int]
    HELLO_FIELD_NUMBER: _ClassVar[int]
    LOSSES_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    evaluation: Evaluation
    hello: Hello
    losses: Losses
    refused: Refused
    resume: Resume
    def __init__(self, hello: _Optional[_Union[Hello, _Mapping]] = ..., resume: _Optional[_Union[Resume, _Mapping]] = ..., losses: _Optional[_Union[Losses, _Mapping]] = ..., evaluation: _Optional[_Union[Evaluation, _Mapping]] = ..., refused: _Optional[_Union[Refused, _Mapping]] = ...) -> None: ...

class Clock(_message.Message):
    __slots__ = ["bank_seconds", "match_seconds", "move_seconds"]
    BANK_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MATCH_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MOVE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    bank_seconds: float
    match_seconds: float
    move_seconds: float
    def __init__(self, move_seconds: _Optional[float] = ..., bank_seconds: _Optional[float] = ..., match_seconds: _Optional[float] = ...) -> None: ...

class Evaluate(_message.Message):
    __slots__ = ["clock", "gradients", "ids", "points"]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    GRADIENTS_FIELD_NUMBER: _ClassVar[int]
    IDS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    clock: Clock
    gradients: bool
    ids: _containers.RepeatedScalarFieldContainer[int]
    points: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, ids: _Optional[_Iterable[int]] = ..., points: _Optional[_Iterable[float]] = ..., gradients: bool = ..., clock: _Optional[_Union[Clock, _Mapping]] = ...) -> None: ...

class Evaluation(_message.Message):
    __slots__ = ["gradients", "values"]
    GRADIENTS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    gradients: _containers.RepeatedScalarFieldContainer[float]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ..., gradients: _Optional[_Iterable[float]] = ...) -> None: ...

class Hello(_message.Message):
    __slots__ = ["assignment", "game", "learner", "name", "protocol_version"]
    ASSIGNMENT_FIELD_NUMBER: _ClassVar[int]
    GAME_FIELD_NUMBER: _ClassVar[int]
    LEARNER_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PROTOCOL_VERSION_FIELD_NUMBER: _ClassVar[int]
    assignment: str
    game: _game_pb2.Game
    learner: str
    name: str
    protocol_version: int
    def __init__(self, protocol_version: _Optional[int] = ..., name: _Optional[str] = ..., game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., learner: _Optional[str] = ..., assignment: _Optional[str] = ...) -> None: ...

class Invite(_message.Message):
    __slots__ = ["dim", "learner", "protocol_version", "resume", "rounds", "seed"]
    DIM_FIELD_NUMBER: _ClassVar[int]
    LEARNER_FIELD_NUMBER: _ClassVar[int]
    PROTOCOL_VERSION_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    dim: int
    learner: str
    protocol_version: int
    resume: Resume
    rounds: int
    seed: int
    def __init__(self, protocol_version: _Optional[int] = ..., learner: _Optional[str] = ..., dim: _Optional[int] = ..., rounds: _Optional[int] = ..., seed: _Optional[int] = ..., resume: _Optional[_Union[Resume, _Mapping]] = ...) -> None: ...

class Limits(_message.Message):
    __slots__ = ["match_bytes", "message_bytes", "opaque_allowed", "terms"]
    MATCH_BYTES_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_BYTES_FIELD_NUMBER: _ClassVar[int]
    OPAQUE_ALLOWED_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    match_bytes: int
    message_bytes: int
    opaque_allowed: bool
    terms: int
    def __init__(self, message_bytes: _Optional[int] = ..., terms: _Optional[int] = ..., match_bytes: _Optional[int] = ..., opaque_allowed: bool = ...) -> None: ...

class Losses(_message.Message):
    __slots__ = ["handles", "round"]
    HANDLES_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    handles: _containers.RepeatedCompositeFieldContainer[_loss_pb2.Handle]
    round: int
    def __init__(self, round: _Optional[int] = ..., handles: _Optional[_Iterable[_Union[_loss_pb2.Handle, _Mapping]]] = ...) -> None: ...

class PlayerMessage(_message.Message):
    __slots__ = ["accepted", "evaluate", "invite", "refused", "result", "turn"]
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    EVALUATE_FIELD_NUMBER: _ClassVar[int]
    INVITE_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    accepted: Accepted
    evaluate: Evaluate
    invite: Invite
    refused: Refused
    result: _result_pb2.Result
    turn: Turn
    def __init__(self, invite: _Optional[_Union[Invite, _Mapping]] = ..., accepted: _Optional[_Union[Accepted, _Mapping]] = ..., refused: _Optional[_Union[Refused, _Mapping]] = ..., turn: _Optional[_Union[Turn, _Mapping]] = ..., evaluate: _Optional[_Union[Evaluate, _Mapping]] = ..., result: _Optional[_Union[_result_pb2.Result, _Mapping]] = ...) -> None: ...

class Refused(_message.Message):
    __slots__ = ["code", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: str
    message: str
    def __init__(self, code: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class Resume(_message.Message):
    __slots__ = ["match_id", "resume_token"]
    MATCH_ID_FIELD_NUMBER: _ClassVar[int]
    RESUME_TOKEN_FIELD_NUMBER: _ClassVar[int]
    match_id: str
    resume_token: str
    def __init__(self, match_id: _Optional[str] = ..., resume_token: _Optional[str] = ...) -> None: ...

class Turn(_message.Message):
    __slots__ = ["clock", "decision", "received_round", "round", "through_round"]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    DECISION_FIELD_NUMBER: _ClassVar[int]
    RECEIVED_ROUND_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    THROUGH_ROUND_FIELD_NUMBER: _ClassVar[int]
    clock: Clock
    decision: _containers.RepeatedScalarFieldContainer[float]
    received_round: int
    round: int
    through_round: int
    def __init__(self, round: _Optional[int] = ..., through_round: _Optional[int] = ..., decision: _Optional[_Iterable[float]] = ..., clock: _Optional[_Union[Clock, _Mapping]] = ..., received_round: _Optional[int] = ...) -> None: ...

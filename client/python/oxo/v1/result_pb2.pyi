from oxo.v1 import game_pb2 as _game_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
MATCH_STATUS_ABORTED: MatchStatus
MATCH_STATUS_FINISHED: MatchStatus
MATCH_STATUS_FORFEITED: MatchStatus
MATCH_STATUS_UNSPECIFIED: MatchStatus
PARTY_ADVERSARY: Party
PARTY_LEARNER: Party
PARTY_SERVER: Party
PARTY_UNSPECIFIED: Party

class CurvePoint(_message.Message):
    __slots__ = ["comparator_gap", "regret", "regret_bound", "round"]
    COMPARATOR_GAP_FIELD_NUMBER: _ClassVar[int]
    REGRET_BOUND_FIELD_NUMBER: _ClassVar[int]
    REGRET_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    comparator_gap: float
    regret: float
    regret_bound: float
    round: int
    def __init__(self, round: _Optional[int] = ..., regret: _Optional[float] = ..., comparator_gap: _Optional[float] = ..., regret_bound: _Optional[float] = ...) -> None: ...

class Point(_message.Message):
    __slots__ = ["coordinates"]
    COORDINATES_FIELD_NUMBER: _ClassVar[int]
    coordinates: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, coordinates: _Optional[_Iterable[float]] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ["accuracy", "adversary", "adversary_seed", "annual_return", "assets", "backends", "best_asset", "best_asset_wealth", "certified", "comparator_converged", "comparator_gap", "comparator_loss", "comparator_point", "comparator_wealth", "constants_proved", "curve", "game", "game_value", "learner", "learner_loss", "match_id", "max_drawdown", "net_wealth", "next_weights", "noise", "qubits", "queries", "regret", "regret_bound", "rounds", "seed", "seed_commitment", "seed_salt", "sharpe_ratio", "simulation_error", "simulator_evaluations", "status", "turnover", "verdict", "warnings", "wealth", "wealth_curve"]
    ACCURACY_FIELD_NUMBER: _ClassVar[int]
    ADVERSARY_FIELD_NUMBER: _ClassVar[int]
    ADVERSARY_SEED_FIELD_NUMBER: _ClassVar[int]
    ANNUAL_RETURN_FIELD_NUMBER: _ClassVar[int]
    ASSETS_FIELD_NUMBER: _ClassVar[int]
    BACKENDS_FIELD_NUMBER: _ClassVar[int]
    BEST_ASSET_FIELD_NUMBER: _ClassVar[int]
    BEST_ASSET_WEALTH_FIELD_NUMBER: _ClassVar[int]
    CERTIFIED_FIELD_NUMBER: _ClassVar[int]
    COMPARATOR_CONVERGED_FIELD_NUMBER: _ClassVar[int]
    COMPARATOR_GAP_FIELD_NUMBER: _ClassVar[int]
    COMPARATOR_LOSS_FIELD_NUMBER: _ClassVar[int]
    COMPARATOR_POINT_FIELD_NUMBER: _ClassVar[int]
    COMPARATOR_WEALTH_FIELD_NUMBER: _ClassVar[int]
    CONSTANTS_PROVED_FIELD_NUMBER: _ClassVar[int]
    CURVE_FIELD_NUMBER: _ClassVar[int]
    GAME_FIELD_NUMBER: _ClassVar[int]
    GAME_VALUE_FIELD_NUMBER: _ClassVar[int]
    LEARNER_FIELD_NUMBER: _ClassVar[int]
    LEARNER_LOSS_FIELD_NUMBER: _ClassVar[int]
    MATCH_ID_FIELD_NUMBER: _ClassVar[int]
    MAX_DRAWDOWN_FIELD_NUMBER: _ClassVar[int]
    NET_WEALTH_FIELD_NUMBER: _ClassVar[int]
    NEXT_WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    QUBITS_FIELD_NUMBER: _ClassVar[int]
    QUERIES_FIELD_NUMBER: _ClassVar[int]
    REGRET_BOUND_FIELD_NUMBER: _ClassVar[int]
    REGRET_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    SEED_COMMITMENT_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SEED_SALT_FIELD_NUMBER: _ClassVar[int]
    SHARPE_RATIO_FIELD_NUMBER: _ClassVar[int]
    SIMULATION_ERROR_FIELD_NUMBER: _ClassVar[int]
    SIMULATOR_EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    TURNOVER_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    WEALTH_CURVE_FIELD_NUMBER: _ClassVar[int]
    WEALTH_FIELD_NUMBER: _ClassVar[int]
    accuracy: float
    adversary: str
    adversary_seed: int
    annual_return: float
    assets: _containers.RepeatedScalarFieldContainer[str]
    backends: _containers.RepeatedScalarFieldContainer[str]
    best_asset: int
    best_asset_wealth: float
    certified: bool
    comparator_converged: bool
    comparator_gap: float
    comparator_loss: float
    comparator_point: _containers.RepeatedScalarFieldContainer[float]
    comparator_wealth: float
    constants_proved: bool
    curve: _containers.RepeatedCompositeFieldContainer[CurvePoint]
    game: _game_pb2.Game
    game_value: float
    learner: str
    learner_loss: float
    match_id: str
    max_drawdown: float
    net_wealth: float
    next_weights: _containers.RepeatedScalarFieldContainer[float]
    noise: _game_pb2.QuantumNoise
    qubits: int
    queries: int
    regret: float
    regret_bound: float
    rounds: int
    seed: int
    seed_commitment: str
    seed_salt: str
    sharpe_ratio: float
    simulation_error: float
    simulator_evaluations: int
    status: MatchStatus
    turnover: float
    verdict: Verdict
    warnings: _containers.RepeatedScalarFieldContainer[str]
    wealth: float
    wealth_curve: _containers.RepeatedCompositeFieldContainer[WealthPoint]
    def __init__(self, status: _Optional[_Union[MatchStatus, str]] = ..., match_id: _Optional[str] = ..., learner: _Optional[str] = ..., adversary: _Optional[str] = ..., game: _Optional[_Union[_game_pb2.Game, _Mapping]] = ..., rounds: _Optional[int] = ..., verdict: _Optional[_Union[Verdict, _Mapping]] = ..., seed: _Optional[int] = ..., seed_salt: _Optional[str] = ..., seed_commitment: _Optional[str] = ..., adversary_seed: _Optional[int] = ..., learner_loss: _Optional[float] = ..., comparator_loss: _Optional[float] = ..., comparator_gap: _Optional[float] = ..., comparator_converged: bool = ..., comparator_point: _Optional[_Iterable[float]] = ..., regret: _Optional[float] = ..., regret_bound: _Optional[float] = ..., curve: _Optional[_Iterable[_Union[CurvePoint, _Mapping]]] = ..., wealth: _Optional[float] = ..., comparator_wealth: _Optional[float] = ..., queries: _Optional[int] = ..., simulator_evaluations: _Optional[int] = ..., qubits: _Optional[int] = ..., simulation_error: _Optional[float] = ..., backends: _Optional[_Iterable[str]] = ..., noise: _Optional[_Union[_game_pb2.QuantumNoise, _Mapping]] = ..., constants_proved: bool = ..., certified: bool = ..., game_value: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., accuracy: _Optional[float] = ..., net_wealth: _Optional[float] = ..., turnover: _Optional[float] = ..., annual_return: _Optional[float] = ..., sharpe_ratio: _Optional[float] = ..., max_drawdown: _Optional[float] = ..., best_asset: _Optional[int] = ..., best_asset_wealth: _Optional[float] = ..., next_weights: _Optional[_Iterable[float]] = ..., assets: _Optional[_Iterable[str]] = ..., wealth_curve: _Optional[_Iterable[_Union[WealthPoint, _Mapping]]] = ...) -> None: ...

class Verdict(_message.Message):
    __slots__ = ["message", "party", "round", "rule", "witness"]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    PARTY_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    WITNESS_FIELD_NUMBER: _ClassVar[int]
    message: str
    party: Party
    round: int
    rule: str
    witness: _containers.RepeatedCompositeFieldContainer[Point]
    def __init__(self, party: _Optional[_Union[Party, str]] = ..., round: _Optional[int] = ..., rule: _Optional[str] = ..., message: _Optional[str] = ..., witness: _Optional[_Iterable[_Union[Point, _Mapping]]] = ...) -> None: ...

class WealthPoint(_message.Message):
    __slots__ = ["best_asset", "hold", "learner", "round", "uniform"]
    BEST_ASSET_FIELD_NUMBER: _ClassVar[int]
    HOLD_FIELD_NUMBER: _ClassVar[int]
    LEARNER_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    UNIFORM_FIELD_NUMBER: _ClassVar[int]
    best_asset: float
    hold: float
    learner: float
    round: int
    uniform: float
    def __init__(self, round: _Optional[int] = ..., learner: _Optional[float] = ..., uniform: _Optional[float] = ..., hold: _Optional[float] = ..., best_asset: _Optional[float] = ...) -> None: ...

class MatchStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Party(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

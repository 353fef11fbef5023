from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

ADVERSARY_CLASS_ADAPTIVE: AdversaryClass
ADVERSARY_CLASS_FULLY_ADAPTIVE: AdversaryClass
ADVERSARY_CLASS_OBLIVIOUS: AdversaryClass
ADVERSARY_CLASS_UNSPECIFIED: AdversaryClass
DESCRIPTOR: _descriptor.FileDescriptor

class Ball(_message.Message):
    __slots__ = ["centre", "radius"]
    CENTRE_FIELD_NUMBER: _ClassVar[int]
    RADIUS_FIELD_NUMBER: _ClassVar[int]
    centre: _containers.RepeatedScalarFieldContainer[float]
    radius: float
    def __init__(self, radius: _Optional[float] = ..., centre: _Optional[_Iterable[float]] = ...) -> None: ...

class Box(_message.Message):
    __slots__ = ["lower", "upper"]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    lower: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ...) -> None: ...

class Constants(_message.Message):
    __slots__ = ["curvature_ratio", "exp_concavity", "hessian_lipschitz", "lipschitz", "smoothness", "strong_convexity"]
    CURVATURE_RATIO_FIELD_NUMBER: _ClassVar[int]
    EXP_CONCAVITY_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_LIPSCHITZ_FIELD_NUMBER: _ClassVar[int]
    LIPSCHITZ_FIELD_NUMBER: _ClassVar[int]
    SMOOTHNESS_FIELD_NUMBER: _ClassVar[int]
    STRONG_CONVEXITY_FIELD_NUMBER: _ClassVar[int]
    curvature_ratio: float
    exp_concavity: float
    hessian_lipschitz: float
    lipschitz: float
    smoothness: float
    strong_convexity: float
    def __init__(self, lipschitz: _Optional[float] = ..., exp_concavity: _Optional[float] = ..., smoothness: _Optional[float] = ..., strong_convexity: _Optional[float] = ..., hessian_lipschitz: _Optional[float] = ..., curvature_ratio: _Optional[float] = ...) -> None: ...

class Game(_message.Message):
    __slots__ = ["adversary_class", "ball", "box", "classification", "constants", "dim", "fee", "margin", "portfolio", "rounds", "rounds_per_year", "simplex"]
    ADVERSARY_CLASS_FIELD_NUMBER: _ClassVar[int]
    BALL_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    CLASSIFICATION_FIELD_NUMBER: _ClassVar[int]
    CONSTANTS_FIELD_NUMBER: _ClassVar[int]
    DIM_FIELD_NUMBER: _ClassVar[int]
    FEE_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    PORTFOLIO_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    ROUNDS_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    SIMPLEX_FIELD_NUMBER: _ClassVar[int]
    adversary_class: AdversaryClass
    ball: Ball
    box: Box
    classification: bool
    constants: Constants
    dim: int
    fee: float
    margin: float
    portfolio: bool
    rounds: int
    rounds_per_year: float
    simplex: Simplex
    def __init__(self, dim: _Optional[int] = ..., rounds: _Optional[int] = ..., simplex: _Optional[_Union[Simplex, _Mapping]] = ..., ball: _Optional[_Union[Ball, _Mapping]] = ..., box: _Optional[_Union[Box, _Mapping]] = ..., adversary_class: _Optional[_Union[AdversaryClass, str]] = ..., constants: _Optional[_Union[Constants, _Mapping]] = ..., margin: _Optional[float] = ..., portfolio: bool = ..., fee: _Optional[float] = ..., rounds_per_year: _Optional[float] = ..., classification: bool = ...) -> None: ...

class QuantumNoise(_message.Message):
    __slots__ = ["dephasing", "failure", "readout"]
    DEPHASING_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    READOUT_FIELD_NUMBER: _ClassVar[int]
    dephasing: float
    failure: float
    readout: float
    def __init__(self, dephasing: _Optional[float] = ..., readout: _Optional[float] = ..., failure: _Optional[float] = ...) -> None: ...

class Simplex(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class AdversaryClass(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

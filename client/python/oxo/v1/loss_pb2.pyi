from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
LINK_ABS: Link
LINK_EXP: Link
LINK_HINGE: Link
LINK_HUBER: Link
LINK_LINEAR: Link
LINK_LOGISTIC: Link
LINK_NEG_LOG: Link
LINK_SQUARE: Link
LINK_UNSPECIFIED: Link

class Handle(_message.Message):
    __slots__ = ["described", "opaque"]
    DESCRIBED_FIELD_NUMBER: _ClassVar[int]
    OPAQUE_FIELD_NUMBER: _ClassVar[int]
    described: Loss
    opaque: Opaque
    def __init__(self, described: _Optional[_Union[Loss, _Mapping]] = ..., opaque: _Optional[_Union[Opaque, _Mapping]] = ...) -> None: ...

class Loss(_message.Message):
    __slots__ = ["constant", "maxima", "quadratics", "ridges"]
    CONSTANT_FIELD_NUMBER: _ClassVar[int]
    MAXIMA_FIELD_NUMBER: _ClassVar[int]
    QUADRATICS_FIELD_NUMBER: _ClassVar[int]
    RIDGES_FIELD_NUMBER: _ClassVar[int]
    constant: float
    maxima: _containers.RepeatedCompositeFieldContainer[Maximum]
    quadratics: _containers.RepeatedCompositeFieldContainer[Quadratic]
    ridges: _containers.RepeatedCompositeFieldContainer[Ridge]
    def __init__(self, constant: _Optional[float] = ..., ridges: _Optional[_Iterable[_Union[Ridge, _Mapping]]] = ..., quadratics: _Optional[_Iterable[_Union[Quadratic, _Mapping]]] = ..., maxima: _Optional[_Iterable[_Union[Maximum, _Mapping]]] = ...) -> None: ...

class Maximum(_message.Message):
    __slots__ = ["pieces", "weight"]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    pieces: _containers.RepeatedCompositeFieldContainer[Ridge]
    weight: float
    def __init__(self, pieces: _Optional[_Iterable[_Union[Ridge, _Mapping]]] = ..., weight: _Optional[float] = ...) -> None: ...

class Opaque(_message.Message):
    __slots__ = ["has_gradient", "id"]
    HAS_GRADIENT_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    has_gradient: bool
    id: int
    def __init__(self, id: _Optional[int] = ..., has_gradient: bool = ...) -> None: ...

class Quadratic(_message.Message):
    __slots__ = ["centre", "transform", "weight"]
    CENTRE_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    centre: _containers.RepeatedScalarFieldContainer[float]
    transform: _containers.RepeatedScalarFieldContainer[float]
    weight: float
    def __init__(self, centre: _Optional[_Iterable[float]] = ..., transform: _Optional[_Iterable[float]] = ..., weight: _Optional[float] = ...) -> None: ...

class Ridge(_message.Message):
    __slots__ = ["a", "link", "offset", "sparse_a", "weight"]
    A_FIELD_NUMBER: _ClassVar[int]
    LINK_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    SPARSE_A_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    a: _containers.RepeatedScalarFieldContainer[float]
    link: Link
    offset: float
    sparse_a: SparseVector
    weight: float
    def __init__(self, link: _Optional[_Union[Link, str]] = ..., a: _Optional[_Iterable[float]] = ..., offset: _Optional[float] = ..., weight: _Optional[float] = ..., sparse_a: _Optional[_Union[SparseVector, _Mapping]] = ...) -> None: ...

class SparseVector(_message.Message):
    __slots__ = ["indices", "length", "values"]
    INDICES_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    indices: _containers.RepeatedScalarFieldContainer[int]
    length: int
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, indices: _Optional[_Iterable[int]] = ..., values: _Optional[_Iterable[float]] = ..., length: _Optional[int] = ...) -> None: ...

class Link(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

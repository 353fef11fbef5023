"""The faults of the simulated quantum computer."""

import dataclasses
import numbers
from typing import Any

from .v1 import game_pb2


@dataclasses.dataclass(frozen=True, kw_only=True)
class QuantumNoise:
    """Each field is a probability, and all faults are independent. It is false if all are 0."""

    #: That a register's qubit suffers Z just before the inverse QFT.
    dephasing: float = 0.0
    #: That a measured bit is flipped.
    readout: float = 0.0
    #: That a whole run depolarises, so that every outcome is equally likely.
    failure: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not isinstance(value, numbers.Real):
                raise TypeError(f"{name} must be a number, not {type(value).__name__}")
            if not 0 <= float(value) <= 1:
                raise ValueError(f"{name} is {value}; it is a probability, so it must be from 0 "
                                 "to 1")

    def __bool__(self) -> bool:
        return any(vars(self).values())


def read_noise(message: Any) -> QuantumNoise:
    """From a message that has the field `noise`."""
    noise = message.noise
    return QuantumNoise(dephasing=noise.dephasing, readout=noise.readout, failure=noise.failure)


def write_noise(noise: QuantumNoise) -> game_pb2.QuantumNoise | None:
    return game_pb2.QuantumNoise(**vars(noise)) if noise else None

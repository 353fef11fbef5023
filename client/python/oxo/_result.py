"""What the referee reports: the clock, and how a match ended."""

import dataclasses
import json
from typing import Any, Literal

from . import _wire
from ._game import Game, read_game
from ._noise import QuantumNoise, read_noise
from .v1 import result_pb2


@dataclasses.dataclass(frozen=True)
class Clock:
    """Each move has `move_seconds`. Time beyond that comes out of what is left of the bank, and an
    empty bank forfeits. So does using up `match_seconds`, the time left for all moves."""

    move_seconds: float
    bank_seconds: float
    match_seconds: float


@dataclasses.dataclass(frozen=True)
class Verdict:
    """Why a match did not finish."""

    party: Literal["adversary", "learner", "server"]
    round: int
    #: A stable name, such as "lipschitz" or "timeout".
    rule: str
    message: str
    #: The points at which the rule fails, where it is about points.
    witness: list[list[float]]

    def __str__(self) -> str:
        if self.party == "server":
            return f"aborted in round {self.round}: {self.message}"
        return f"the {self.party} forfeits in round {self.round} ({self.rule}): {self.message}"


@dataclasses.dataclass(frozen=True)
class CurvePoint:
    """The score after `round` rounds, against the comparator of those rounds alone."""

    round: int
    regret: float
    comparator_gap: float
    regret_bound: float | None


@dataclasses.dataclass(frozen=True)
class WealthPoint:
    """Wealth after `round` rounds, from a wealth of 1 and after fees."""

    round: int
    learner: float
    #: Of equal weights, restored every round.
    uniform: float
    #: Of equal weights, bought once.
    hold: float
    best_asset: float


@dataclasses.dataclass(frozen=True)
class Result:
    """How a match ended. The fields are the keys of `oxo play --json`, and result.proto explains
    them. What does not apply, or is unknown, is None or an empty list."""

    status: Literal["finished", "forfeited", "aborted"]
    match_id: str | None
    learner: str
    adversary: str
    seed: int | None
    dim: int
    rounds: int
    learner_loss: float
    comparator_loss: float | None
    comparator_gap: float | None
    comparator_converged: bool
    regret: float | None
    regret_bound: float | None
    wealth: float | None
    comparator_wealth: float | None
    queries: int
    simulator_evaluations: int
    qubits: int | None
    simulation_error: float | None
    backends: list[str]
    constants: Literal["proved", "sampled"] | None
    certified: bool
    verdict: Verdict | None
    adversary_seed: int | None
    seed_salt: str | None
    seed_commitment: str | None
    game: Game
    comparator_point: list[float] = dataclasses.field(repr=False)
    curve: list[CurvePoint] = dataclasses.field(repr=False)
    game_value: float | None = None
    warnings: list[str] = dataclasses.field(default_factory=list)
    accuracy: float | None = None
    net_wealth: float | None = None
    turnover: float | None = None
    annual_return: float | None = None
    sharpe_ratio: float | None = None
    max_drawdown: float | None = None
    best_asset: int | None = None
    best_asset_wealth: float | None = None
    next_weights: list[float] = dataclasses.field(default_factory=list, repr=False)
    assets: list[str] = dataclasses.field(default_factory=list, repr=False)
    wealth_curve: list[WealthPoint] = dataclasses.field(default_factory=list, repr=False)
    noise: QuantumNoise | None = None

    def __str__(self) -> str:
        """One line, and one more for each warning."""
        ending = (self.verdict if self.regret is None else
                  f"regret {self.regret:.6f} after {self.rounds} rounds "
                  f"(constants {self.constants}{'' if self.certified else ', not certified'})")
        return "\nwarning: ".join([f"{self.learner} against {self.adversary}: {ending}",
                                   *self.warnings])

    def to_json(self) -> str:
        """One line, with the keys of `oxo play --json`."""
        fields = dataclasses.asdict(self)
        game = fields["game"]
        game.update((key, value) for key, value in game["set"].items()
                    if key != "centre" or self.game.centre.any())
        game.update(set=type(self.game.set).__name__.lower(), diameter=self.game.diameter)
        for key in ("fee", "rounds_per_year", "classification"):
            if not game[key]:
                del game[key]
        return json.dumps(fields)


def read_clock(message: Any) -> Clock:
    return Clock(message.move_seconds, message.bank_seconds, message.match_seconds)


def _read_verdict(message: result_pb2.Verdict) -> Verdict:
    return Verdict(_wire.enum_name(message, "party"), message.round, message.rule, message.message,
                   [list(point.coordinates) for point in message.witness])


def read_result(message: result_pb2.Result) -> Result:
    status = _wire.enum_name(message, "status")
    fields: dict[str, Any] = {
        "status": status,
        "dim": message.game.dim,
        "game": read_game(message.game),
        "constants": ("proved" if message.constants_proved
                      else "sampled" if status == "finished" else None),
        "verdict": _read_verdict(message.verdict) if message.HasField("verdict") else None,
        "noise": read_noise(message) or None,
        "curve": [CurvePoint(point.round, point.regret, point.comparator_gap,
                             _wire.optional(point, "regret_bound")) for point in message.curve],
        "wealth_curve": [WealthPoint(point.round, point.learner, point.uniform, point.hold,
                                     point.best_asset) for point in message.wealth_curve],
    }
    for name in ("backends", "comparator_point", "warnings", "next_weights", "assets"):
        fields[name] = list(getattr(message, name))
    for name in ("learner", "adversary", "rounds", "learner_loss", "comparator_converged",
                 "queries", "simulator_evaluations", "certified"):
        fields[name] = getattr(message, name)
    for name in ("match_id", "seed_salt", "seed_commitment"):
        fields[name] = getattr(message, name) or None
    for name in ("seed", "adversary_seed", "comparator_loss", "comparator_gap", "regret",
                 "regret_bound", "wealth", "comparator_wealth", "qubits", "simulation_error",
                 "game_value", "accuracy", "net_wealth", "turnover", "annual_return",
                 "sharpe_ratio", "max_drawdown", "best_asset", "best_asset_wealth"):
        fields[name] = _wire.optional(message, name)
    return Result(**fields)

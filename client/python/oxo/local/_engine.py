"""The compiled engine, and the conversion of games and results to and from its JSON."""

import concurrent.futures
import dataclasses
import json
import operator
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .._game import Ball, Box, Game, Simplex, read_game, write_game
from .._learner import Learner
from .._noise import QuantumNoise
from .._result import CurvePoint, Result, Verdict, WealthPoint

try:
    from oxo_native import engine as engine
except ImportError as error:
    raise ImportError(
        f"oxo.local needs the compiled package oxo-native ({error}). In a checkout, run "
        "`deploy/build python` and set PYTHONPATH=build/python, or `pip install ./server/python`"
    ) from error

_T = TypeVar("_T")


def whole(name: str, value: int, least: int, bits: int = 63) -> int:
    """Checks an argument before the engine sees it, since the binding's errors name nothing."""
    if not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not least <= value < 1 << bits:
        raise ValueError(f"{name} must be from {least} to 2**{bits} - 1, not {value}")
    return operator.index(value)


def built_in(spec: object, side: str) -> str:
    """The spec of a player that is not an object of the class named `side`."""
    if not isinstance(spec, str):
        raise TypeError(f"the {side.lower()} must be a spec or an oxo.{side}, "
                        f"not {type(spec).__name__}")
    if spec.startswith(("grpc://", "run:")):
        raise ValueError(f"{spec!r} is another program, which `oxo play` and `oxo sweep` can play; "
                         f"here, pass the oxo.{side} itself")
    return spec


def engine_learner(learner: Learner | str) -> "engine.LearnerTerms | str":
    if not isinstance(learner, Learner):
        return engine.check_learner(built_in(learner, "Learner"))
    feedbacks = ("bandit", "values", "gradients", "quantum", "hessians")
    if learner.feedback not in feedbacks:
        raise ValueError(f"unknown feedback {learner.feedback!r}; "
                         f"choose from {', '.join(feedbacks)}")
    return engine.LearnerTerms(learner.name, learner.feedback,
                               whole("queries_per_round", learner.queries_per_round, 0),
                               learner.noise.dephasing, learner.noise.readout,
                               learner.noise.failure)


def interruptibly(call: Callable[[], _T], stop: Callable[[], None]) -> _T:
    """Makes a long call of the engine from another thread, since Python handles signals only while
    its main thread is outside compiled code. Ctrl-C then stops the call, and is raised here."""
    if threading.current_thread() is not threading.main_thread():
        return call()
    # The pool does not wait for a thread whose start was interrupted, so the call begins after it.
    submitted = threading.Event()

    def once_submitted() -> _T:
        submitted.wait()
        return call()

    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(once_submitted)
            submitted.set()
            # A signal that comes just before the wait, or to another thread, does not end the wait.
            while not concurrent.futures.wait([future], timeout=0.1).done:
                pass
            return future.result()
        except BaseException:
            stop()
            submitted.set()
            raise


def game_to_json(game: Game) -> str:
    if not isinstance(game, Game):
        raise TypeError(f"a game must be an oxo.Game, not {type(game).__name__}")
    whole("a game's dim", game.dim, 1, 20)
    # The wire's form has been checked, and has plain numbers and whole vectors.
    game = read_game(write_game(game))
    fields: dict[str, Any] = vars(game) | vars(game.set)
    fields["set"] = type(game.set).__name__.lower()
    for name in ("centre", "lower", "upper"):
        if fields.get(name) == 0:
            del fields[name]
        elif name in fields and len(fields[name]) != game.dim:
            raise ValueError(f"the set's {name} has {len(fields[name])} entries, but the dimension "
                             f"is {game.dim}")
    for name, value in fields.items():
        if isinstance(value, (float, tuple)) and not np.isfinite(value).all():
            raise ValueError(f"the game's {name} must be finite")
    return json.dumps(fields)


def game_from_json(fields: dict[str, Any]) -> Game:
    shape: Simplex | Ball | Box = Simplex()
    if fields["set"] == "ball":
        # As from a server, a centre is a tuple even at the origin.
        shape = Ball(fields["radius"], tuple(fields.get("centre", [0.0] * fields["dim"])))
    elif fields["set"] == "box":
        shape = Box(tuple(fields["lower"]), tuple(fields["upper"]))
    return Game(**_fields_of(Game, fields | {"set": shape}))


def result_fields(text: str) -> dict[str, Any]:
    """The arguments of oxo.Result."""
    fields = _fields_of(Result, json.loads(text))
    fields["game"] = game_from_json(fields["game"])
    fields["verdict"] = fields["verdict"] and Verdict(**fields["verdict"])
    fields["noise"] = QuantumNoise(**fields["noise"]) if "noise" in fields else None
    fields["curve"] = [CurvePoint(**point) for point in fields["curve"]]
    fields["wealth_curve"] = [WealthPoint(**point) for point in fields.get("wealth_curve") or []]
    return fields


def _fields_of(kind: Any, values: dict[str, Any]) -> dict[str, Any]:
    """Those of `values` that the dataclass takes. A null leaves a field at its default."""
    return {field.name: values.get(field.name) for field in dataclasses.fields(kind)
            if values.get(field.name) is not None
            or field.default is field.default_factory is dataclasses.MISSING}

"""Write adversaries and learners for OXO, the game server for online convex optimisation."""

from ._adversary import Adversary, Turn
from ._arena import Assignment, Leaderboard, Standing, assignments, rules, standings
from ._cli import main
from ._connection import Server
from ._dial import learn, play
from ._entrant import compete, practise
from ._errors import ConnectionLost, Error, Refused, RehearsalFailed
from ._game import Array, Ball, Box, Game, Simplex
from ._learner import Learner, Observation, Oracle
from ._listener import Listener, serve
from ._loss import (Loss, Opaque, abs, exp, hinge, huber, linear, logistic, maximum, neg_log,
                    quadratic, square)
from ._noise import QuantumNoise
from ._result import Clock, CurvePoint, Result, Verdict, WealthPoint
from ._sparse import Sparse

__all__ = [
    "Adversary", "Array", "Assignment", "Ball", "Box", "Clock", "ConnectionLost", "CurvePoint",
    "Error", "Game", "Leaderboard", "Learner", "Listener", "Loss", "Observation", "Opaque",
    "Oracle", "QuantumNoise", "Refused", "RehearsalFailed", "Result", "Server", "Simplex", "Sparse",
    "Standing", "Turn", "Verdict", "WealthPoint", "abs", "assignments", "compete", "exp", "hinge",
    "huber", "learn", "linear", "logistic", "main", "maximum", "neg_log", "play", "practise",
    "quadratic", "rules", "serve", "square", "standings",
]

"""Usage: league_entrant.py cut=FACTOR|thrower|quitter COMMAND..."""

import os
import sys

import numpy as np

import oxo

role = sys.argv.pop(1)


def choose(turn):
    favourite = np.arange(turn.game.dim) == turn.decision.argmax()
    return oxo.neg_log(np.where(favourite, float(role.partition("=")[2]), 1))


def learn(oracle):
    if role == "quitter" and oracle.opponent not in ("chaser", "market"):
        os._exit(1)
    x = oracle.game.centre
    if role == "thrower" and oracle.opponent == "friend":
        x = np.eye(oracle.game.dim)[0]
    for _ in range(oracle.game.rounds):
        oracle.play(x)


oxo.main(oxo.Adversary(role, None, choose) if role.startswith("cut")
         else oxo.Learner(role, "gradients", learn))

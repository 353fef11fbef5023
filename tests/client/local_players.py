"""Players for the tests of oxo.local. As a program: local_players.py NAME serve|connect ..."""

import math
import sys

import numpy as np

import oxo

GAME = oxo.Game(dim=3, rounds=40, set=oxo.Ball(), lipschitz=12, smoothness=6)


def descent(feedback):
    """Gradient descent on each kind of feedback, with draws that show whose seed it has."""
    def slope(oracle, x):
        paid, dim = oracle.play(x), oracle.game.dim
        if feedback == "bandit":
            return paid * oracle.rng.normal(size=dim)
        if feedback == "values":
            return (oracle.values(x + 1e-4 * np.eye(dim)) - paid) / 1e-4
        if feedback == "hessians":
            return np.linalg.solve(np.eye(dim) + oracle.hessians(x), oracle.gradients(x))
        return oracle.gradients(x)

    def run(oracle):
        game = oracle.game
        x = game.set.project(game.centre + 0.01 * oracle.rng.normal(size=game.dim))
        for t in range(1, game.rounds + 1):
            step = game.diameter / (game.lipschitz * math.sqrt(t))
            x = game.set.project(x - step * slope(oracle, x))

    return oxo.Learner(feedback, feedback, run)


def direction(turn):
    a = turn.rng.normal(size=turn.game.dim) - (turn.decision if turn.decision.size else 0)
    return a / np.linalg.norm(a)


def described(turn):
    a = direction(turn)
    return 0.5 * oxo.square(a, 1) + 0.25 * oxo.quadratic(a, [a, -a]) + oxo.logistic(a, 0.5) - 1


def kinked(turn):
    a = direction(turn)
    return 2 * oxo.maximum(oxo.linear(a), 3 * oxo.linear(-a, 0.1)) + oxo.quadratic(a)


def opaque(turn):
    a = direction(turn)
    if turn.round % 2:
        return lambda x: (x - a) @ (x - a)
    return oxo.Opaque(lambda x: ((x - a) ** 2).sum(1), lambda x: 2 * (x - a), batched=True)


def game(**changes):
    return oxo.Game(**{**vars(GAME), **changes})


PLAYERS = {player.name: player for player in [
    *map(descent, ["bandit", "values", "gradients", "quantum", "hessians"]),
    oxo.Adversary("described", GAME, described),
    oxo.Adversary("kinked", game(set=oxo.Box(-0.5, [1, 0.5, 0.2]), smoothness=None), kinked),
    oxo.Adversary("late", game(set=oxo.Simplex(), adversary_class="adaptive"), described),
    oxo.Adversary("opaque", GAME, opaque),
    oxo.Adversary("opaque-ahead", game(adversary_class="oblivious"), opaque),
]}

if __name__ == "__main__":
    oxo.main(PLAYERS[sys.argv.pop(1)])

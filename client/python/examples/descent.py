"""A learner: online gradient descent on the simulated quantum estimator's gradients."""

import math

import oxo


def run(oracle: oxo.Oracle) -> None:
    game = oracle.game
    x = game.centre
    for t in range(1, game.rounds + 1):
        step = game.diameter / (game.lipschitz * math.sqrt(t))
        x = game.set.project(x - step * oracle.observe(x).gradient)


if __name__ == "__main__":
    oxo.main(oxo.Learner("python-descent", "quantum", run))

"""Online gradient descent on exact gradients: the built-in `ogd`."""

import math

import oxo


def run(oracle: oxo.Oracle) -> None:
    game = oracle.game
    x, diameter, mu = game.centre, game.diameter, game.strong_convexity
    # Below this, steps of 1 / (mu t) would cross the set until the match ends.
    strongly_convex = mu * diameter * game.rounds > 1e-6 * game.lipschitz
    for t in range(1, game.rounds + 1):
        step = 1 / (mu * t) if strongly_convex else diameter / (game.lipschitz * math.sqrt(t))
        x = game.set.project(x - step * oracle.observe(x).gradient)


learner = oxo.Learner("python-ogd", "gradients", run)

if __name__ == "__main__":
    oxo.main(learner)

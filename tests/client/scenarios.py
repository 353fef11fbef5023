"""Adversaries for the tests that both SDKs must pass. scenarios.mjs has the same ones.

Usage: scenarios.py NAME connect|serve|compete ...
"""

import dataclasses
import sys

import numpy as np

import oxo

SQUARES = oxo.Game(dim=3, rounds=60, set=oxo.Ball(), lipschitz=4, exp_concavity=1 / 8, smoothness=2)


def wave(t, dim):
    return np.sin(t * np.arange(1, dim + 1))


def grammar(turn):
    a, b = wave(turn.round, 3), wave(turn.round + 0.5, 3)
    links = [oxo.linear, oxo.neg_log, oxo.square, oxo.logistic, oxo.exp, oxo.huber, oxo.hinge,
             oxo.abs]
    ridges = sum(np.float64(k + 1) / 8 * link(a / 4, 2 if link is oxo.neg_log else 0.9)
                 for k, link in enumerate(links))
    return (ridges + oxo.quadratic(a) + oxo.quadratic(b, [a, b]) / 4
            + 3 * oxo.maximum(oxo.linear(a), 2 * oxo.square(b, 0.1)) - 7) * 0.5


def random_square(turn):
    """A loss that a skipped or repeated call would change."""
    turn.memory["calls"] = turn.memory.get("calls", 0) + 1
    a = turn.rng.uniform(-0.5, 0.5, 3)
    pull = turn.decision[0] / 2 if len(turn.decision) else 0
    return a, np.sin(turn.memory["calls"]) / 2 + pull


def opaque(turn):
    a, y = random_square(turn)
    return oxo.Opaque(lambda x: (a @ x - y) ** 2, lambda x: 2 * (a @ x - y) * a)


def batched(turn):
    a, y = random_square(turn)
    return oxo.Opaque(lambda xs: (xs @ a - y) ** 2, lambda xs: 2 * np.outer(xs @ a - y, a),
                      batched=True)


def values_only(turn):
    a, y = random_square(turn)
    return lambda x: (a @ x - y) ** 2


def described(turn):
    a, y = random_square(turn)
    return oxo.square(a, -y)


def few_entries(turn):
    """Out of order, with a coordinate twice, and none at all in round 5."""
    t = turn.round
    count = 0 if t == 5 else 3
    return [7 * t % 40, t % 40, 7 * t % 40][:count], (wave(t, 3) / 3)[:count]


def sparse(turn):
    a = oxo.Sparse(*few_entries(turn))
    return oxo.logistic(a, 0.5) + oxo.maximum(oxo.linear(a), oxo.square(a, -1))


def dense(turn):
    a = np.zeros(40)
    np.add.at(a, *few_entries(turn))
    return oxo.logistic(a, 0.5) + oxo.maximum(oxo.linear(a), oxo.square(a, -1))


def many_ridges(count):
    return lambda turn: sum(oxo.linear(np.full(500, 1e-4)) for _ in range(count))


def fail(*_):
    raise LookupError("a private detail")


def clock(turn):
    return oxo.linear([0, 0, 0]) + turn.clock.move_seconds + 1000 * turn.clock.bank_seconds


OBLIVIOUS = dataclasses.replace(SQUARES, adversary_class="oblivious")
WIDE = oxo.Game(dim=500, rounds=20, set=oxo.Simplex(), adversary_class="oblivious", lipschitz=1)
SCENARIOS = {
    "grammar": (oxo.Game(dim=3, rounds=20, set=oxo.Box([-1, -0.5, 0], 1), lipschitz=100), grammar),
    "described": (SQUARES, described),
    "adaptive": (dataclasses.replace(SQUARES, adversary_class="adaptive"), described),
    "oblivious": (dataclasses.replace(OBLIVIOUS, rounds=3000), described),
    "opaque": (SQUARES, opaque),
    "oblivious-opaque": (OBLIVIOUS, opaque),
    "batched": (SQUARES, batched),
    "values-only": (SQUARES, values_only),
    "sparse": (oxo.Game(dim=40, rounds=30, set=oxo.Ball(), lipschitz=6), sparse),
    "dense": (oxo.Game(dim=40, rounds=30, set=oxo.Ball(), lipschitz=6), dense),
    "wide": (WIDE, many_ridges(25)),
    "too-wide": (WIDE, many_ridges(270)),
    "steep": (dataclasses.replace(SQUARES, lipschitz=0.001), described),
    "clock": (dataclasses.replace(SQUARES, rounds=1), clock),
    "fails": (SQUARES, lambda turn: fail() if turn.round == 3 else described(turn)),
    "fails-opaque": (SQUARES, lambda turn: fail if turn.round == 3 else described(turn)),
    "returns-nothing": (SQUARES, lambda turn: None),
}

oxo.main(oxo.Adversary(sys.argv[1], *SCENARIOS[sys.argv[1]]), sys.argv[2:])

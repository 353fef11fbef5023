"""Learners for the tests that every SDK must pass. learners.mjs and learners.cc have the same ones.

Usage: learners.py NAME FEEDBACK connect|serve|compete ...
The variables DEPHASING, READOUT and FAILURE set its noise.
"""

import ctypes
import os
import sys
import time

import oxo


def together(oracle, x, at):
    seen = oracle.observe(x, at)
    return seen.values, seen.gradient, seen.hessian


def apart(oracle, x, at):
    oracle.play(x)
    if oracle.feedback == "values":
        return oracle.values(at), [], []
    return [], oracle.gradients(at), oracle.hessians(at) if oracle.feedback == "hessians" else []


def mixing(ask):
    """Every number of every answer moves the next decision."""
    def run(oracle):
        x = oracle.game.centre
        for _ in range(oracle.game.rounds):
            values, gradients, hessians = ask(oracle, x, [x, x / 2])
            assert oracle.queries_left == 0
            step = values[0] - 2 * values[1] if len(values) else gradients[0] + 2 * gradients[1]
            if len(hessians):
                step += hessians[0] @ gradients[1] + 2 * hessians[1] @ gradients[0]
            x = oracle.game.set.project(x - step / 16)
    return run


def still(oracle):
    for _ in range(oracle.game.rounds):
        oracle.observe(oracle.game.centre)


def reports(oracle):
    """Plays as "together" does, after printing the match's noise."""
    print("noise", *(f"{value:g}" for value in vars(oracle.noise).values()), file=sys.stderr)
    mixing(together)(oracle)


def random(oracle):
    for _ in range(oracle.game.rounds):
        oracle.play(oracle.game.set.project(oracle.rng.uniform(size=oracle.game.dim)))


def fails(oracle):
    oracle.play(oracle.game.centre)
    raise LookupError("a private detail")


def stray(oracle):
    for t in range(oracle.game.rounds):
        try:
            oracle.play(oracle.game.centre + 100 * t)
        except BaseException:
            pass


def picky(oracle):
    (stray if "noise=0" in oracle.opponent else still)(oracle)


def dawdles(oracle):
    if "noise=0" not in oracle.opponent:
        return still(oracle)
    print("dawdling", flush=True)
    for _ in range(oracle.game.rounds):
        time.sleep(0.2)
        oracle.play(oracle.game.centre)


def slow(oracle):
    oracle.play(oracle.game.centre)
    ctypes.PyDLL(None).sleep(63)  # This holds the interpreter's lock.
    oracle.play(oracle.game.centre)


name, feedback, *argv = sys.argv[1:]
runs = {"together": mixing(together), "apart": mixing(apart), "reports": reports}
budget = {"quantum": 8, "hessians": 4}.get(feedback, 2) if name in runs else 0
noise = oxo.QuantumNoise(**{kind: float(os.environ.get(kind.upper(), 0))
                            for kind in ("dephasing", "readout", "failure")})
oxo.main(oxo.Learner(name, feedback, runs.get(name) or globals()[name], budget, noise), argv)

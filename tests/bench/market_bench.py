"""`oxo.local` against the usual Python ways, and the whole `oxo play` process on NYSE(O)."""

import math
import os
import subprocess
import time

# OpenBLAS's threads only slow matrices this small. It reads this when it is loaded.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cvxopt  # noqa: E402
import numpy as np  # noqa: E402

from support.measure import peak_mebibytes, report  # noqa: E402
from support.native import oxo  # noqa: E402
from support.programs import DATA, OXO  # noqa: E402

NYSE = DATA / "nyse-o.csv"


def timed(*calls, turns):
    """The median seconds and the value of each call. They take turns, so that a change in the
    machine's speed falls on all alike."""
    seconds, values = np.zeros((turns, len(calls))), [None] * len(calls)
    for turn, place in np.ndindex(seconds.shape):
        start = time.perf_counter()
        values[place] = calls[place]()
        seconds[turn, place] = time.perf_counter() - start
    return np.median(seconds, axis=0), values


def cvxopt_wealth(relatives):
    """The online Newton step for portfolios, with a quadratic program each day."""
    n = relatives.shape[1]
    weights, a, b, wealth = np.full(n, 1 / n), np.eye(n), np.zeros(n), 1.0
    simplex = [cvxopt.matrix(part) for part in (-np.eye(n), np.zeros(n), np.ones((1, n)), 1.0)]
    for day in relatives:
        growth = weights @ day
        wealth *= growth
        h = day / growth
        a += np.outer(h, h)
        b += 2 * h
        # The target is A^-1 b / 8, and the program needs only A times it.
        solution = cvxopt.solvers.qp(cvxopt.matrix(2 * a), cvxopt.matrix(-b / 4), *simplex,
                                     options={"show_progress": False})
        weights = np.ravel(solution["x"])
    return wealth


def portfolio():
    relatives = np.loadtxt(NYSE, delimiter=",", skiprows=1)

    def ours():
        return oxo.local.play("ons-portfolio:gradient=quantum", "market", data=relatives).wealth

    # Later calls find the array, by its hash, among the data that the engine has checked already.
    [first], _ = timed(ours, turns=1)
    print(f"the first call takes {first * 1e3:.1f} ms")
    seconds, (theirs, wealth, *_) = timed(lambda: cvxopt_wealth(relatives), *[ours] * 7, turns=3)
    # cvxopt stops at its default tolerances, so the two agree only roughly.
    assert abs(theirs / wealth - 1) < 0.05, (theirs, wealth)
    ratio = seconds[0] / np.median(seconds[1:])
    report("`oxo.local.play` of `ons-portfolio:gradient=quantum` on NYSE(O), speed over NumPy and "
           "cvxopt", f"{ratio:.0f}x ({np.median(seconds[1:]) * 1e3:.1f} ms, {seconds[0]:.2f} s)",
           "200x", ratio >= 200)


def whole_process():
    play = [OXO, "play", "--adversary", "market", "--data", NYSE, "--json", "--learner", "qons"]
    [seconds], _ = timed(lambda: subprocess.run(play, check=True, capture_output=True), turns=11)
    peak = peak_mebibytes(*play)
    report("`qons` on NYSE(O), whole process", f"{seconds:.3f} s, {peak:.0f} MiB",
           "0.5 s, 100 MB", seconds < 0.5 and peak * 2**20 < 100e6)


def step(x, gradient, t):
    """Gradient descent on the unit ball."""
    x = x - (0.5 / math.sqrt(t)) * gradient
    norm = math.sqrt(x.dot(x))
    return x / norm if norm > 1 else x


def descent():
    rng = np.random.default_rng(1)
    features = rng.uniform(-0.4, 0.4, size=(20_000, 5))
    targets = features @ np.full(5, 0.3) + rng.uniform(-0.3, 0.3, size=len(features))

    def bare():
        x, total = np.zeros(5), 0.0
        for t, (a, y) in enumerate(zip(features, targets.tolist()), 1):
            residual = float(a.dot(x)) - y
            total += residual * residual
            x = step(x, (2 * residual) * a, t)
        return total

    def run(oracle):
        x = np.zeros(5)
        for t in range(1, oracle.game.rounds + 1):
            oracle.play(x)
            x = step(x, oracle.gradients(x), t)

    def ours():
        return oxo.local.play(oxo.Learner("descent", "gradients", run), "regression:scale=none",
                              data=np.column_stack([features, targets])).learner_loss

    (alone, refereed), totals = timed(bare, ours, turns=15)
    assert math.isclose(*totals), totals
    report("a Python descent learner at n = 5 under `oxo.local`, time over its bare NumPy loop",
           f"{refereed / alone:.2f}x ({refereed / len(features) * 1e6:.1f} us a round)", "3x",
           refereed <= 3 * alone)


if __name__ == "__main__":
    descent()
    if NYSE.exists():
        portfolio()
        whole_process()
    else:
        print(f"skipped: {NYSE} is absent; set OXO_DATA")

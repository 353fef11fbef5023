"""`ogd` on a sparse file, with its curve and comparator, against LIBLINEAR's solver alone."""

import json
import tempfile
import time
from pathlib import Path

from support.measure import peak_mebibytes, report
from support.programs import OXO, run
from support.sparse_data import text_like, write_libsvm

ROWS, FEATURES, PER_ROW = 20_000, 47_000, 80
REPEATS = 5


def play(path: Path) -> list[object]:
    return [OXO, "play", "--learner", "ogd", "--data", path, "--json",
            "--adversary", "regression:loss=logistic,scale=none,radius=30"]


def least_seconds(*commands: list[object]) -> list[float]:
    """The commands take turns, so that a busy spell slows them alike."""
    times = [float("inf")] * len(commands)
    for _ in range(REPEATS):
        for i, command in enumerate(commands):
            start = time.perf_counter()
            run(*command)
            times[i] = min(times[i], time.perf_counter() - start)
    return times


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    matrix, labels = text_like(ROWS, FEATURES, PER_ROW)
    whole = write_libsvm(folder / "whole.svm", matrix, labels)
    tenth = write_libsvm(folder / "tenth.svm", matrix[:ROWS // 10], labels[:ROWS // 10])
    result = json.loads(run(*play(whole)).stdout)
    assert (result["rounds"], result["dim"]) == (ROWS, FEATURES) and result["comparator_converged"]
    ours, short, theirs = least_seconds(
        play(whole), play(tenth), ["liblinear-train", "-s", 0, "-e", 1e-6, whole, folder / "model"])
    peak = peak_mebibytes(*play(whole))

report("`ogd` on 20,000 sparse rows of 47,000 features, against `liblinear-train`",
       f"{ours / theirs:.1f}x ({ours:.2f} s, {theirs:.2f} s)", "5x", ours <= 5 * theirs)
report("the same match's memory", f"{peak:.0f} MiB", "200 MiB", peak <= 200)
report("10x the sparse rows, time", f"{ours / short:.1f}x ({short:.2f} s, {ours:.2f} s)", "12x",
       ours <= 12 * short)

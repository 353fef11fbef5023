"""A sweep's scaling, overhead and memory, and the table of costs in docs/sweeps.md."""

import concurrent.futures
import dataclasses
import pathlib
import re
import tempfile
import time

from support.measure import report
from support.programs import OXO, run
from support.sweeps import write_spec

SHORT = dict(learners="qons", adversaries="noisy-labels", dim=5, rounds=1000)


@dataclasses.dataclass
class Timing:
    seconds: float
    match_seconds: float
    peak_mib: float
    ledger_bytes: int


def timed_sweep(jobs, **keys):
    """The whole process, from its start to the end of its table, on a new ledger."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        spec = write_spec(folder / "sweep.toml", **keys)
        start = time.perf_counter()
        said = run("/usr/bin/time", "--format=peak %M", OXO, "sweep", spec, "--ledger",
                   folder / "sweep.db", "--jobs", jobs).stderr
        return Timing(time.perf_counter() - start, float(re.search(r"add up to (\S+) s", said)[1]),
                      int(re.search(r"peak (\d+)", said)[1]) / 1024,
                      (folder / "sweep.db").stat().st_size)


def two_sweeps_at_once(seeds, **keys):
    """The seconds that two processes take, each with one job, its own ledger and half the runs."""
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        halves = pool.map(lambda seed: timed_sweep(1, **keys, seeds=seeds // 2, seed=seed), (1, 2))
        return max(half.seconds for half in halves)


def measure_targets():
    longer = dict(SHORT, rounds=50_000, seeds=100)
    turns = [(timed_sweep(2, **longer).seconds, two_sweeps_at_once(**longer)) for _ in range(3)]
    together, apart = map(min, zip(*turns))
    report("sweep: throughput of two jobs over two one-job sweeps at once",
           f"{apart / together:.2f}x", "at least 0.95x", apart >= 0.95 * together)

    short = timed_sweep(1, **SHORT, seeds=10_000)
    outside = 1 - short.match_seconds / short.seconds
    report("sweep: time outside the matches in 10,000 short runs", f"{outside:.1%}", "under 10%",
           outside < 0.1)

    # The fewer runs are enough to fill SQLite's caches and the queue of writes.
    few, many = (timed_sweep(2, **dict(SHORT, rounds=10, seeds=seeds)).peak_mib
                 for seeds in (20_000, 200_000))
    report("sweep: peak memory of 200,000 runs over 20,000",
           f"{many / few:.2f}x ({many:.0f} MiB)", "at most 1.1x", many <= 1.1 * few)


def measure_costs():
    print("| learner | n | µs a round | ledger, kB a match | transcript, bytes a round |")
    print("| --- | --- | --- | --- | --- |")
    for learner in ("ogd:gradient=two-point", "ons", "qons"):
        for dim in (5, 36):
            keys = dict(SHORT, learners=learner, dim=dim, rounds=10_000, seeds=40)
            plain = min((timed_sweep(1, **keys) for _ in range(3)), key=lambda t: t.match_seconds)
            empty = timed_sweep(1, **dict(keys, seeds=1)).ledger_bytes
            kept = timed_sweep(1, **dict(keys, seeds=1), transcripts=True).ledger_bytes
            print(f"| `{learner}` | {dim} | {plain.match_seconds / 0.4:.1f} "
                  f"| {(plain.ledger_bytes - empty) / 39_000:.1f} | {(kept - empty) / 1e4:.0f} |")


if __name__ == "__main__":
    measure_targets()
    measure_costs()

"""Matches over loopback against `oxo serve`, at n = 36 with `qons`."""

import pathlib
import re
import statistics
import tempfile
import time

from support.hosting import exported
from support.measure import report
from support.programs import BUILD, OXO, OXO_ADVERSARY, listening, run

DIM = 36
# A Turn and its Losses each hold one vector, and about 40 bytes more.
MESSAGE_BYTES = 8 * DIM + 40
REPEATS = 5


def crowd(server, adversary, rounds, matches=1, at_once=1):
    return float(run(BUILD / "bench" / "crowd", server.address, adversary, DIM, rounds, matches,
                     at_once).stdout)


def seconds(*command):
    start = time.perf_counter()
    run(*command)
    return time.perf_counter() - start


def medians(*measures, repeats=REPEATS):
    """In turns, so that a change in the machine's speed reaches them all."""
    turns = [[measure() for measure in measures] for _ in range(repeats)]
    return map(statistics.median, zip(*turns))


def adaptive_round(server, rounds=20_000):
    echo = BUILD / "bench" / "bare_echo"
    with listening(echo) as bare, listening(echo, DIM) as playing:
        ours, baseline, without_protocol = medians(
            lambda: crowd(server, "chaser", rounds),
            lambda: float(run(echo, bare.address, MESSAGE_BYTES, rounds).stdout),
            lambda: float(run(echo, playing.address, MESSAGE_BYTES, rounds).stdout), repeats=21)
    report(
        "a fully adaptive round, over a bare gRPC echo",
        f"{ours / baseline:.2f}x ({ours / rounds * 1e6:.0f} us, {baseline / rounds * 1e6:.0f} us)"
        f"; an echo that also plays the round is {without_protocol / baseline:.2f}x",
        "at most 1.2x", ours <= 1.2 * baseline)


def oblivious_match(server):
    match = ["--learner", "qons", "--adversary", "market", "--dim", DIM, "--rounds", 100_000]
    remote, local = medians(
        lambda: seconds(OXO_ADVERSARY, "connect", "--server", server.address, *match),
        lambda: seconds(OXO, "play", *match))
    report("an oblivious match over loopback, over the same in one process",
           f"{remote / local:.2f}x ({remote:.2f} s, {local:.2f} s)", "at most 1.5x",
           remote <= 1.5 * local)


def many_at_once(adversary, rounds):
    with tempfile.TemporaryDirectory() as folder:
        ledger = pathlib.Path(folder, "ledger.db")
        with listening(OXO, "serve", "--ledger", ledger) as server:
            few, many = medians(lambda: crowd(server, adversary, rounds, 256, 2),
                                lambda: crowd(server, adversary, rounds, 256, 256), repeats=3)
            status = pathlib.Path(f"/proc/{server.process.pid}/status").read_text()
        lost = 6 * 256 - sum(match["status"] == "finished" for match in exported(ledger))
    peak = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6
    report(f"256 `{adversary}` matches at once with a ledger, rounds a second over 2 at once",
           f"{few / many:.2f}x ({256 * rounds / many:,.0f} a second), {lost} lost, {peak:.0f} MB",
           "at least 0.8x, none lost, under 1 GB", few >= 0.8 * many and lost == 0 and peak < 1000)


with listening(OXO, "serve") as open_server:
    adaptive_round(open_server)
    oblivious_match(open_server)
many_at_once("chaser", 500)
many_at_once("market", 2000)

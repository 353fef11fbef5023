"""A league of 30 learners and 30 adversaries on the C++ SDK, and ranked play beside practice."""

import concurrent.futures
import pathlib
import re
import sqlite3
import tempfile
import threading
import time

from support import sdks
from support.contest import Contest, wait_until
from support.measure import report
from support.programs import OXO_ADVERSARY, run

SIDE = 30
GAME = """
[[adversary_game]]
name = "portfolio"
like = "chaser"
dim = 5
rounds = 1000
house_learners = ["qons"]
house_adversaries = ["chaser"]
"""
LEAGUE = 'version = 2\nname = "Cup"\nseeds = 1\n[[phase]]\nname = "final"\nleague = true\n' + GAME
ENTRIES = 'version = 2\nname = "Entries"\nseeds = 200\n' + GAME
ADVERSARY = ["--adversary", "chaser"]


def peak_mebibytes(process):
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024


def proportional_mebibytes(process):
    rollup = pathlib.Path(f"/proc/{process.pid}/smaps_rollup").read_text()
    return int(re.search(r"Pss:\s+(\d+)", rollup)[1]) / 1024


def scored(cup):
    with sqlite3.connect(f"file:{cup.ledger}?mode=ro", uri=True) as database:
        return set(database.execute("SELECT id, status FROM matches WHERE score IS NOT NULL"))


def league(cup):
    matches = (SIDE + 1) ** 2
    cup.start(LEAGUE)
    start = time.perf_counter()
    learner = sdks.scenario_learner("cpp", "still")
    entrants = [process for i in range(SIDE) for process in (
        cup.launch(f"learner {i}", *learner, "compete"),
        cup.launch(f"adversary {i}", OXO_ADVERSARY, "compete", *ADVERSARY))]

    def played(count):
        assert all(entrant.poll() is None for entrant in entrants), "an entrant has stopped"
        return len(scored(cup)) >= count

    wait_until(lambda: played(matches // 3), 1800)
    peak, before = peak_mebibytes(cup.server.process), scored(cup)
    cup.server.process.kill()
    cup.start(LEAGUE)
    wait_until(lambda: played(matches), 1800)
    seconds = time.perf_counter() - start
    peak = max(peak, peak_mebibytes(cup.server.process))
    whole = peak + sum(map(proportional_mebibytes, entrants))
    after = scored(cup)
    lost = len(before - after) + sum(status != "finished" for _, status in after)
    report(f"a league of {matches} matches, with SIGKILL on the way", f"{seconds:.0f} s",
           "at most 600 s", seconds <= 600)
    report("its server's peak memory", f"{peak:.0f} MiB", "at most 1 GB", peak * 2**20 <= 1e9)
    report("the same with all 60 entrants", f"{whole:.0f} MiB", "at most 1 GB",
           whole * 2**20 <= 1e9)
    report("its matches lost or forfeited", lost, "none", lost == 0)


def practice(cup):
    def entry_seconds(entrant):
        flags = cup.entrant_flags(entrant)
        start = time.perf_counter()
        run(OXO_ADVERSARY, "compete", *ADVERSARY, *flags)
        return time.perf_counter() - start

    def practise(flags):
        while not done.is_set():
            run(OXO_ADVERSARY, "practise", *ADVERSARY, *flags, timeout=1800)

    cup.start(ENTRIES)
    wait_until(lambda: len(scored(cup)) == 200)
    alone, done = entry_seconds("alone"), threading.Event()
    with concurrent.futures.ThreadPoolExecutor(16) as pool:
        practising = [pool.submit(practise, cup.entrant_flags(f"keen {i}")) for i in range(16)]
        time.sleep(2)
        crowded = entry_seconds("crowded")
        done.set()
    assert [each.result() for each in practising] == [None] * 16
    report("an entry of 200 matches while 16 entrants practise flat out", f"{crowded / alone:.2f}x",
           "at most 1.5x", crowded <= 1.5 * alone)


for part in (league, practice):
    with tempfile.TemporaryDirectory() as folder, Contest(pathlib.Path(folder)) as contest:
        part(contest)

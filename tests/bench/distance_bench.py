"""An entry in the shipped competition, from far away. It mostly waits, for about six minutes."""

import concurrent.futures
import pathlib
import tempfile
import time

from support import sdks
from support.contest import Contest
from support.delaying_proxy import delaying_proxy
from support.measure import report
from support.programs import OXO_ADVERSARY, ROOT, run

ROUNDS = 1000
ENTRANTS = {"adversary": [OXO_ADVERSARY, "compete", "--adversary", "steepest"],
            "learner": [*sdks.example("python", "ogd"), "compete"]}


def round_trips(cup, track, seconds):
    """The time of a whole `compete`, from its start through its rehearsal to the standings."""
    with delaying_proxy(cup.address, seconds) as address:
        flags = cup.entrant_flags(f"{track} at {seconds}", address)
        start = time.perf_counter()
        run(*ENTRANTS[track], *flags, status=None, timeout=3600)
        return (time.perf_counter() - start) / seconds


with tempfile.TemporaryDirectory() as folder, Contest(pathlib.Path(folder), tls=True) as cup:
    cup.start((ROOT / "deploy" / "competition.toml").read_text())
    for track in ENTRANTS:
        trips = round_trips(cup, track, 0.04)
        report(f"an entry as {track} at a round trip of 40 ms",
               f"{trips / ROUNDS:.2f} T round trips", "at most 1.5 T", trips <= 1.5 * ROUNDS)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        list(pool.map(lambda track: round_trips(cup, track, 0.3), ENTRANTS))
    rows = [row for board in cup.api("standings")["leaderboards"] for row in board["standings"]]
    assert len(rows) == 4 and all(row["played"] == row["required"] for row in rows), rows
    forfeits = sum(row["forfeits"] for row in rows if row["entrant"].endswith("0.3"))
    report("forfeits in both tracks at a round trip of 300 ms", forfeits, "none", forfeits == 0)

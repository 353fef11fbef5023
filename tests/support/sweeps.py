"""What the tests of `oxo sweep` share."""

import contextlib
import json
import shlex
import signal
import sqlite3
import subprocess
import time

from support.programs import OXO, run

# Long enough to be caught midway: see `catch_midway`.
LONG_SWEEP = dict(learners=["qons", "ogd:gradient=two-point"], adversaries=["noisy-labels"],
                  dim=[3, 6], rounds=[8000], seeds=18)
LONG_SWEEP_RUNS = 72


def write_spec(path, **keys):
    """Writes a sweep file of strings, numbers, booleans and lists of them."""
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items()]
    path.write_text("".join(lines), encoding="utf-8")
    return path


def sweep(spec, ledger, *flags, **options):
    return run(OXO, "sweep", spec, "--ledger", ledger, *flags, **options)


@contextlib.contextmanager
def sweeping(spec, ledger, *flags, **options):
    """A sweep in the background."""
    words = [str(word) for word in (OXO, "sweep", spec, "--ledger", ledger, *flags)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                          **options) as process:
        try:
            yield process
        finally:
            process.kill()


def results(ledger):
    """Every exported match by its id, without what says when or in what order it was played."""
    lines = run(OXO, "export", "--ledger", ledger, "--format", "jsonl").stdout.splitlines()
    matches = {}
    for match in map(json.loads, lines):
        for key in ("number", "started", "ended"):
            match.pop(key, None)
        matches[match["match_id"]] = match
    assert len(matches) == len(lines)
    return matches


def wait_for(condition, seconds=120):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def stored_runs(ledger):
    """The number of finished runs, or 0 if the ledger is absent or locked."""
    try:
        uri = f"{ledger.as_uri()}?mode=ro"
        with contextlib.closing(sqlite3.connect(uri, uri=True, timeout=0)) as database:
            return database.execute("SELECT count(regret) FROM matches").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def catch_midway(process, ledger):
    """Leaves a sweep's process paused once it has stored a run, and returns how many it has.

    The process runs only in short slices until then, so it cannot finish first on any machine.
    """
    def stored_after_a_slice():
        process.send_signal(signal.SIGCONT)
        time.sleep(0.004)
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.1)
        return stored_runs(ledger)

    return wait_for(stored_after_a_slice)


def cells(*arguments, **options):
    """The objects that `oxo sweep --json` prints."""
    return [json.loads(line) for line in sweep(*arguments, "--json", **options).stdout.splitlines()]


def started(*command):
    """The spec of a player that OXO starts."""
    return "run:" + shlex.join(map(str, command))

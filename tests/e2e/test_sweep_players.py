"""`oxo sweep` with learners and adversaries that are other programs."""

import csv
import json
import os
import sys

import psutil
import pytest

from support import sdks
from support.programs import OXO, OXO_ADVERSARY, listening, run
from support.sweeps import cells, results, started, sweep, write_spec

SIZE = dict(dim=3, rounds=20, seeds=3)
# Descent with the step that its command line gives. HOOK runs once in each match.
MINE = """import os, sys, oxo
step = float(sys.argv.pop(1))
matches = 0
with open("starts", "a") as starts:
    print(os.getpid(), file=starts)

def run(oracle):
    global matches
    matches += 1
    x = oracle.game.centre
    for t in range(oracle.game.rounds):
        x = oracle.game.set.project(x - step * oracle.observe(x).gradient)
        if t == 5:
            HOOK

oxo.main(oxo.Learner("same-name", "gradients", run))
"""


@pytest.fixture(name="ledger")
def ledger_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(sdks.PYTHON_SDK))
    return tmp_path / "sweep.db"


def mine(folder, step=0.1, hook="pass"):
    """Writes mine.py, and returns its spec."""
    (folder / "mine.py").write_text(MINE.replace("HOOK", hook))
    return f"{started(sys.executable, 'mine.py')} {step}"


def starts(folder):
    return [int(pid) for pid in (folder / "starts").read_text().split()]


def test_every_pairing_gives_the_regret_of_the_built_ins(ledger, tmp_path):
    ogd = sdks.example("python", "ogd")
    with (listening(*ogd, "serve") as learner,
          listening(OXO_ADVERSARY, "serve", "--adversary", "chaser") as adversary):
        spec = write_spec(
            tmp_path / "s.toml", **SIZE, transcripts=True,
            learners=["ogd", f"grpc://{learner.address}", started(*ogd)],
            adversaries=["chaser", f"grpc://{adversary.address}",
                         started(*sdks.example("node", "chaser"))])
        means = [cell["mean_regret"] for cell in cells(spec, ledger, "--jobs", 2)]
    assert means == pytest.approx([means[0]] * 9, rel=1e-9)
    assert "verified 27 matches" in run(OXO, "verify", "--ledger", ledger).stdout


def test_a_program_starts_once_a_job_in_the_sweeps_folder_and_ends_with_it(ledger, tmp_path):
    spec = write_spec(tmp_path / "s.toml", learners=mine(tmp_path), adversaries="chaser",
                      dim=[2, 3], rounds=20, seeds=4)
    sweep(spec, ledger, "--jobs", 2, cwd="/")
    assert len(results(ledger)) == 8 and 1 <= len(starts(tmp_path)) <= 2
    assert not any(map(psutil.pid_exists, starts(tmp_path)))


def test_an_edit_is_played_again_and_never_mixed_with_the_old_version(ledger, tmp_path):
    spec = tmp_path / "s.toml"
    spec.write_text(f'learners = {{ spec = "{mine(tmp_path)}", name = "=a vs b" }}\n'
                    'adversaries = "noisy-labels"\nrounds = 20\nseeds = 3\n')
    [old] = cells(spec, ledger)
    assert old["learner"].startswith("run:=a vs b@")
    os.utime(tmp_path / "mine.py", (0, 0))
    assert "0 of 3 runs" in sweep(spec, ledger).stderr
    mine(tmp_path, hook="x = oracle.game.centre")
    [new] = cells(spec, ledger)
    assert new["runs"] == 3 and new["mean_regret"] != old["mean_regret"]
    names = [match["learner"] for match in results(ledger).values()]
    assert sorted(names) == sorted([old["learner"], new["learner"]] * 3)
    run(OXO, "report", "--ledger", ledger, "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    for cell in (old, new):
        assert f'["{cell["learner"]}","5","20","3","0",' in page
    assert '"title":"noisy-labels"' in page
    curves = run(OXO, "export", "--ledger", ledger, "--format", "curves").stdout.splitlines()
    for cell in (old, new):
        last = [float(row["regret"]) for row in csv.DictReader(curves)
                if (row["learner"], row["round"]) == (cell["learner"], "20")]
        assert len(last) == 3 and sum(last) / 3 == pytest.approx(cell["mean_regret"])
    mine(tmp_path)
    assert "0 of 3 runs" in sweep(spec, ledger).stderr


@pytest.mark.parametrize("transcripts", [False, True])
def test_an_edit_during_a_sweep_is_noticed(ledger, tmp_path, transcripts):
    edit = "if matches == 2: print('# edited', file=open('mine.py', 'a'), flush=True)"
    spec = write_spec(tmp_path / "s.toml", learners=[mine(tmp_path, hook=edit), "ogd"],
                      adversaries="chaser", **SIZE, transcripts=transcripts)
    edited, other = cells(spec, ledger, "--jobs", 1, status=1)
    assert (edited["finished"], edited["failed"], other["finished"]) == (1, 2, 3)
    assert "mine.py changed while the sweep ran" in edited["cause"]
    run(OXO, "verify", "--ledger", ledger)


def test_a_program_that_dies_in_a_match_is_quoted_and_started_again(ledger, tmp_path):
    die = "if matches == 2: print('out of luck', file=sys.stderr, flush=True); os._exit(7)"
    spec = write_spec(tmp_path / "s.toml", learners=mine(tmp_path, hook=die), adversaries="chaser",
                      **SIZE)
    [cell] = cells(spec, ledger, "--jobs", 1, status=1)
    assert (cell["finished"], cell["failed"], len(starts(tmp_path))) == (2, 1, 2)
    assert "the learner forfeited" in cell["cause"] and "out of luck" in cell["cause"]
    assert "1 of 3 runs" in sweep(spec, ledger).stderr


@pytest.mark.parametrize("side, other", [("learners", "ogd"), ("adversaries", "chaser")])
@pytest.mark.parametrize("script, message", [
    (None, "./broken"),
    ("exec sleep 60", "did not listen within 1 s"),
    ("exec yes", "--max-output-mib"),
    ("echo no such module >&2; exit 3", "no such module"),
])
def test_a_program_that_cannot_start_is_given_up_and_the_rest_go_on(
        ledger, tmp_path, side, other, script, message):
    if script:
        (tmp_path / "broken").write_text(f"#!/bin/sh\necho $$ >>starts\n{script}\n")
        (tmp_path / "broken").chmod(0o755)
    players = {"learners": "ogd", "adversaries": "chaser", side: ["run:./broken", other]}
    spec = write_spec(tmp_path / "s.toml", **players, **dict(SIZE, seeds=200))
    broken, sound = cells(spec, ledger, "--jobs", 1, "--start-seconds", 1, "--max-output-mib", 1,
                          status=1)
    assert (broken["failed"], sound["finished"]) == (200, 200) and message in broken["cause"]
    if script:
        assert len(starts(tmp_path)) == 2 and not any(map(psutil.pid_exists, starts(tmp_path)))


def test_a_commands_grid_is_tuned(ledger, tmp_path):
    spec = tmp_path / "s.toml"
    spec.write_text(f'learners = {{ spec = "{mine(tmp_path, "[0,0.02]")}", name = "mine" }}\n'
                    'adversaries = "noisy-labels"\nrounds = 300\ntuning_seeds = 2\n')
    [cell] = cells(spec, ledger, "--jobs", 1)
    tuning = results(tmp_path / "sweep.db.tuning").values()
    totals = {name: sum(match["regret"] for match in tuning if match["learner"] == name)
              for name in {match["learner"] for match in tuning}}
    assert sorted(name.split("@")[0] for name in totals) == ["run:mine[0.02]", "run:mine[0]"]
    assert cell["learner"] == min(totals, key=totals.get)


def test_a_named_learner_keeps_its_runs_at_another_address(ledger, tmp_path):
    for to_play in (2, 0):
        with listening(*sdks.example("python", "ogd"), "serve") as learner:
            (tmp_path / "s.toml").write_text(
                'adversaries = "chaser"\nrounds = 20\nseeds = 2\n'
                f'learners = {{ spec = "grpc://{learner.address}", name = "mine" }}\n')
            done = sweep(tmp_path / "s.toml", ledger, "--json")
        assert f"{to_play} of 2 runs" in done.stderr
        assert json.loads(done.stdout)["learner"] == "grpc:mine"

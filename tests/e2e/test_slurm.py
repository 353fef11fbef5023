"""`oxo sweep --executor slurm`, on real daemons that deploy/slurm/cluster starts on loopback."""

import os
import pathlib
import shlex
import shutil
import signal
import sys
import tempfile

import psutil
import pytest

from support import sdks
from support.programs import OXO, ROOT, run
from support.sweeps import (LONG_SWEEP, LONG_SWEEP_RUNS, catch_midway, results, started, sweep,
                            sweeping, wait_for, write_spec)

CLUSTER = ROOT / "deploy" / "slurm" / "cluster"
SLURM = ("--executor", "slurm")
TINY = dict(learners="ons", adversaries="noisy-labels", rounds=100, seeds=2)
ENDLESS = dict(TINY, rounds=100_000, seeds=100_000)


@pytest.fixture(name="cluster", scope="module")
def private_cluster():
    """The cluster's folder. While it is up, Slurm's tools talk to it and to no other."""
    if not shutil.which("slurmctld", path=os.environ["PATH"] + ":/usr/sbin"):
        pytest.skip("Slurm is not installed")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, pytest.MonkeyPatch.context() as patch:
        start = run(CLUSTER, "start", folder, "MaxArraySize=2",
                    "PartitionName=short Nodes=local MaxTime=1", status=None)
        if "would not stay on loopback" in start.stderr:
            pytest.skip(start.stderr)
        assert start.returncode == 0, start.stderr
        patch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
        try:
            yield pathlib.Path(folder)
        finally:
            run(CLUSTER, "stop", folder)


def queue():
    return run("squeue", "--noheader", "--array").stdout.splitlines()


def task(ledger, shard):
    """The process that plays a shard, once it has started."""
    def find():
        for process in psutil.process_iter(["cmdline", "cwd"]):
            ours = process.info["cwd"] == f"{ledger}.slurm"
            if ours and f"shard-{shard}.db" in (process.info["cmdline"] or []):
                return process
        return None

    return wait_for(find)


def shard_ledger(ledger, shard):
    return pathlib.Path(f"{ledger}.slurm") / f"shard-{shard}.db"


def test_the_daemons_listen_on_loopback_alone(cluster):
    daemons = [psutil.Process(int(path.read_text())) for path in cluster.glob("*.pid")]
    addresses = [link.laddr.ip for daemon in daemons for link in daemon.connections()]
    assert len(daemons) == 3 and addresses and all(ip.startswith("127.") for ip in addresses)


def test_a_killed_task_is_resubmitted_and_changes_no_result(cluster, tmp_path):
    spec, ledger = write_spec(tmp_path / "s.toml", **LONG_SWEEP), tmp_path / "slurm.db"
    # Three shards do not fit in one array of this cluster.
    with sweeping(spec, ledger, *SLURM, "--shards", 3, "--partition", "local", "--time", "10",
                  "--mem", "500M", "--account", "research") as process:
        victim = task(ledger, 0)
        assert catch_midway(victim, shard_ledger(ledger, 0)) < LONG_SWEEP_RUNS / 3
        job = run("scontrol", "show", "job", victim.environ()["SLURM_JOB_ID"]).stdout
        victim.kill()
        table, said = process.communicate(timeout=240)
    assert process.returncode == 0, said
    assert said.count("was lost") == 1 and "shard 0 was lost; submitting it again" in said
    for asked in ("Partition=local", "TimeLimit=00:10:00", "Node=500M", "Account=research"):
        assert asked in job
    assert table == sweep(spec, tmp_path / "one.db", "--jobs", 1).stdout
    assert results(ledger) == results(tmp_path / "one.db")
    assert not list(tmp_path.glob("*.slurm"))
    kept = (tmp_path / "slurm.db.slurm.log").read_text()
    assert "ended as FAILED" in kept and "shard-0.log" in kept and "shard-1.log" not in kept
    assert "submitted" not in sweep(spec, ledger, *SLURM).stderr


@pytest.mark.parametrize("name", ["it's a \"path\" 100%j $(touch x) `y` é", "back\\slash %A\n;"])
def test_any_path_survives_the_trip(cluster, tmp_path, name):
    folder = tmp_path / name
    folder.mkdir()
    shutil.copy(OXO, folder / "o x o")
    (folder / f"{name}.csv").write_text("a,b\n1.01,0.99\n0.98,1.02\n1.00,1.01\n")
    write_spec(folder / f"{name}.toml", learners="ons", adversaries="market:values=relatives",
               data=f"{name}.csv")
    run(folder / "o x o", "sweep", f"{name}.toml", "--ledger", f"{name}.db", *SLURM, cwd=folder)
    assert [match["rounds"] for match in results(folder / f"{name}.db").values()] == [3]


def test_a_detached_sweep_is_collected_and_then_widened(cluster, tmp_path):
    spec, ledger = write_spec(tmp_path / "s.toml", **TINY), tmp_path / "slurm.db"
    assert "without --detach" in sweep(spec, ledger, *SLURM, "--detach").stderr
    write_spec(spec, **dict(TINY, seeds=3))
    said = sweep(spec, ledger, *SLURM).stderr
    assert "taking up the 2 shards" in said and "1 of 3 runs are to play" in said
    assert "lost" not in said and len(results(ledger)) == 3


def test_ctrl_c_cancels_the_jobs_and_keeps_what_they_finished(cluster, tmp_path):
    spec, ledger = write_spec(tmp_path / "s.toml", **ENDLESS), tmp_path / "slurm.db"
    with sweeping(spec, ledger, *SLURM, "--shards", 4) as process:
        running = task(ledger, 0)
        assert "another oxo sweep" in sweep(spec, ledger, *SLURM, status=2).stderr
        stored = catch_midway(running, shard_ledger(ledger, 0))
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    assert not queue() and len(results(ledger)) >= stored


def test_resubmission_is_bounded(cluster, tmp_path):
    spec, ledger = write_spec(tmp_path / "s.toml", **ENDLESS), tmp_path / "slurm.db"
    with sweeping(spec, ledger, *SLURM, "--shards", 1, "--retries", 1) as process:
        for _ in range(2):
            victim = task(ledger, 0)
            victim.kill()
            victim.wait(60)
        said = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and said.count("submitted job") == 2
    assert "lost for good" in said and (tmp_path / "slurm.db.slurm" / "shard-0.log").exists()


def test_started_programs_give_the_local_results_though_a_task_is_killed(cluster, tmp_path):
    shutil.copy(sdks.PYTHON_SDK / "examples" / "ogd.py", tmp_path / "mine.py")
    learner = started("env", f"PYTHONPATH={sdks.PYTHON_SDK}", sys.executable, "mine.py")
    spec = write_spec(tmp_path / "s.toml", learners=learner, dim=[2, 3], rounds=100, seeds=4,
                      adversaries=started(*sdks.example("node", "chaser")))
    ledger = tmp_path / "slurm.db"
    with sweeping(spec, ledger, *SLURM, "--shards", 2, cwd="/") as process:
        victim = task(ledger, 0)

        def programs():
            return [child for child in victim.children(recursive=True)
                    if child.name() != "oxo" and "serve" in child.cmdline()]

        running = wait_for(lambda: len(found := programs()) == 2 and found)
        victim.kill()
        table, said = process.communicate(timeout=240)
    assert process.returncode == 0 and "shard 0 was lost" in said, said
    assert not any(program.is_running() and program.status() != "zombie" for program in running)
    assert table == sweep(spec, tmp_path / "here.db").stdout
    assert results(ledger) == results(tmp_path / "here.db") and len(results(ledger)) == 8


def test_tuning_on_the_cluster_equals_tuning_here(cluster, tmp_path):
    spec = write_spec(tmp_path / "s.toml", **dict(TINY, learners="ons:eta=[0.01,0.1,1]"),
                      tuning_seeds=2)
    assert "without --detach" in sweep(spec, tmp_path / "slurm.db", *SLURM, "--shards", 2,
                                       "--detach").stderr
    table = sweep(spec, tmp_path / "slurm.db", *SLURM).stdout
    assert table == sweep(spec, tmp_path / "here.db").stdout and len(table.splitlines()) == 2
    for ending in ("db", "db.tuning"):
        assert results(tmp_path / f"slurm.{ending}") == results(tmp_path / f"here.{ending}")


def test_a_node_that_cannot_load_oxo_is_not_done(cluster, tmp_path):
    spec, ledger = write_spec(tmp_path / "s.toml", **TINY), tmp_path / "slurm.db"
    # On the node, the C++ library lacks the versions that oxo needs.
    libm = next(part.path for part in psutil.Process().memory_maps() if "/libm." in part.path)
    shutil.copy(libm, tmp_path / "libstdc++.so.6")
    env = {**os.environ, "SBATCH_EXPORT": f"ALL,LD_LIBRARY_PATH={tmp_path}"}
    said = sweep(spec, ledger, *SLURM, "--shards", 1, "--retries", 1, status=1, env=env).stderr
    assert said.count("ended as FAILED (NonZeroExitCode), with exit status 1") == 2
    assert "lost for good" in said and "not found (required by" in said
    assert "not found" in (tmp_path / "slurm.db.slurm" / "shard-0.log").read_text()
    sweep(spec, ledger, *SLURM)
    assert "not found" in (tmp_path / "slurm.db.slurm.log").read_text()


def read_until(process, text):
    """A sweep's standard error, up to the first line that has `text`."""
    said = ""
    while text not in said:
        line = process.stderr.readline()
        assert line, said
        said += line
    return said


def test_a_job_that_cannot_start_says_why_and_its_advice_works(cluster, tmp_path):
    spec, ledger = write_spec(tmp_path / "s.toml", **TINY), tmp_path / "slurm.db"
    short = (*SLURM, "--partition", "short")
    with sweeping(spec, ledger, *short, "--time", 10) as process:
        assert "less --time" in read_until(process, "PENDING (PartitionTimeLimit)")
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 129 and len(queue()) == 2
    with sweeping(spec, ledger, *short, "--time", 10) as process:
        assert "taking up" in read_until(process, "PENDING (PartitionTimeLimit)")
        process.terminate()
        assert process.wait(60) == 143 and not queue()
    sweep(spec, ledger, *short, "--time", 1)


def test_a_task_that_runs_out_of_time_says_so_and_keeps_its_runs(cluster, tmp_path):
    spec, ledger = write_spec(tmp_path / "s.toml", **ENDLESS), tmp_path / "slurm.db"
    with sweeping(spec, ledger, *SLURM, "--shards", 1, "--retries", 0, "--time", 1) as process:
        running = task(ledger, 0)
        stored = catch_midway(running, shard_ledger(ledger, 0))
        # Slurm wakes the paused task when it ends it.
        run("scontrol", "update", f"JobId={running.environ()['SLURM_JOB_ID']}", "EndTime=now+2")
        said = process.communicate(timeout=200)[1]
    assert process.returncode == 1 and "ended as TIMEOUT (TimeLimit)" in said
    assert "more --time" in said and "DUE TO TIME LIMIT" in said
    assert len(results(ledger)) >= stored


def test_the_users_defaults_for_slurms_tools_lose_nothing(cluster, tmp_path):
    spec = write_spec(tmp_path / "s.toml", **dict(TINY, learners=["newton", "ogd"],
                                                  adversaries="linear"))
    env = dict(os.environ, SBATCH_WAIT="1", SBATCH_ARRAY_INX="0", SBATCH_JOB_NAME="other",
               SBATCH_ERROR="/absent/error", SBATCH_INPUT="/absent/input", SBATCH_EXPORT="NONE",
               SQUEUE_STATES="all", SQUEUE_NAMES="other", SQUEUE_FORMAT2="JobID",
               SLURM_HOSTFILE="/absent/hosts", SLURM_ARRAY_TASK_ID="9", SLURM_CPUS_PER_TASK="0")
    said = sweep(spec, tmp_path / "slurm.db", *SLURM, "--shards", 3, status=1, env=env).stderr
    assert "2 runs finished, 2 failed and 0 were not played" in said and "lost" not in said
    assert "failed of newton" in (tmp_path / "slurm.db.slurm.log").read_text()


def test_a_refusal_by_slurm_is_passed_on(cluster, tmp_path):
    spec = write_spec(tmp_path / "s.toml", **TINY)
    done = sweep(spec, tmp_path / "slurm.db", *SLURM, "--partition", "gpu", status=2)
    assert "invalid partition specified: gpu" in done.stderr
    assert not list(tmp_path.glob("*.slurm"))


def test_a_dry_run_shows_the_arrays_and_changes_nothing(cluster, tmp_path):
    spec = write_spec(tmp_path / "s.toml", **dict(TINY, seeds=5))
    shown = sweep(spec, tmp_path / "a b.db", *SLURM, "--dry-run", "--max-dim", 9).stdout
    commands = [shlex.split(line) for line in shown.splitlines() if line.startswith("sbatch")]
    assert [(words[3], words[-1]) for words in commands] == [
        ("--array=0-1", "0"), ("--array=0-1", "2"), ("--array=0", "4")]
    assert commands[0][-2] == f"{tmp_path}/a b.db.slurm/job.sh" and "--max-dim 9" in shown
    assert not queue() and list(tmp_path.iterdir()) == [spec]


def test_without_slurm_the_error_names_the_missing_tool(tmp_path):
    spec = write_spec(tmp_path / "s.toml", **TINY)
    done = sweep(spec, tmp_path / "a.db", *SLURM, status=2, env={**os.environ, "PATH": "/absent"})
    assert "scontrol is not on PATH" in done.stderr

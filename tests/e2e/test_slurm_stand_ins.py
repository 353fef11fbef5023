"""What a cluster of one machine cannot show, with stand-ins for Slurm's commands."""

import os
import sys

import pytest

from support.sweeps import results, sweep, write_spec

SLURM = ("--executor", "slurm", "--shards", 2)
# All four commands. Jobs go to the cluster that is asked for, or else to $SITE_CLUSTER, and only
# that cluster lists them. A task shows $WAITING for two readings of the queue. Then it runs, or
# ends at once as $ENDING.
STAND_IN = """
import json, os, pathlib, subprocess, sys
me, env = pathlib.Path(sys.argv[0]), os.environ
flags = dict(word[2:].partition("=")[::2] for word in sys.argv if word.startswith("--"))
cluster = flags.get("clusters") or env.get("SLURM_CLUSTERS", "")
store = me.with_name("tasks.json")
tasks = json.loads(store.read_text()) if store.exists() else []
if me.name == "scontrol":
    print("MaxArraySize = 1")
elif me.name == "sbatch":
    if tasks and "REFUSE_SECOND" in env:
        subprocess.run(tasks[0]["command"], env={**env, "SLURM_ARRAY_TASK_ID": "0"})
        sys.exit("sbatch: error: QOSMaxSubmitJobPerUserLimit")
    cluster = cluster or env.get("SBATCH_CLUSTERS") or env.get("SITE_CLUSTER", "")
    tasks.append(dict(name=flags["job-name"], command=["sh", *sys.argv[-2:]], cluster=cluster,
                      id=len(tasks) + 1, readings=0))
    print(f"a word from the site\\n{len(tasks)};{cluster}".rstrip(";"))
elif me.name == "scancel":
    tasks = [task for task in tasks if (task["name"], task["cluster"]) != (flags["name"], cluster)]
else:
    print(f"CLUSTER: {cluster}")
    for task in (task for task in tasks if task["cluster"] == cluster):
        task["readings"] += 1
        start = f"{task['name']}|0|{task['id']}|"
        if task["readings"] <= 2:
            print(start + env.get("WAITING", "PENDING||Priority"))
        elif "states" in flags:
            print(start + env.get("ENDING", "COMPLETED|n1|None"))
        elif task["readings"] == 3 and "ENDING" not in env:
            subprocess.run(task["command"], env={**env, "SLURM_ARRAY_TASK_ID": "0"})
store.write_text(json.dumps(tasks))
"""


@pytest.fixture(name="play")
def play_on_stand_ins(tmp_path):
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("sbatch", "squeue", "scancel", "scontrol"):
        (tools / name).write_text(f"#!{sys.executable} -S{STAND_IN}")
        (tools / name).chmod(0o755)
    spec = write_spec(tmp_path / "s.toml", learners="ons", adversaries="chaser", rounds=20, seeds=2)

    def play(*flags, status=0, **variables):
        env = {**os.environ, "PATH": f"{tools}:{os.environ['PATH']}", **variables}
        return sweep(spec, tmp_path / "a.db", *SLURM, *flags, status=status, env=env).stderr

    return play


@pytest.mark.parametrize("variable", ["SBATCH_CLUSTERS", "SLURM_CLUSTERS", "SITE_CLUSTER"])
def test_jobs_are_watched_on_the_cluster_that_took_them(play, tmp_path, variable):
    said = play("--detach", **{variable: "far"})
    said += play(SLURM_CLUSTERS="near")
    assert said.count("submitted job") == said.count("to cluster far") == 2 and "lost" not in said
    assert len(results(tmp_path / "a.db")) == 2


@pytest.mark.parametrize("listed, shown", [
    ("PENDING||QOSMaxWallDurationPerJobLimit",
     "PENDING (QOSMaxWallDurationPerJobLimit); it cannot start as it is"),
    ("PENDING||AssocMaxCpuPerJobLimit", "PENDING (AssocMaxCpuPerJobLimit); it cannot start"),
    ("PENDING||launch failed requeued held", "PENDING (launch failed requeued held); it waits for"),
    ("PENDING||QOSUsageThreshold", "PENDING (QOSUsageThreshold)\n"),
    ("PENDING||ReqNodeNotAvail, Reserved for maintenance",
     "PENDING (ReqNodeNotAvail, Reserved for maintenance)\n"),
    ("SUSPENDED|n1|None", "SUSPENDED\n"),
])
def test_each_reason_to_wait_is_shown_once(play, listed, shown):
    assert play(WAITING=listed).count(f"2 shards are {shown}") == 1


@pytest.mark.parametrize("listed, shown", [
    ("OUT_OF_MEMORY|n1|OutOfMemory", "on n1 ended as OUT_OF_MEMORY (OutOfMemory); ask for more"),
    ("NODE_FAIL|n1|NodeDown", "on n1 ended as NODE_FAIL (NodeDown)"),
    ("PREEMPTED|n1|None", "on n1 ended as PREEMPTED;"),
    ("COMPLETED|n1|None", "on n1 ended as COMPLETED;"),
])
def test_a_task_that_wrote_nothing_is_lost_whatever_slurm_says(play, tmp_path, listed, shown):
    assert play("--retries", 0, ENDING=listed, status=1).count(shown) == 2
    play()
    assert shown.rstrip(";") in (tmp_path / "a.db.slurm.log").read_text()


def test_a_task_that_slurm_has_forgotten_is_explained_from_its_files(play, tmp_path):
    play("--detach")
    folder = tmp_path / "a.db.slurm"
    (folder / "shard-0.job").write_text("7\n143\n")
    (folder / "slurm.log").write_text("*** JOB 7 ON n1 CANCELLED AT 12:00 DUE TO TIME LIMIT ***\n"
                                      "*** JOB 77 ON n2 CANCELLED AT 12:01 ***\n")
    (tmp_path / "bin" / "tasks.json").unlink()
    said = play()
    assert "job 7 has left the queue, with exit status 143; ask for more --time" in said
    assert "JOB 7 ON n1" in said and len(results(tmp_path / "a.db")) == 2


def test_a_refused_array_does_not_cost_the_results_of_an_accepted_one(play, tmp_path):
    assert "QOSMaxSubmitJobPerUserLimit" in play(REFUSE_SECOND="1", status=2)
    assert len(results(tmp_path / "a.db")) == 1


def test_results_that_were_left_without_their_batch_are_merged(play, tmp_path):
    (tmp_path / "a.db.slurm").mkdir()
    sweep(tmp_path / "s.toml", tmp_path / "a.db.slurm" / "shard-7.db", "--shard", "0/2")
    assert "1 of 2 runs are to play" in play()

"""A ledger as a file: copied, read-only, or read by another user while it is written."""

import contextlib
import os
import pathlib
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import threading
import time

import pytest

from support import hosting
from support.programs import OXO, OXO_ADVERSARY, play, run
from support.sweeps import catch_midway, sweeping, write_spec

RELEASED = pathlib.Path(__file__).with_name("released") / "1"
OWNER, VISITOR = ({"user": n, "group": n, "extra_groups": []} for n in (65533, 65534))
two_users = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")


@pytest.fixture(scope="module")
def oxo():
    """A copy of the program that every user can run."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        yield shutil.copy(OXO, folder)


@pytest.fixture
def ledger():
    """The path of a ledger in a folder that every user can read, and OWNER can write."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        if os.geteuid() == 0:
            os.chown(folder, OWNER["user"], OWNER["group"])
        yield pathlib.Path(folder) / "ledger.db"


def files_beside(ledger):
    return sorted(path.name for path in ledger.parent.iterdir())


def as_released(ledger):
    """Release 0.1.0 left a closed ledger in write-ahead mode."""
    shutil.copyfile(RELEASED / "sweep.db", ledger)
    with contextlib.closing(sqlite3.connect(ledger)) as database:
        database.execute("PRAGMA journal_mode = WAL")
    if os.geteuid() == 0:
        os.chown(ledger, OWNER["user"], OWNER["group"])


def connect(server, rounds=5):
    run(OXO_ADVERSARY, "connect", "--server", server.address, "--rounds", rounds)


@two_users
@pytest.mark.parametrize("shard", [["--shard", "0/1"], []])
def test_a_visitor_verifies_a_ledger_while_it_is_written(oxo, ledger, tmp_path, shard):
    spec = write_spec(tmp_path / "s.toml", learners="ons", adversaries="market", dim=100, rounds=50,
                      seeds=100_000, transcripts=True)
    with sweeping(spec, ledger, "--jobs", 1, *shard) as writer:
        catch_midway(writer, ledger)
        counts = set()
        while len(counts) < 3:
            # The writer runs in short slices, so that the ledger stays small.
            with subprocess.Popen([oxo, "verify", "--ledger", ledger], stdout=subprocess.PIPE,
                                  stderr=subprocess.STDOUT, text=True, **VISITOR) as reader:
                while reader.poll() is None:
                    for action, seconds in ((signal.SIGCONT, 0.005), (signal.SIGSTOP, 0.05)):
                        writer.send_signal(action)
                        time.sleep(seconds)
                said = reader.stdout.read()
            assert reader.returncode == 0 and writer.poll() is None, said
            counts.add(said.split("verified ")[1].split()[0])


@two_users
@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("reader", [OWNER, VISITOR])
def test_reading_a_read_only_ledger_leaves_nothing_behind(oxo, ledger, released, reader):
    if released:
        as_released(ledger)
    else:
        run(oxo, "play", "--rounds", 5, "--ledger", ledger, **OWNER)
    ledger.parent.chmod(0o777)
    ledger.chmod(0o444)
    for command in ("verify", "export"):
        run(oxo, command, "--ledger", ledger, **reader)
        assert files_beside(ledger) == ["ledger.db"]
    ledger.chmod(0o644)
    run(oxo, "play", "--rounds", 5, "--ledger", ledger, **OWNER)


@two_users
def test_side_files_that_lock_the_owner_out_are_named(oxo, ledger):
    as_released(ledger)
    left = [ledger.with_name(f"ledger.db-{suffix}") for suffix in ("wal", "shm")]
    for path in left:
        path.touch(0o444)
    said = run(oxo, "play", "--ledger", ledger, status=2, **OWNER).stderr
    assert "ledger.db-wal is read-only" in said and "remove it" in said
    for path in left:
        path.unlink()
    run(oxo, "play", "--rounds", 5, "--ledger", ledger, **OWNER)


@two_users
def test_a_reader_without_locks_is_told_of_a_writer_and_not_of_a_forgery(oxo, ledger):
    shutil.copyfile(RELEASED / "untranscribed.db", ledger)
    # The export is larger than a pipe holds, so it waits midway.
    with subprocess.Popen([oxo, "export", "--ledger", ledger], stdout=subprocess.PIPE, text=True,
                          stderr=subprocess.PIPE, **VISITOR) as reader:
        reader.stdout.readline()
        play("--rounds", 5, "--ledger", ledger)
        assert "began to write" in reader.communicate()[1] and reader.returncode == 2
    run(oxo, "verify", "--ledger", ledger, **VISITOR)


def test_a_paused_export_holds_up_no_writer(ledger):
    shutil.copyfile(RELEASED / "untranscribed.db", ledger)
    play("--rounds", 5, "--ledger", ledger)
    with subprocess.Popen([OXO, "export", "--ledger", ledger], stdout=subprocess.PIPE) as reader:
        reader.stdout.readline()
        play("--rounds", 5, "--ledger", ledger)
        reader.communicate()
    assert reader.returncode == 0


def test_reading_changes_no_byte(ledger):
    as_released(ledger)
    before = ledger.read_bytes()
    run(OXO, "verify", "--ledger", ledger)
    assert ledger.read_bytes() == before
    assert files_beside(ledger) == ["ledger.db"]


@two_users
@pytest.mark.parametrize("writer", ["play", "plays", "serve", "crash", "merge", "token"])
def test_sqlite_opens_a_closed_ledger_in_a_read_only_folder(ledger, serve, writer):
    if writer in ("serve", "crash"):
        server = serve("--ledger", ledger, "--http", "127.0.0.1:0")
        connect(server)
        hosting.fetch(hosting.page_of(server) + "api/v1/matches")
        server.process.terminate() if writer == "serve" else server.process.kill()
        server.process.wait(30)
        if writer == "crash":
            run(OXO, "verify", "--ledger", ledger)
    elif writer == "merge":
        run(OXO, "merge", ledger, shutil.copy(RELEASED / "sweep.db", ledger.parent))
    elif writer == "token":
        hosting.issue(ledger, "red")
    else:
        plays = [threading.Thread(target=play, args=["--rounds", 5, "--ledger", ledger])
                 for _ in range(1 if writer == "play" else 6)]
        for action in (threading.Thread.start, threading.Thread.join):
            for thread in plays:
                action(thread)
    count = f"import sqlite3; print(*sqlite3.connect('{ledger}').execute('SELECT count(*) " \
            "FROM matches').fetchone())"
    expected = {"plays": 6, "merge": 8, "token": 0}.get(writer, 1)
    assert int(run("/usr/bin/python3", "-c", count, cwd="/", **VISITOR).stdout) == expected


@pytest.mark.parametrize("rounds", [5, 60_000])
def test_a_copy_without_its_log_is_refused(oxo, ledger, serve, tmp_path, rounds):
    play("--rounds", 5, "--ledger", tmp_path / "live.db")
    server = serve("--ledger", tmp_path / "live.db")
    connect(server, rounds)  # the long match sets off a checkpoint
    connect(server)
    server.process.kill()
    server.process.wait()
    shutil.copy(tmp_path / "live.db", ledger)
    assert (ledger.stat().st_size > 1e6) == (rounds > 5)
    assert "without" in run(OXO, "verify", "--ledger", ledger, status=1).stdout
    for command in ("export", "play"):
        assert "ledger.db-wal" in run(OXO, command, "--ledger", ledger, status=2).stderr
    given_up = shutil.copy(ledger, tmp_path / "given_up.db")

    shutil.copy(tmp_path / "live.db-wal", f"{ledger}-wal")
    if os.geteuid() == 0:
        assert "verified 3 matches" in run(oxo, "verify", "--ledger", ledger, **VISITOR).stdout
        assert files_beside(ledger) == ["ledger.db", "ledger.db-wal"]
    assert "verified 3 matches" in run(OXO, "verify", "--ledger", ledger).stdout

    statement = run(OXO, "export", "--ledger", given_up, status=2).stderr.split("'")[-2]
    with contextlib.closing(sqlite3.connect(given_up)) as database:
        database.execute(statement)
    run(OXO, "verify", "--ledger", given_up)


def test_a_ledger_that_another_program_recovered_is_whole(ledger, serve):
    server = serve("--ledger", ledger)
    connect(server)
    server.process.kill()
    server.process.wait()
    with contextlib.closing(sqlite3.connect(ledger)) as database:
        database.execute("SELECT * FROM matches").fetchall()
    assert "ledger.db-wal" not in files_beside(ledger)
    assert "verified 1 match" in run(OXO, "verify", "--ledger", ledger).stdout


def test_an_empty_copy_of_the_first_release_is_not_called_verified(ledger):
    hosting.issue(ledger, "red")
    assert "verified 0 matches" in run(OXO, "verify", "--ledger", ledger).stdout
    with contextlib.closing(sqlite3.connect(ledger)) as database:
        database.execute("PRAGMA journal_mode = WAL")
    assert "ledger.db-wal" in run(OXO, "verify", "--ledger", ledger, status=1).stdout

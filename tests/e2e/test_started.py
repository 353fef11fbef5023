"""run:COMMAND players: how they start, how they fail, and that none outlives `oxo`."""

import json
import shlex
import signal
import subprocess
import time

import psutil
import pytest

from support import sdks
from support.programs import OXO, OXO_ADVERSARY, play, refusal, run

ADVERSARY = """
import os, signal, subprocess, sys, time
import oxo

def choose(turn):
    if turn.round == 3:
        {fault}
    return oxo.linear([1, 0])

oxo.main(oxo.Adversary("mine", oxo.Game(dim=2, rounds=5, set=oxo.Ball(1), lipschitz=1,
                                        adversary_class="adaptive"), choose))
"""


def spec(*words):
    return "run:" + shlex.join(map(str, words))


@pytest.fixture
def adversary(tmp_path):
    """The spec of an adversary that runs one statement in round 3."""
    def write(fault):
        (tmp_path / "my adversary.py").write_text(ADVERSARY.format(fault=fault))
        return spec(*sdks.python(tmp_path / "my adversary.py"))
    return write


def test_a_started_adversary_is_the_built_in_one_and_conforms():
    command = spec("sh", "-c", 'exec "$0" "$@" --adversary chaser', OXO_ADVERSARY)
    started, built_in = play("--adversary", command), play("--adversary", "chaser")
    assert (started["regret"], started["seed"]) == (built_in["regret"], 1)
    points = json.loads(run(OXO, "check", command, "--json").stdout)["points"]
    assert {point["grade"] for point in points} == {"pass"}


def test_what_it_prints_stays_out_of_the_result_unless_asked_for(adversary):
    command = [OXO, "play", "--json", "--adversary", adversary("print('thinking', flush=True)")]
    quiet, shown = run(*command), run(*command, "--show-output")
    assert json.loads(quiet.stdout)["adversary"] == json.loads(shown.stdout)["adversary"] == "mine"
    assert "thinking" not in quiet.stderr and "thinking" in shown.stderr


@pytest.mark.parametrize("side", ["--learner", "--adversary"])
@pytest.mark.parametrize("command, cause", [
    ("run:no-such-program-anywhere", "there is no such program"),
    ("run:/dev/null", "could not be started: Permission denied"),
    (spec("sh", "-c", "echo one >&2; echo two >&2; exit 7"),
     "exited with status 7; its standard error ends: one | two"),
    (spec("sh", "-c", "sleep 600"), "did not listen within 3 s (--start-seconds)"),
    (spec("sh", "-c", "yes"), "printing more than 1 MiB in a match (--max-output-mib)"),
    (spec("sh", "-c", "cat /dev/zero >&2"), "printing more than 1 MiB"),
    ("run:", "names no command"),
    ("run:python3 'mine.py", "a quote that is not closed"),
    ("run:python3 mine.py > log", "no shell reads the command"),
])
def test_a_program_that_never_listens_gets_one_line(side, command, cause):
    assert cause in refusal(OXO, "play", side, command, "--start-seconds", 3, "--max-output-mib", 1)


@pytest.mark.parametrize("program, cause", [
    ("require('absent');", "Cannot find module 'absent'"), ("let x = ;", "SyntaxError")])
def test_the_error_of_a_node_program_is_quoted_and_not_its_stack(tmp_path, program, cause):
    (tmp_path / "mine.js").write_text(program)
    assert cause in refusal(OXO, "play", "--adversary", spec(*sdks.node(tmp_path / "mine.js")))


def test_the_advice_on_a_slow_start_and_on_output_works():
    command = spec("sh", "-c", 'head -c 2000000 /dev/zero; sleep 1; exec "$0" "$@"', OXO_ADVERSARY)
    flags = ["--adversary", command, "--rounds", 5]
    assert "--start-seconds" in refusal(OXO, "play", *flags, "--start-seconds", 0.5)
    assert "--max-output-mib" in refusal(OXO, "play", *flags, "--max-output-mib", 1)
    play(*flags, "--start-seconds", 60, "--max-output-mib", 2)


@pytest.mark.parametrize("fault, rule, cause", [
    ("sys.stderr.write('last words\\n'); os._exit(3)", "disconnected",
     "exited with status 3; its standard error ends: "),
    ("os.kill(os.getpid(), signal.SIGKILL)", "disconnected", "was ended by SIGKILL"),
    ("while True: print('x' * 9999)", "disconnected", "--max-output-mib"),
    ("1 / 0", "resigned", "ZeroDivisionError"),
    ("time.sleep(600)", "timeout", "did not answer in time"),
])
def test_a_program_that_fails_in_mid_match_forfeits_with_the_cause(adversary, fault, rule, cause):
    # Waiting out this grace period would outlast the command's timeout.
    verdict = play("--adversary", adversary(fault), "--grace-seconds", 3600, "--max-output-mib", 1,
                   "--bank-seconds", 0, status=1)["verdict"]
    assert (verdict["party"], verdict["round"], verdict["rule"]) == ("adversary", 3, rule)
    assert cause in verdict["message"]


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT, None])
def test_no_descendant_outlives_oxo(adversary, tmp_path, ending):
    # Its child ignores SIGTERM, leaves the process group and is orphaned.
    stubborn = f"trap '' TERM; sleep 600 & echo $! > {tmp_path}/draft"
    fault = (f"subprocess.run(['sh', '-c', {stubborn!r}], start_new_session=True); "
             "os.rename('draft', 'ready'); "
             "[time.sleep(0.01) for _ in iter(lambda: os.path.exists('go'), True)]")
    with subprocess.Popen([OXO, "play", "--adversary", adversary(fault)], cwd=tmp_path,
                          stdout=subprocess.DEVNULL) as oxo:
        deadline = time.monotonic() + 60
        while not (tmp_path / "ready").exists():
            assert oxo.poll() is None and time.monotonic() < deadline
            time.sleep(0.01)
        descendants = psutil.Process(oxo.pid).children(recursive=True)
        assert int((tmp_path / "ready").read_text()) in {each.pid for each in descendants}
        oxo.send_signal(ending) if ending else (tmp_path / "go").touch()
    _, alive = psutil.wait_procs(descendants, timeout=20)
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []


def test_decisions_do_not_overwrite_the_program(adversary, tmp_path):
    assert "would overwrite" in refusal(OXO, "play", "--adversary", adversary("pass"),
                                        "--decisions", tmp_path / "my adversary.py")


def test_a_peer_cannot_have_the_server_start_a_program(serve, tmp_path):
    command = f"run:touch {tmp_path / 'started'}"
    run(OXO_ADVERSARY, "connect", "--server", serve().address, "--learner", command, status=2)
    run(*sdks.example("python", "descent"), "connect", "--server", serve().address, "--adversary",
        command, status=2)
    assert not (tmp_path / "started").exists()

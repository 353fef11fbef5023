"""`oxo play`, and what all commands share."""

import csv
import io
import json
import os
import pty
import re
import shutil
import subprocess

import pytest

from support.programs import OXO, OXO_ADVERSARY, ROOT, play, refusal, run

KEYS = ("status learner adversary seed dim rounds learner_loss comparator_loss comparator_gap "
        "regret regret_bound queries qubits simulation_error wealth comparator_wealth").split()


def test_the_result_has_every_fixed_key():
    result = play("--learner", "qons", "--adversary", "market", "--dim", 3, "--rounds", "2e2")
    assert all(result[key] is not None for key in KEYS)
    assert (result["status"], result["dim"], result["queries"]) == ("finished", 3, 800)
    assert result["regret"] == pytest.approx(result["learner_loss"] - result["comparator_loss"])
    assert result["curve"][-1]["regret"] == result["regret"] < result["regret_bound"]


def test_the_seed_fixes_the_result():
    first, again, other = (play("--adversary", "noisy-labels", "--seed", seed)
                           for seed in (2**64 - 1, 2**64 - 1, 2))
    assert first == again
    assert first["seed"] == 2**64 - 1
    assert first["regret"] != other["regret"]


def test_a_terminal_gets_progress_and_a_plot():
    screen, terminal = pty.openpty()
    done = subprocess.run([OXO, "play"], stdout=subprocess.PIPE, stderr=terminal, text=True)
    assert b"qons against market [" in os.read(screen, 4096)
    assert "regret by round" in done.stdout
    assert run(OXO, "play").stderr == ""


@pytest.mark.parametrize("flags, cause", [
    (["--learner", "qosn"], "did you mean qons"),
    (["--learner", "ons:etta=1"], "etta"),
    (["--adversary", "nobody"], "unknown adversary 'nobody'"),
    (["--learner", "mine.py"], "'run:python3 mine.py'"),
    (["--adversary", "127.0.0.1:7071"], "grpc://HOST:PORT"),
    (["--data", "no such file.csv"], "no such file.csv"),
    (["--dim", "0"], "--dim is '0'; it must be at least 1"),
    (["--dim", "5000"], "--max-dim"),
    (["--rounds", "1.5"], "whole number"),
    (["--rounds", "1e9"], "--max-rounds"),
    (["--seed", "-1"], "--seed"),
    (["--colour"], "--colour"),
    (["--dim", "300", "--rounds", "9000", "--max-match-mib", "8"], "--max-match-mib"),
])
def test_bad_usage_gets_one_line_that_names_the_cause(flags, cause):
    assert cause in refusal(OXO, "play", *flags)


def test_an_unknown_command_gets_a_suggestion():
    assert "did you mean play" in refusal(OXO, "paly")
    assert "play" in refusal(OXO)


@pytest.mark.parametrize("command", [[], ["play"], ["token", "issue"]])
def test_help_is_a_command_too(command):
    assert run(OXO, "help", *command).stdout == run(OXO, *command, "--help").stdout != ""


def test_a_result_that_cannot_be_written_is_an_error():
    with open("/dev/full", "w") as full:
        assert subprocess.run([OXO, "play", "--json"], stdout=full).returncode == 2


def test_a_match_is_stored_before_it_is_printed(tmp_path):
    ledger = tmp_path / "matches.db"
    result = play("--ledger", ledger, "--rounds", 50)
    stored = json.loads(run(OXO, "export", "--ledger", ledger, "--format", "jsonl").stdout)
    assert {key: stored[key] for key in result} == result
    run(OXO, "verify", "--ledger", ledger)


def help_sections(*command):
    text = run(*command, "--help").stdout
    members = re.findall(r"^  (\S+)", text.partition("Subcommands:")[2], re.MULTILINE)
    if not members:
        name = " ".join([command[0].name, *command[1:]])
        text = re.sub(r"^  -h,--help.*\n| +$", "", text, flags=re.MULTILINE)
        yield f"## {name}\n\n```\n{text.strip()}\n```\n"
    for member in members:
        yield from help_sections(*command, member)


def test_the_command_reference_is_current():
    """With OXO_REGENERATE=1 this rewrites the page."""
    page = ROOT / "docs" / "commands.md"
    introduction = page.read_text().partition("## ")[0]
    text = introduction + "\n".join([*help_sections(OXO), *help_sections(OXO_ADVERSARY)])
    if os.environ.get("OXO_REGENERATE"):
        page.write_text(text)
    assert page.read_text() == text


def test_the_program_answers_to_its_link_and_to_its_second_name(tmp_path):
    (tmp_path / "link").symlink_to(OXO)
    assert "qons" in run(tmp_path / "link", "list").stdout
    assert "qons" in run(OXO.with_name("oxo-full"), "list").stdout


def test_a_lone_copy_runs_every_command(tmp_path):
    oxo = shutil.copy(OXO, tmp_path)
    listed = run(oxo, "--help").stdout.partition("Subcommands:")[2]
    commands = re.findall(r"^  (\w+) ", listed, re.M)
    assert {"play", "serve", "sweep", "verify"} <= set(commands)
    for command in commands:
        assert command in run(oxo, command, "--help").stdout
    run(oxo, "play", "--rounds", 10, "--ledger", tmp_path / "l.db")
    assert "verified 1 match" in run(oxo, "verify", "--ledger", tmp_path / "l.db").stdout


def test_curves_export_as_a_row_a_point(tmp_path):
    ledger = tmp_path / "ledger.db"
    results = [play("--learner", learner, "--rounds", 20, "--ledger", ledger)
               for learner in ("ons:eta=1,epsilon=2", "ogd")]
    text = run(OXO, "export", "--ledger", ledger, "--format", "curves").stdout
    rows = [(row["learner"], int(row["round"]), float(row["regret"]),
             json.loads(row["regret_bound"] or "null"))
            for row in csv.DictReader(io.StringIO(text))]
    assert rows == [(result["learner"], point["round"], point["regret"], point["regret_bound"])
                    for result in results for point in result["curve"]]

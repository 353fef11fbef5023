"""`oxo verify` passes honest ledgers of any build, and finds forgeries that were sealed again."""

import csv
import io
import math
import os
import shlex
import shutil
import socket

import pytest

from support import forgery, hosting, sdks
from support.auditing import (OTHER_PLATFORM, OTHER_VERSION, RELEASED, forged, move_and_pay,
                              move_unpaid, unchecked, verify)
from support.programs import OXO, OXO_ADVERSARY, play, run
from support.sweeps import sweep, write_spec

# The C library's arithmetic of an older processor.
OLD_PROCESSOR = {**os.environ, "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA"}
EVERY_LABEL = [{}, OTHER_PLATFORM, OTHER_VERSION, forgery.as_first_release]
DIFFERENCES = "ons:gradient=finite-difference"
# The two arithmetics round a logarithm differently once in about 100 rounds of this market. Near 1,
# where a calm market's prices move, they can agree for a whole match.
WILD_MARKET = "market:volatility=0.9"


@pytest.fixture
def ledger(tmp_path):
    return tmp_path / "ledger.db"


def untranscribed(ledger, env=None, **keys):
    keys = {"adversaries": "chaser", "dim": 5, "rounds": 1000, "seeds": 1, **keys}
    sweep(write_spec(ledger.with_suffix(".toml"), **keys), ledger, env=env)
    return ledger


@pytest.fixture(scope="module")
def old_processor(tmp_path_factory):
    ledger = tmp_path_factory.mktemp("platforms") / "ledger.db"
    for env in (None, OLD_PROCESSOR):
        run(OXO, "play", "--rounds", 1, "--ledger", ledger, env=env)
    if len({match["platform"] for match in hosting.exported(ledger)}) == 1:
        pytest.skip("the C library has one arithmetic here")
    return OLD_PROCESSOR


def test_a_match_keeps_its_version_and_platform(ledger):
    play("--rounds", 5, "--ledger", ledger)
    [match] = hosting.exported(ledger)
    assert match["oxo_version"].startswith(run(OXO, "--version").stdout.split()[1] + "+")
    assert match["platform"].startswith(os.uname().machine)
    [row] = csv.DictReader(io.StringIO(run(OXO, "export", "--ledger", ledger, "--format",
                                           "csv").stdout))
    for key in ("oxo_version", "platform", "net_wealth", "turnover", "best_asset"):
        assert row[key] == str(match[key]) != "None"


def test_honest_matches_verify_on_another_processor(ledger, old_processor):
    play("--learner", DIFFERENCES, "--adversary", "chaser", "--ledger", ledger)
    assert "verified 1 match" in verify(ledger, "--strict", env=old_processor)
    learners = [f"{rule}:gradient={source}" for rule in ("ons", "ogd", "adagrad", "metagrad")
                for source in ("finite-difference", "quantum", "one-point", "two-point")]
    for transcripts in (True, False):
        many = untranscribed(ledger.with_name(f"{transcripts}.db"), learners=learners, rounds=600,
                             adversaries=["chaser", "market", "kinked"], transcripts=transcripts)
        assert "verified 48 matches" in verify(many, env=old_processor)


def test_the_first_release_verifies_on_another_processor(tmp_path, old_processor):
    for name in ("long.db", "untranscribed.db"):
        ledger = shutil.copy(RELEASED / name, tmp_path)
        verify(ledger, env=old_processor)


def test_a_learner_that_rounding_throws_about_is_listed_with_its_round(ledger, old_processor):
    play("--learner", f"{DIFFERENCES},radius=1e-14", "--adversary", WILD_MARKET, "--dim", 30,
         "--rounds", 3000, "--ledger", ledger)
    verify(ledger, "--strict")
    assert "round" in unchecked(ledger, env=old_processor)


def test_an_honest_noisy_match_verifies_on_another_processor(ledger, old_processor):
    play("--learner", "qons-auto:dephasing=0.01,readout=0.01", "--adversary", "noisy-labels",
         "--rounds", 2000, "--ledger", ledger)
    assert "verified 1 match" in verify(ledger, env=old_processor)


@pytest.mark.parametrize("learner", ["ons", "qons", DIFFERENCES, "ogd:gradient=finite-difference",
                                     "ons-portfolio", "metagrad", "eg", "ons:gradient=one-point"])
@pytest.mark.parametrize("round_number, move", [(2, move_unpaid), (407, move_and_pay),
                                                (500, move_unpaid)])
def test_a_moved_decision_is_named_whatever_build_is_claimed(ledger, learner, round_number, move):
    play("--learner", learner, "--adversary", "chaser", "--dim", 3, "--rounds", 500,
         "--ledger", ledger)
    verify(forged(ledger, settings=OTHER_VERSION), "--strict")
    forgery.edit_round(ledger, round_number, move)
    for label in EVERY_LABEL:
        said = verify(forged(ledger, settings=label), status=1)
        assert f"round {round_number}: the learner, replayed, makes another decision" in said


def lower_the_regret(result):
    result["regret"] -= 1e-2
    result["learner_loss"] -= 1e-2
    result["wealth"] = math.exp(-result["learner_loss"])
    result["curve"][-1]["regret"] = result["regret"]


@pytest.mark.parametrize("learner", ["ons", "qons", DIFFERENCES])
@pytest.mark.parametrize("transcripts", [True, False])
def test_a_forged_score_fails_whatever_build_is_claimed(ledger, learner, transcripts):
    untranscribed(ledger, learners=learner, adversaries="market", transcripts=transcripts)
    for label in EVERY_LABEL:
        assert "is stored as" in verify(forged(ledger, settings=label, result=lower_the_regret),
                                        status=1)


def test_a_run_without_a_transcript_that_rounding_moves_is_listed(ledger, old_processor):
    untranscribed(ledger, learners=f"{DIFFERENCES},radius=1e-13", adversaries=WILD_MARKET, dim=30,
                  rounds=3000)
    verify(ledger, "--strict")
    assert "no transcript" in unchecked(ledger, env=old_processor)


@pytest.mark.parametrize("transcripts", [True, False])
def test_each_figure_of_a_portfolio_is_checked(ledger, transcripts):
    untranscribed(ledger, learners="ons", adversaries="market:fee=0.01", rounds=60,
                  transcripts=transcripts)
    [match] = hosting.exported(ledger)
    forgeries = {key: (match[key] or 0) + 1e-3 for key in (
        "net_wealth", "turnover", "annual_return", "sharpe_ratio", "max_drawdown",
        "best_asset_wealth", "accuracy", "game_value")}
    forgeries["next_weights"] = match["next_weights"][::-1]
    forgeries["wealth_curve"] = [{**point, "hold": 2} for point in match["wealth_curve"]]
    for key, value in forgeries.items():
        for label in ({}, OTHER_VERSION):
            assert key in verify(forged(ledger, settings=label, result={key: value}), status=1)
    for key, value in {"best_asset": (match["best_asset"] + 1) % 5, "warnings": ["buy"],
                       "assets": list("abcde"), "net_wealth": None}.items():
        assert key in verify(forged(ledger, result={key: value}), status=1)


def test_a_published_seal_shows_a_rewritten_chain(ledger):
    play("--rounds", 5, "--ledger", ledger)
    seal = verify(ledger).split()[-1]
    assert "does not cover" not in verify(ledger, "--seal", seal.upper())
    cut = run(OXO, "verify", "--ledger", ledger, "--seal", seal[:20], status=2)
    assert "is not a seal" in cut.stderr
    play("--rounds", 6, "--ledger", ledger)
    assert "does not cover the last 1 links" in verify(ledger, "--seal", seal)
    with forgery.forging(ledger) as database:
        database.execute("UPDATE matches SET started_ms = 0 WHERE number = 1")
    verify(ledger, "--strict")
    assert "the seal given is not in the chain" in verify(ledger, "--seal", seal, status=1)


def test_a_match_cannot_hide_behind_its_number(ledger):
    play("--rounds", 5, "--ledger", ledger)
    with forgery.forging(ledger) as database:
        for table in ("matches", "details", "chunks"):
            database.execute(f"UPDATE {table} SET number = -1")
    verify(forged(ledger, result=lower_the_regret), status=1)


@pytest.mark.parametrize("transcripts", [True, False])
def test_no_command_is_run_and_no_address_dialled(ledger, tmp_path, transcripts):
    untranscribed(ledger, learners="ons", rounds=5, transcripts=transcripts)
    script = tmp_path / "player"
    script.write_text(f"#!/bin/sh\ntouch {tmp_path}/ran\n")
    script.chmod(0o755)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for spec in (f"run:{script}", f"grpc://127.0.0.1:{listener.getsockname()[1]}"):
            for side in ("learner", "adversary"):
                for label in ({}, OTHER_VERSION):
                    said = verify(forged(ledger, settings=label, result={side: spec}), status=1)
                    assert "is stored as a built-in player" in said
            remote = {"remote": "both", "feedback": "gradients", "queries_per_round": 1}
            verify(forged(ledger, settings=remote, result={"learner": spec, "adversary": spec}),
                   status=None)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("transcripts", [True, False])
def test_runs_of_two_builds_are_no_contradiction(ledger, tmp_path, transcripts):
    untranscribed(ledger, learners="ons", rounds=50, transcripts=transcripts)
    [first] = hosting.exported(ledger)

    def rounded(result):
        result["regret"] = math.nextafter(result["regret"], 0)

    for label in EVERY_LABEL[1:]:
        other = forged(ledger, settings=label, result=rounded)
        assert "1 already there (1 with other figures" in run(OXO, "merge", ledger, other).stdout
        assert hosting.exported(ledger) == [first]
        assert sweep(ledger.with_suffix(".toml"), other).stderr.startswith("0 of 1 runs")
    said = run(OXO, "merge", ledger, forged(ledger, result=rounded), status=1).stderr
    assert "conflicting results" in said


def write_quotes(folder, name, closes):
    rows = [f"2020-01-{day + 1:02},{close}\n" for day, close in enumerate(closes)]
    (folder / name).write_text("Date,Close\n" + "".join(rows))
    return folder / name


def test_joined_files_are_replayed_and_found_after_a_move(ledger, tmp_path):
    files = [write_quotes(tmp_path, "A.csv", [10, 12, 11, 13, 15]),
             write_quotes(tmp_path, "B.csv", [20, 19, 22, 21, 20])]
    play("--learner", "ons", "--data", files[0], "--data", files[1], "--ledger", ledger)
    verify(ledger, "--strict")
    (tmp_path / "moved").mkdir()
    moved = [shutil.move(path, tmp_path / "moved") for path in files]
    assert "give --data" in unchecked(ledger)
    verify(ledger, "--strict", "--data", moved[1], "--data", moved[0])
    renamed = [shutil.move(path, f"{path}.new.csv") for path in moved]
    said = verify(ledger, "--data", renamed[0], "--data", renamed[1])
    assert "the names of the assets" in said and "give --data" not in said


def test_a_file_that_another_version_read_differently_is_listed(ledger, tmp_path):
    (tmp_path / "m.csv").write_text("A,B\n" + "1.1,0.9\n0.9,1.2\n" * 5)
    play("--learner", "ons", "--adversary", "market:values=relatives", "--data", tmp_path / "m.csv",
         "--ledger", ledger)
    misread = {"adversary": "market:values=returns"}
    assert "FAILED" in verify(forged(ledger, result=misread), status=1)
    assert "reads differently" in unchecked(forged(ledger, settings=forgery.as_first_release,
                                                   result=misread))


@pytest.mark.parametrize("feedback", ["gradients", "hessians"])
def test_a_match_of_two_remote_sides_is_recounted(ledger, tmp_path, feedback):
    (tmp_path / "mine.py").write_text(f"""import oxo
def learn(oracle):
    x = [1 / 3] * 3
    for _ in range(30):
        oracle.play(x)
        oracle.gradients([x])
        {"oracle.hessians([x])" if feedback == "hessians" else ""}
oxo.main(oxo.Learner("mine", "{feedback}", learn))
""")
    command = shlex.join(map(str, sdks.python(tmp_path / "mine.py")))
    result = play("--learner", f"run:{command}", "--adversary", f"run:{OXO_ADVERSARY}", "--dim", 3,
                  "--rounds", 30, "--ledger", ledger)
    assert result["queries"] == (60 if feedback == "hessians" else 30)
    assert "remote learner's queries" in unchecked(ledger)
    assert "budget" in verify(forged(ledger, settings={"queries_per_round": 0}), status=1)
    assert "learner_loss" in verify(forged(ledger, result={"learner_loss": 0.5}), status=1)

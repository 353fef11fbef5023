"""`oxo verify` passes honest ledgers of any build, and finds forgeries that were sealed again."""

import csv
import io
import json
import math
import os
import pathlib
import shlex
import shutil
import socket
import struct

import pytest

from support import forgery, hosting, sdks
from support.programs import OXO, OXO_ADVERSARY, listening, play, run
from support.sdks import oxo
from support.sweeps import sweep, write_spec
from oxo.v1 import loss_pb2

RELEASED = pathlib.Path(__file__).with_name("released") / "1"
# The C library's arithmetic of an older processor.
OLD_PROCESSOR = {**os.environ, "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA"}
OTHER_VERSION = {"oxo_version": "9.0.0+0"}
OTHER_PLATFORM = {"platform": "aarch64"}
EVERY_LABEL = [{}, OTHER_PLATFORM, OTHER_VERSION, forgery.as_first_release]
DIFFERENCES = "ons:gradient=finite-difference"


@pytest.fixture
def ledger(tmp_path):
    return tmp_path / "ledger.db"


def verify(ledger, *flags, status=0, **options):
    return run(OXO, "verify", "--ledger", ledger, *flags, status=status, **options).stdout


def forged(ledger, **edits):
    copy = shutil.copy(ledger, ledger.with_name("forged.db"))
    forgery.edit(copy, **edits)
    return copy


def unchecked(ledger, **options):
    """What is listed for a ledger that passes, and fails under --strict."""
    said = verify(ledger, **options)
    assert "not checked" in said and "FAILED" not in verify(ledger, "--strict", status=1, **options)
    return said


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
    play("--learner", f"{DIFFERENCES},radius=1e-14", "--adversary", "market", "--dim", 30,
         "--rounds", 3000, "--ledger", ledger)
    verify(ledger, "--strict")
    assert "round" in unchecked(ledger, env=old_processor)


def move_unpaid(x, a, paid):
    """Moves weight between two assets that `chaser` left alone, so that every sum still holds."""
    *_, i, j = sorted((i for i in range(len(x)) if a[i] == 1), key=x.__getitem__)
    if x[j] < 1e-4:
        return move_and_pay(x, a, paid)
    x[i] += 1e-4
    x[j] -= 1e-4
    return x, a, paid


def move_and_pay(x, a, paid):
    x[a.index(0.5)] -= 1e-4
    x[a.index(1)] += 1e-4
    return x, a, -math.log(sum(u * v for u, v in zip(a, x)))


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
    untranscribed(ledger, learners=f"{DIFFERENCES},radius=1e-13", adversaries="market", dim=30,
                  rounds=3000)
    verify(ledger, "--strict")
    assert "no transcript" in unchecked(ledger, env=old_processor)


def test_only_another_version_excuses_a_bound(ledger):
    play("--learner", "adagrad", "--rounds", 50, "--ledger", ledger)
    for label in ({}, OTHER_PLATFORM):
        assert "regret_bound" in verify(forged(ledger, settings=label, result={"regret_bound": 1}),
                                        status=1)
    old = forged(ledger, settings=forgery.as_first_release, result={"regret_bound": 1})
    assert "regret_bound" in unchecked(old)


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


def test_a_player_of_a_later_version_is_listed(ledger):
    play("--rounds", 5, "--ledger", ledger)
    assert "future" in unchecked(forged(ledger, settings=OTHER_VERSION,
                                        result={"learner": "future"}))
    verify(forged(ledger, settings=OTHER_PLATFORM, result={"learner": "future"}), status=1)


def test_a_published_seal_shows_a_rewritten_chain(ledger):
    play("--rounds", 5, "--ledger", ledger)
    seal = verify(ledger).split()[-1]
    assert "does not cover" not in verify(ledger, "--seal", seal.upper())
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


def test_curves_export_as_a_row_a_point(ledger):
    results = [play("--learner", learner, "--rounds", 20, "--ledger", ledger)
               for learner in ("ons:eta=1,epsilon=2", "ogd")]
    text = run(OXO, "export", "--ledger", ledger, "--format", "curves").stdout
    rows = [(row["learner"], int(row["round"]), float(row["regret"]),
             json.loads(row["regret_bound"] or "null"))
            for row in csv.DictReader(io.StringIO(text))]
    assert rows == [(result["learner"], point["round"], point["regret"], point["regret_bound"])
                    for result in results for point in result["curve"]]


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


def released_competition(tmp_path):
    """Its adversaries are remote: one is opaque, and one broke `lipschitz` in round 3."""
    return pathlib.Path(shutil.copy(RELEASED / "competition.db", tmp_path))


def test_only_another_version_excuses_a_verdict(ledger, tmp_path):
    play("--rounds", 1, "--ledger", ledger)
    [this] = hosting.exported(ledger)

    def another_rule(result):
        if result["verdict"]:
            result["verdict"]["rule"] = "smoothness"

    old = forged(released_competition(tmp_path), result=another_rule)
    assert "the verdict 'smoothness', which this version does not reach" in unchecked(old)
    forgery.edit(old, settings={"oxo_version": this["oxo_version"]})
    assert "round 3: the match is stored as forfeited" in verify(old, status=1)


def test_a_constant_that_another_version_let_pass_is_listed_and_hides_no_move(ledger):
    play("--learner", "ons", "--adversary", "chaser", "--dim", 5, "--rounds", 50,
         "--ledger", ledger)

    def promise_more(result):
        result["game"]["smoothness"] = 1e-3

    assert "smoothness" in verify(forged(ledger, result=promise_more), status=1)
    old = forged(ledger, settings=OTHER_VERSION, result=promise_more)
    assert "breaks 'smoothness'" in unchecked(old)
    forgery.edit_round(old, 20, move_unpaid)
    assert "round 20: the learner" in verify(old, status=1)


def test_an_old_competition_goes_on_though_its_game_gains_a_year(ledger, serve, tmp_path):
    days = "".join(f"2020-{month:02}-01,{10 + month % 3},{20 - month}\n" for month in range(1, 13))
    (tmp_path / "prices.csv").write_text("Date,A,B\n" + days)
    (tmp_path / "rules.toml").write_text("""name = "Stocks"
        [[learner_game]]
        name = "stocks"
        data = "prices.csv"
        house_adversaries = ["market:values=prices,rounds_per_year=12"]
        feedback = ["gradients"]""")
    even = oxo.Learner("even", "gradients",
                       lambda oracle: [oracle.play([0.5, 0.5]) for _ in range(11)])

    def enter(entrant):
        with listening(OXO, "serve", "--competition", tmp_path / "rules.toml", "--ledger",
                       ledger) as server:
            oxo.compete(even, oxo.Server(server.address, hosting.issue(ledger, entrant)))

    def without_years(result):
        del result["game"]["rounds_per_year"], result["annual_return"], result["sharpe_ratio"]

    enter("red")
    with forgery.forging(ledger) as database:
        database.execute("UPDATE competition SET definition = "
                         "json_remove(definition, '$.pairings[0].game.rounds_per_year')")
        [(definition, _)] = database.execute("SELECT * FROM competition")
        assert '"rounds_per_year"' not in definition
    forgery.edit(ledger, settings=forgery.as_first_release, result=without_years)
    enter("blue")
    assert "verified 2 matches" in verify(ledger)


def test_only_another_version_may_have_asked_an_opaque_handle_about_other_points(ledger, tmp_path):
    play("--rounds", 1, "--ledger", ledger)
    [this] = hosting.exported(ledger)
    old = released_competition(tmp_path)
    with forgery.forging(old) as database:
        data = bytearray(forgery.transcript(database, 2))
        first_point = data.index(b"\x02\x08") + 2  # of the first call with 2 columns and 4 rows
        data[first_point:first_point + 8] = bytes(8)
        database.execute("UPDATE chunks SET bytes = ? WHERE number = 2", [bytes(data)])
    assert "after round 1, where this version asks an opaque handle" in unchecked(old)
    forgery.edit(old, settings={"oxo_version": this["oxo_version"]})
    assert "round 1: the learner, replayed, asks about other points" in verify(old, status=1)


def test_the_first_release_is_not_replayed_past_a_loss_that_it_refereed_differently(ledger):
    play("--learner", "ogd", "--adversary", "chaser", "--dim", 2, "--rounds", 1, "--ledger", ledger)
    with forgery.forging(ledger) as database:
        # A second ridge, of a huge weight, which is a hinge that is zero on the simplex.
        data = bytearray(forgery.transcript(database, 1))
        count = 5 + 2 + 16 + 9
        data[count] = 2
        data[count + 1:count + 1] = struct.pack("<2B4d", loss_pb2.LINK_HINGE, 2, 0, 0, 2, 1e200)
        database.execute("UPDATE chunks SET bytes = ?", [bytes(data)])
        database.execute("UPDATE matches SET transcript_bytes = ?", [len(data)])
    forgery.edit(ledger, settings={"remote": "adversary"})
    assert "weight is past 1e100" in verify(ledger, status=1)
    old = forged(ledger, settings=forgery.as_first_release)
    assert "from round 1, whose loss is steep" in unchecked(old)
    forgery.edit(old, result={"learner_loss": 9})
    assert "learner_loss" in verify(old, status=1)

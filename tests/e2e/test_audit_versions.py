"""What `oxo verify` excuses in a match that another version played, and what it does not."""

import pathlib
import shutil
import struct

import pytest

from support import forgery, hosting
from support.auditing import (OTHER_PLATFORM, OTHER_VERSION, RELEASED, forged, move_unpaid,
                              unchecked, verify)
from support.programs import OXO, listening, play
from support.sdks import oxo
from oxo.v1 import loss_pb2


@pytest.fixture
def ledger(tmp_path):
    return tmp_path / "ledger.db"


def test_only_another_version_excuses_a_bound(ledger):
    play("--learner", "adagrad", "--rounds", 50, "--ledger", ledger)
    for label in ({}, OTHER_PLATFORM):
        assert "regret_bound" in verify(forged(ledger, settings=label, result={"regret_bound": 1}),
                                        status=1)
    old = forged(ledger, settings=forgery.as_first_release, result={"regret_bound": 1})
    assert "regret_bound" in unchecked(old)


def test_a_player_of_a_later_version_is_listed(ledger):
    play("--rounds", 5, "--ledger", ledger)
    assert "future" in unchecked(forged(ledger, settings=OTHER_VERSION,
                                        result={"learner": "future"}))
    verify(forged(ledger, settings=OTHER_PLATFORM, result={"learner": "future"}), status=1)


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

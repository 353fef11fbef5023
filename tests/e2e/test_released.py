"""What each version of the stored formats holds still opens whole. Never edit those files."""

import json
import pathlib
import shutil

import pytest

from support import hosting
from support.programs import OXO, play, run

RELEASED = pathlib.Path(__file__).with_name("released")


@pytest.fixture
def stored(tmp_path):
    """Version 1 of ledgers, transcripts, and competition and sweep files."""
    return shutil.copytree(RELEASED / "1", tmp_path / "1")


@pytest.fixture
def second(tmp_path):
    """Version 2 of transcripts and competition files, and version 1 of events and strategies."""
    return shutil.copytree(RELEASED / "2", tmp_path / "2")


@pytest.mark.parametrize("name", ["1/competition", "1/sweep", "1/long", "1/untranscribed",
                                  "2/competition", "2/sparse"])
def test_a_ledger_verifies_and_exports_what_it_did(tmp_path, stored, second, name):
    ledger = tmp_path / f"{name}.db"
    expected = [json.loads(line) for line in ledger.with_suffix(".jsonl").open()]
    assert f"verified {len(expected)} match" in run(OXO, "verify", "--ledger", ledger).stdout
    for match, then in zip(hosting.exported(ledger), expected, strict=True):
        assert {key: match[key] for key in then} == then


def test_a_competition_goes_on(stored, serve):
    server = serve("--competition", stored / "competition.toml", "--ledger",
                   stored / "competition.db", "--http", "127.0.0.1:0")
    boards = json.loads(hosting.fetch(hosting.page_of(server) + "api/v1/standings"))["leaderboards"]
    assert [{row["entrant"] for row in board["standings"]} for board in boards] == [
        {"described", "opaque", "cheat"}, {"learner"}]


@pytest.mark.parametrize("name, runs", [("sweep", 8), ("long", 16), ("untranscribed", 54)])
def test_a_sweep_has_nothing_left_to_play(stored, name, runs):
    done = run(OXO, "sweep", stored / f"{name}.toml", "--ledger", stored / f"{name}.db")
    assert done.stderr.startswith(f"0 of {runs} runs")


def test_a_competition_with_phases_and_events_goes_on(second, serve):
    server = serve("--competition", second / "competition.toml", "--ledger",
                   second / "competition.db", "--http", "127.0.0.1:0")
    boards = json.loads(hosting.fetch(hosting.page_of(server) + "api/v1/standings"))["leaderboards"]
    then = json.loads((second / "standings.json").read_text())["leaderboards"]
    for board, old_board in zip(boards, then, strict=True):
        for row, old in zip(board["standings"], old_board["standings"], strict=True):
            assert {key: row[key] for key in old} == old
    assert "renamed" in [row["entrant"] for row in boards[0]["standings"]]


def test_a_strategy_forces_what_it_did(second):
    result = play("--learner", "ogd", "--adversary", "strategy", "--data", second / "strategy.json")
    assert result["regret"] == pytest.approx(11.670535548128507)

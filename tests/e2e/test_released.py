"""What each version of the stored formats holds still opens whole. Never edit those files."""

import json
import pathlib
import shutil

import pytest

from support import hosting
from support.programs import OXO, run

VERSIONS = sorted(pathlib.Path(__file__).with_name("released").iterdir())


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


@pytest.mark.parametrize("name", ["competition", "sweep", "long", "untranscribed"])
def test_a_ledger_verifies_and_exports_what_it_did(stored, name):
    expected = [json.loads(line) for line in (stored / f"{name}.jsonl").read_text().splitlines()]
    assert f"verified {len(expected)} matches" in run(OXO, "verify", "--ledger",
                                                      stored / f"{name}.db").stdout
    for match, then in zip(hosting.exported(stored / f"{name}.db"), expected, strict=True):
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

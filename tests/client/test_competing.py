"""One call enters a competition, over TLS and with a token."""

import concurrent.futures
import json
import os
import threading

import numpy as np
import pytest

from support import hosting, programs, sdks
from support.sdks import oxo

COMPETITION = """
name = "Open"
seeds = 2

[quota]
matches_at_once = 1

[[adversary_game]]
name = "portfolio"
like = "chaser"
dim = 3
rounds = 30
house_learners = ["ons", "ogd"]

[[learner_game]]
name = "labels"
dim = 3
rounds = 30
house_adversaries = ["noisy-labels"]
feedback = ["gradients", "quantum"]
"""


@pytest.fixture
def host(serve, tmp_path):
    rules = tmp_path / "open.toml"
    rules.write_text(COMPETITION)
    _, tls = hosting.certificate(tmp_path)
    return serve("--competition", rules, "--ledger", tmp_path / "ledger.db", *tls)


@pytest.fixture
def entrant(host, tmp_path):
    token = hosting.issue(tmp_path / "ledger.db", "red")
    return oxo.Server(host.address, token, tmp_path / "cert.pem")


def compete(sdk, entrant):
    return [
        *sdks.example(sdk, "chaser"), "compete", "--server", entrant.address, "--ca", entrant.ca
    ]


def test_one_command_plays_what_is_outstanding_and_nothing_twice(sdk, entrant):
    environment = {**os.environ, "OXO_TOKEN": entrant.token}
    done = programs.run(*compete(sdk, entrant), "--json", env=environment)
    assert done.stderr == ""
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(results) == 4
    for result in results:
        twin = programs.play("--learner", result["learner"], "--adversary", "chaser", "--dim", 3,
                             "--rounds", 30)
        assert (result["regret"], result["seed"]) == (twin["regret"], None)

    again = programs.run(*compete(sdk, entrant), env=environment).stdout
    [board] = [board for board in oxo.standings(entrant) if board.track == "adversary"]
    [row] = board.standings
    assert (row.rank, row.entrant, row.played, row.required) == (1, "red", 4, 4)
    assert f"Open: adversary track\n   1 {row.score:9.4f}    4/4    red\n" in again
    assert "against" not in again


def test_a_wrong_token_or_certificate_gets_one_line(sdk, entrant):
    assert "unauthenticated" in programs.refusal(*compete(sdk, entrant), "--token", "wrong")
    untrusting = [*compete(sdk, entrant)[:-2], "--tls", "--token", entrant.token]
    assert "no connection" in programs.run(*untrusting, status=2).stderr


def test_a_mistake_about_tls_gets_advice(sdk, entrant, serve):
    def complaint(*flags, address=entrant.address):
        return programs.run(*sdks.example(sdk, "chaser"), "rules", "--server", address, "--token",
                            entrant.token, *flags, status=2).stderr

    assert "if the server uses TLS, give --ca" in complaint()
    assert "that --ca vouches for" in complaint("--tls")
    assert "the server must use TLS" in complaint("--ca", entrant.ca, address=serve().address)
    assert "holds no certificate" in complaint("--ca", entrant.ca.with_name("key.pem"))
    assert str(entrant.ca.parent) in complaint("--ca", entrant.ca.parent)
    pasted = complaint("--ca", entrant.ca, "--token", f"\u201c{entrant.token}\u201d")
    assert "curly quote" in pasted and entrant.token not in pasted
    assert "write HOST:PORT" in complaint(address=f"http://{entrant.address}")
    programs.run(*sdks.example(sdk, "chaser"), "rules", "--server", entrant.address, "--token",
                 entrant.token, "--ca", entrant.ca)


def test_version_1_only_notes_a_feedback_class_that_has_no_game(learner, entrant):
    done = programs.run(*learner("still", "values"), "compete", "--server", entrant.address, "--ca",
                        entrant.ca, "--token", entrant.token)
    assert "no game for learners with the feedback 'values'" in done.stderr


def test_an_adversary_without_a_game_cannot_connect(sdk, tmp_path):
    if sdk == "python":
        script = tmp_path / "gameless.py"
        script.write_text("import oxo\noxo.main(oxo.Adversary('gameless', None, print))\n")
        command = sdks.python(script)
    else:
        script = sdks.node_project(tmp_path) / "gameless.mjs"
        script.write_text("import { main } from 'oxo';\n"
                          "await main({ name: 'gameless', choose() {} });\n")
        command = sdks.node(script)
    with programs.listening(programs.OXO, "serve") as server:
        done = programs.run(*command, "connect", "--server", server.address, status=2)
    assert "no game of its own" in done.stderr


def test_a_busy_server_is_waited_for(sdk, host, entrant):
    playing, release = threading.Event(), threading.Event()

    def hold_the_only_slot(turn):
        playing.set()
        release.wait(1)
        return oxo.neg_log(np.ones(3))

    holder = oxo.Adversary("holder", None, hold_the_only_slot)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        first = oxo.assignments(holder, entrant)[0]
        held = pool.submit(oxo.play, holder, entrant, assignment=first.id)
        assert playing.wait(60)
        rest = pool.submit(programs.run, *compete(sdk, entrant), "--token", entrant.token)
        host.wait_for("refused adversary")
        release.set()
    assert held.result().status == "finished"
    assert rest.result().stdout.count("against") == 3


def test_one_command_plays_a_learners_assignments(learner, entrant):
    command = [*learner("still", "quantum"), "compete", "--server", entrant.address, "--ca",
               entrant.ca, "--token", entrant.token, "--json"]
    results = [json.loads(line) for line in programs.run(*command).stdout.splitlines()]
    assert [(result["status"], result["queries"]) for result in results] == [("finished", 120)] * 2
    assert programs.run(*command).stdout == ""


def test_the_cpp_chaser_competes(cpp_examples, entrant):
    done = programs.run(cpp_examples / "chaser", "compete", "--server", entrant.address, "--ca",
                        entrant.ca, "--json", env={**os.environ, "OXO_TOKEN": entrant.token})
    assert [json.loads(line)["status"] for line in done.stdout.splitlines()] == ["finished"] * 4


def test_a_learner_competes_within_its_feedback_class(entrant):
    def stand_still(oracle):
        for _ in range(oracle.game.rounds):
            oracle.play(oracle.game.centre)
            oracle.gradients(oracle.game.centre)

    quantum, exact = (oxo.Learner("still", name, stand_still) for name in ("quantum", "gradients"))
    assert [result.queries for result in oxo.compete(quantum, entrant)] == [120, 120]
    assert oxo.assignments(quantum, entrant) == []
    left = oxo.assignments(exact, entrant)
    assert [(each.game_name, each.feedback, each.repetition) for each in left] == [
        ("labels", "gradients", 0), ("labels", "gradients", 1)]

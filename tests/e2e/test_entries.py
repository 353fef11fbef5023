"""A competition of version 2, before any league: entries, practice, phases and the organiser."""

import csv
import io
import json
import re
import sqlite3
import statistics
import time
import urllib.error

import numpy as np
import pytest

from support import hosting
from support.contest import Contest, now, score_of, wait_until
from support.delaying_proxy import delaying_proxy
from support.programs import OXO, ROOT, refusal, run
from support.sdks import oxo

HEADING = 'version = 2\nname = "Cup"\nseeds = 4\n'
GAME = """
[[adversary_game]]
name = "portfolio"
like = "chaser"
dim = 3
rounds = 30
house_learners = ["qons", "ogd"]
house_adversaries = ["chaser"]
"""
LEARNING = """
[[learner_game]]
name = "pursuit"
dim = 3
rounds = 30
house_adversaries = ["chaser"]
feedback = ["gradients", "quantum"]
"""
PRIVATE = """
[[learner_game]]
name = "stocks"
data = "private.csv"
house_adversaries = ["{}"]
feedback = ["gradients"]
"""


def phases(*tables):
    return "".join(f"[[phase]]\n{table}\n" for table in tables)


def cutting(factor, before_move=lambda turn: None):
    """Cuts the favourite's return to `factor`. Below 0.5 that breaks the rules of `chaser`."""
    def choose(turn):
        before_move(turn)
        return oxo.neg_log(np.where(np.arange(3) == turn.decision.argmax(), factor, 1))
    return oxo.Adversary("cutting", None, choose)


def watching(seen):
    """A learner that never moves, and keeps each round's gradient."""
    def learn(oracle):
        for _ in range(oracle.game.rounds):
            oracle.play(oracle.game.centre)
            seen.append(oracle.gradients(oracle.game.centre))
    return oxo.Learner("watching", "gradients", learn)


@pytest.fixture
def cup(tmp_path):
    with Contest(tmp_path) as contest:
        yield contest


def enter(cup, entrant, factors, purpose="UNSPECIFIED"):
    """Plays as many of an entry's matches as there are factors."""
    offers = cup.offers(entrant, purpose=purpose)
    return [oxo.play(cutting(factor), cup.login(entrant), assignment=each.id)
            for each, factor in zip(offers.assignments, factors)]


def test_an_entry_scores_the_mean_of_its_pairings_and_no_forfeit_is_free(cup):
    cup.start(HEADING + GAME)
    opponents = [each.opponent for each in cup.offers("ann").assignments]
    assert sorted(opponents) == ["ogd"] + ["qons"] * 4
    enter(cup, "ann", [0.5] * 4 + [0.1])
    scores = {"qons": [], "ogd": []}
    for match in cup.matches():
        if match["entrant"] == "ann":
            scores[match["learner"]].append(score_of(match) if match["regret"] else -1)
    [row] = cup.board()["standings"]
    assert row["score"] == pytest.approx(statistics.mean(map(statistics.mean, scores.values())))
    assert (row["played"], row["required"], row["forfeits"]) == (5, 5, 1) and row["score"] < 0


def test_the_latest_complete_entry_counts_within_the_daily_quota(cup):
    cup.start(HEADING + phases('name = "one"\nentries_per_day = 3') + GAME)
    enter(cup, "ann", [0.5] * 5)
    [first] = cup.board()["standings"]
    assert list(cup.offers("ann").assignments) == []
    enter(cup, "ann", [0.9] * 5, "NEW_ENTRY")
    [second] = cup.board()["standings"]
    assert (second["entry"], first["entry"]) == (2, 1) and second["score"] < first["score"]
    enter(cup, "ann", [0.5] * 4, "NEW_ENTRY")
    assert cup.board()["standings"] == [second]
    assert "3 entries in 24 hours" in cup.offers("ann", purpose="NEW_ENTRY")
    for entry, cause in [("4", "3 entries in 24 hours"), ("9", "latest is entry 3"),
                         ("2", "already finished"), ("03", "no assignment")]:
        with pytest.raises(oxo.Refused, match=cause):
            oxo.play(cutting(0.5), cup.login("ann"), assignment=f"one/{entry}/portfolio/ogd/0")
    [history] = cup.api("entrant?name=ann")["standings"]
    assert [entry["played"] for entry in history["entries"]] == [5, 5, 4]
    assert len({match["seed"] for match in cup.matches()}) == len(cup.matches())


def test_house_players_are_unranked_baselines_with_an_entrants_score(cup):
    cup.start(HEADING + GAME.replace('"qons", ', "") + LEARNING)
    wait_until(lambda: cup.board()["baselines"] and cup.board("learner")["baselines"])
    enter(cup, "ann", [0.5])
    [house], [ann] = cup.board()["baselines"], cup.board()["standings"]
    assert (house["entrant"], house["rank"], ann["rank"]) == ("chaser", 0, 1)
    assert house["score"] == pytest.approx(ann["score"])
    assert [row["entrant"] for row in cup.board("learner")["baselines"]] == ["ogd"]
    assert "verified 3 matches" in cup.organiser("verify").stdout
    assert "house's" in cup.offers("house:ogd")


def test_practice_is_always_allowed_shows_all_and_leaves_no_trace(cup):
    cup.start(HEADING + "opens = 2999-01-01T00:00:00Z\n" + GAME)
    assert "opens at 2999" in cup.offers("ann")
    legal, illegal = enter(cup, "ann", [0.5, 0.1], "PRACTICE")
    assert legal.seed and legal.regret > 0 and legal.game.rounds == 30
    assert illegal.verdict.witness and hosting.exported(cup.ledger) == []


def test_a_slow_rehearsal_is_cut_short_and_a_quick_one_is_whole(cup):
    cup.start(HEADING + GAME)
    [rehearsal] = cup.offers("ann", purpose="REHEARSAL").assignments
    slow = oxo.play(cutting(0.5, lambda turn: time.sleep(0.1)), cup.login("ann"),
                    assignment=rehearsal.id)
    assert (slow.status, slow.verdict.party, slow.verdict.round) == ("aborted", "server", 6)
    quick = oxo.play(cutting(0.5), cup.login("ann"), assignment=rehearsal.id)
    assert quick.verdict is None or quick.verdict.round > 6


def test_practice_leaves_the_other_slots_to_ranked_play(cup):
    def intrude(turn):
        if turn.round == 1:
            with pytest.raises(oxo.Refused, match="--max-practice"):
                enter(cup, "bob", [0.5], "PRACTICE")
            assert enter(cup, "bob", [0.5])[0].status == "finished"

    cup.start(HEADING + GAME, "--max-matches", 4)
    offer = cup.offers("ann", purpose="PRACTICE").assignments[0]
    assert oxo.play(cutting(0.5, intrude), cup.login("ann"), assignment=offer.id).regret > 0


@pytest.mark.parametrize("spec, practice_data", [
    ("market:values=relatives", False), ("market:values=relatives", True), ("regression", False)])
def test_practice_does_not_depend_on_the_private_file(tmp_path, spec, practice_data):
    """Two servers with different private files of one size give the same practice."""
    def practise(seed):
        folder = tmp_path / str(seed)
        folder.mkdir()
        for name, source in [("private.csv", seed), ("public.csv", 0)]:
            cells = np.random.default_rng(source).uniform(0.9, 1.1, (20, 3))
            np.savetxt(folder / name, cells, delimiter=",", header="a,b,c", comments="")
        with Contest(folder) as cup:
            cup.start(HEADING + PRIVATE.format(spec) +
                      'practice_data = "public.csv"' * practice_data)
            [offer] = cup.offers("ann", "LEARNER", "PRACTICE").assignments
            [ranked] = cup.offers("ann", "LEARNER").assignments
            practised, private = [], []
            oxo.learn(watching(practised), cup.login("ann"), assignment=offer.id)
            oxo.learn(watching(private), cup.login("ann"), assignment=ranked.id)
            assert not np.isin(practised,
                               private).any() and np.shape(practised) == np.shape(private)
            assert list(cup.offers("ann", "LEARNER", "NEW_ENTRY").assignments) == []
            with pytest.raises(urllib.error.HTTPError, match="403"):
                cup.api(f"matches/{cup.matches()[0]['match_id']}/rounds")
            return offer

    assert practise(1) == practise(2)


def test_a_closed_phase_publishes_its_own_seeds_and_cannot_be_reopened(cup):
    cup.start(HEADING + phases('name = "one"', 'name = "two"') + GAME)
    [early] = enter(cup, "ann", [0.5])
    assert early.seed is None and cup.api(f"matches/{early.match_id}")["result"]["seed"] is None
    cup.start(HEADING + phases('name = "one"', f'name = "two"\nopens = {now()}') + GAME)
    [late] = enter(cup, "ann", [0.5])
    assert cup.api(f"matches/{early.match_id}")["result"]["seed"] is not None
    assert cup.api(f"matches/{late.match_id}")["result"]["seed"] is None
    assert [len(cup.board(phase=name)["standings"]) for name in ("one", "two")] == [1, 1]
    with pytest.raises(oxo.Refused, match="phase one is not open"):
        oxo.play(cutting(0.5), cup.login("ann"), assignment="one/1/portfolio/qons/1")

    def restart_with(*tables):
        cup.file.write_text(HEADING + phases(*tables) + GAME)
        return refusal(OXO, "serve", "--competition", cup.file, "--ledger", cup.ledger, "--listen",
                       "127.0.0.1:0")

    assert "cannot be reopened" in restart_with('name = "one"', 'name = "two"')
    assert "phase one, which is gone" in restart_with('name = "two"')
    # The advice: keep the closing time, and add a phase.
    cup.start(HEADING + phases(f'name = "one"\ncloses = {now(-1)}',
                               f'name = "two"\ncloses = {now()}', 'name = "three"') + GAME)
    assert cup.offers("ann").phase == "three"


def test_a_league_player_that_only_asks_for_its_matches_is_the_one_to_miss_them(cup):
    cup.start(HEADING + phases('name = "final"\nleague = true') + GAME.replace('"qons", ', ""))
    enter(cup, "idle", [0.5])
    against_the_house = cup.offers("keen", "LEARNER").assignments[0]
    oxo.learn(watching([]), cup.login("keen"), assignment=against_the_house.id)

    def keen_counts():
        assert len(cup.offers("idle").assignments) > 0
        for each in cup.offers("keen", "LEARNER").assignments[:1]:
            with pytest.raises(oxo.Refused, match="no opponent is free"):
                oxo.learn(watching([]), cup.login("keen"), assignment=each.id)
        [keen] = cup.board("learner")["standings"]
        return keen["played"] == keen["required"]

    wait_until(keen_counts, 60)
    [idle] = cup.board()["standings"]
    assert idle["played"] < idle["required"]


def test_disqualifying_reinstating_and_renaming_are_sealed(cup):
    cup.start(HEADING + GAME)
    enter(cup, "ann", [0.5] * 5)
    enter(cup, "rude", [0.9] * 5)
    cup.organiser("entrant rename", "rude", "=polite")
    assert "=polite (issued to rude)" in cup.organiser("token list").stdout
    cup.organiser("entrant disqualify", "ann", "--reason", "two tokens")
    assert [(row["rank"], row["entrant"]) for row in cup.board()["standings"]] == [(1, "=polite")]
    assert "rude" not in json.dumps([cup.api("standings"), cup.api("matches?limit=500")])
    assert len(cup.api("matches?entrant=%3Dpolite")["matches"]) == 5
    assert "disqualified you: two tokens" in cup.offers("ann", purpose="NEW_ENTRY")
    rows = list(csv.DictReader(io.StringIO(cup.organiser("standings", "--format", "csv").stdout)))
    assert [(row["rank"], row["entrant"], row["issued_to"], row["status"]) for row in rows] == [
        ("1", "'=polite", "rude", "complete"), ("", "ann", "ann", "disqualified")]
    for words, cause in [(["rename", "=polite", "ann"], "another entrant's"),
                         (["disqualify", "ann"], "already"), (["reinstate", "rude"], "not disq"),
                         (["disqualify", "nobody"], "no entrant")]:
        assert cause in cup.organiser(f"entrant {words[0]}", *words[1:], status=2).stderr
    cup.organiser("entrant reinstate", "ann")
    assert [row["entrant"] for row in cup.board()["standings"]] == ["ann", "=polite"]
    wait_until(lambda: [row["played"] for row in cup.board()["baselines"]] == [5])
    assert json.loads(cup.organiser("standings", "--format", "json").stdout) == cup.api("standings")

    cup.organiser("verify")
    with sqlite3.connect(cup.ledger) as database:
        database.execute("UPDATE chain SET subject = replace(subject, 'reinstate', 'disqualify')")
    assert "chain is broken" in cup.organiser("verify", status=1).stdout


@pytest.mark.parametrize("text, encoding", [
    ('email,Name\na@x.org,"Zoë,\u00a0Z"\nb@x.org,Bob\n', "utf-8-sig"),
    ("Class of spring\r\nemail;Name\r\na@x.org;Zoë, Z\r\n\r\nb@x.org;Bob\r\n", "cp1252"),
    ("email\tteam\na@x.org\tZoë, Z\nb@x.org\tBob\n", "utf-16"),
    ('"Zoë, Z"\nBob\n', "utf-8"),
])
def test_a_roster_yields_tokens_that_work(cup, text, encoding):
    (cup.folder / "roster.csv").write_bytes(text.encode(encoding))
    printed = cup.organiser("token issue", "--roster", cup.folder / "roster.csv").stdout
    heading, *rows = csv.reader(io.StringIO(printed))
    assert heading[-1] == "token" and [row[-2] for row in rows] == ["Zoë, Z", "Bob"]
    cup.tokens = dict(row[-2:] for row in rows)
    enter(cup.start(HEADING + GAME), "Zoë, Z", [0.5])
    assert [row["entrant"] for row in cup.board()["standings"]] == ["Zoë, Z"]


def test_markdown_around_a_roster_names_nobody(cup):
    (cup.folder / "roster.csv").write_text("```csv\n# Teams\nAnn\n---\nBob\n```\n")
    done = cup.organiser("token issue", "--roster", cup.folder / "roster.csv")
    assert [line.split(",")[0] for line in done.stdout.split()] == ["entrant", "Ann", "Bob"]
    assert "line 2 starts with '# '" in done.stderr


@pytest.mark.parametrize("content, status, shown", [
    ("name\nZoë\n".encode("cp1252"), 0, "line 2, is not UTF-8.* 'Zoë'"),
    ("name\nЗоя\n".encode("cp1251"), 2, "line 2, is not UTF-8.* 'Çîÿ'; save it as UTF-8"),
    ("name\nZoë Ren".encode() + b"\xe9\n", 2, "'ZoÃ« René'; save it as UTF-8"),
    ("name\nZoë\n".encode() + b"Ren\xe9\n", 2, "line 3, is not UTF-8.* 'ZoÃ«'; save it as UTF-8"),
])
def test_a_guess_at_a_rosters_encoding_is_shown_and_refused_if_garbled(cup, content, status, shown):
    (cup.folder / "roster.csv").write_bytes(content)
    done = cup.organiser("token issue", "--roster", cup.folder / "roster.csv", status=status)
    assert re.search(shown, done.stderr) and bool(done.stdout) == (status == 0)


def test_a_competition_file_that_is_not_utf8_opens_with_a_warning(tmp_path):
    (tmp_path / "cup.toml").write_bytes(b"# caf\xe9\n" + (HEADING + GAME).encode())
    done = run(OXO, "rules", "--competition", tmp_path / "cup.toml")
    assert "line 1, is not UTF-8" in done.stderr


@pytest.mark.parametrize("text, cause", [
    ("name\nBob\nCy\nBob\n", "line 4 repeats 'Bob' from line 2"),
    ("name\nBob\nann\n", "already has a token"),
    ("a@x.org,Bob\n", "head the one of names"),
    ("name,email\nBob,b@x.org\n,c@x.org\n", "line 3"),
    ("name\n", "names nobody"),
])
def test_a_faulty_roster_issues_no_token(cup, text, cause):
    cup.token("ann")
    (cup.folder / "roster.csv").write_text(text)
    assert cause in cup.organiser("token issue", "--roster", cup.folder / "roster.csv",
                                  status=2).stderr
    assert len(cup.organiser("token list").stdout.splitlines()) == 2


@pytest.mark.parametrize("text, cause", [
    (HEADING.replace("2", "1") + phases('name = "a"') + GAME, "needs `version = 2`"),
    (HEADING + phases('name = "a"', 'name = "a"') + GAME, "two phases are named a"),
    (HEADING + phases('name = "practice"') + GAME, "reserved"),
    (HEADING + phases('name = "a"\ncloses = 2031-01-01T00:00:00Z',
                      'name = "b"\nopens = 2030-01-01T00:00:00Z') + GAME, "b is out of order"),
    (HEADING + phases('name = "a"', 'name = "b"\ncloses = 2030-01-01T00:00:00Z') + GAME,
     "give a a `closes`, or b an `opens`"),
    (HEADING + phases('name = "a"\nleague = true') + LEARNING, "there is none"),
    (HEADING + 'rules = "absent.md"' + GAME, "absent.md"),
    (HEADING + GAME.replace('["chaser"]', '["linear"]'), "steepest plays any game"),
    (HEADING + PRIVATE.format("market:values=relatives") + 'practice_data = "private.csv"',
     "would give away"),
])
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "cup.toml").write_text(text)
    (tmp_path / "private.csv").write_text("a,b\n1.1,0.9\n0.9,1.1\n")
    assert cause in refusal(OXO, "rules", "--competition", tmp_path / "cup.toml")


def test_the_rules_name_every_promise_and_every_verdict(cup):
    cup.start((ROOT / "deploy" / "competition.toml").read_text(), "--max-terms", 77)
    printed = " ".join(cup.organiser("rules").stdout.split())
    game = cup.offers("ann").assignments[-1].game
    for value in (game.margin, game.constants.hessian_lipschitz, game.constants.curvature_ratio):
        assert f" {value!r} " in printed
    table = (ROOT / "docs" / "protocol.md").read_text().partition("## Verdicts")[2].split("##")[0]
    names = {name for row in table.splitlines() if row.startswith("| `")
             for name in row.split("|")[1].replace("`", "").replace(",", "").split()}
    not_in_force = {"aborted", "convexity", "consistency", "strong_convexity"}
    assert {name for name in names if name not in printed} == not_in_force and "77 terms" in printed
    assert run(OXO, "rules", "--competition", cup.file).stdout.startswith("OXO open")


@pytest.mark.parametrize("cap, pause, status", [
    (0.5, 0, "finished"), (0, 0, "forfeited"), (0.5, 0.6, "forfeited")])
def test_network_time_is_not_charged_up_to_its_cap(cup, cap, pause, status):
    """Twelve moves at a round trip of 0.3 s would take 3.6 s of the 2 s allowed."""
    clock = f"[clock]\nmove_seconds = 0\nbank_seconds = 2\nnetwork_seconds = {cap}\n"
    cup.start(HEADING + clock + GAME.replace("30", "12"))
    with delaying_proxy(cup.address, 0.3) as address:
        result = oxo.play(cutting(0.5, lambda turn: time.sleep(pause)),
                          oxo.Server(address, cup.token("far")),
                          assignment="open/1/portfolio/ogd/0")
    assert result.status == status and (status == "finished" or result.verdict.rule == "timeout")

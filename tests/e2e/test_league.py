"""A qualifying phase and a league over TLS, with entrants in three languages."""

import collections
import pathlib
import statistics
import urllib.parse

import pytest

from support import sdks
from support.contest import Contest, now, score_of, wait_until
from support.programs import OXO_ADVERSARY, run

FILE = """
version = 2
name = "Spring <b>cup</b>"
rules = "rules.md"
seeds = 2
clock = {{ grace_seconds = 2 }}

[[phase]]
name = "qualifying"

[[phase]]
name = "final"
league = true
{}

[[adversary_game]]
name = "portfolio"
like = "chaser"
dim = 3
rounds = 60
house_learners = ["qons", "ons"]
house_adversaries = ["chaser"]

[[learner_game]]
name = "pursuit"
dim = 3
rounds = 60
house_adversaries = ["chaser"]
feedback = ["gradients"]
"""
RULES = """# Be *fair*
<script>document.title = 'owned'</script>

<img src=x onerror="alert(1)"> [bad](javascript:alert(1)) [good](https://example.org/)
"""
NODE = "<i>node</i> & co/1"
ADVERSARIES = {NODE, "friend"}
LEARNERS = {"cpp", "thrower"}


def python(role):
    return [*sdks.python(pathlib.Path(__file__).with_name("league_entrant.py")), role, "compete"]


def complete(cup, track, phase):
    rows = cup.board(track, phase)["standings"]
    return {row["entrant"] for row in rows if row["played"] == row["required"]}


@pytest.fixture(scope="module")
def cup(tmp_path_factory):
    with Contest(tmp_path_factory.mktemp("league"), tls=True) as cup:
        (cup.folder / "rules.md").write_text(RULES)
        commands = {
            NODE: [*sdks.example("node", "chaser"), "compete"],
            "friend": python("cut=0.7"),
            "cheat": [OXO_ADVERSARY, "compete", "--adversary", "steepest"],
            "cpp": [*sdks.scenario_learner("cpp", "still"), "compete"],
            "thrower": python("thrower"),
            "quitter": python("quitter"),
        }
        cup.start(FILE.format(""))
        run(*python("cut=0.99"), *cup.entrant_flags("friend"))
        for entrant, command in commands.items():
            run(*command, *cup.entrant_flags(entrant), *["--new"] * (entrant == "friend"))
        wait_until(
            lambda: len(cup.board()["baselines"]) == len(cup.board("learner")["baselines"]) == 1)

        opens = f"opens = {now()}\n"
        cup.start(FILE.format(opens))
        entrants = {name: cup.launch(name, *commands[name]) for name in ("quitter", "cheat")}
        entrants["quitter"].wait(120)
        wait_until(lambda: any(match["status"] == "forfeited" for match in cup.matches()))
        # The others come late, and the server is killed while they play.
        played = len(cup.matches())
        entrants |= {name: cup.launch(name, *commands[name]) for name in ADVERSARIES | LEARNERS}
        wait_until(lambda: len(cup.matches()) >= played + 3 and all(
            "the rehearsal passed" in process.log.read_text() for process in entrants.values()))
        cup.before_the_kill = {match["match_id"] for match in cup.matches()}
        cup.server.process.kill()
        cup.start(FILE.format(opens))
        wait_until(lambda: complete(cup, "adversary", "final") == ADVERSARIES | {"cheat"}
                   and complete(cup, "learner", "final") == LEARNERS)
        cup.organiser("entrant disqualify", "cheat", "--reason", "<b>two</b> tokens")
        assert entrants["cheat"].wait(120) == 1

        cup.start(FILE.format(f"{opens}closes = {now()}"))
        for name in ADVERSARIES | LEARNERS:
            assert entrants[name].wait(120) == 0, entrants[name].log.read_text()
        cup.printed = {name: process.log.read_text() for name, process in entrants.items()}
        yield cup


def pairings(cup, key=score_of):
    """The mean of the finished matches of each pairing in the league, from the export alone."""
    values = collections.defaultdict(list)
    for match in cup.matches():
        if match["assignment"].startswith("final/") and match["status"] == "finished":
            values[match["learner"], match["adversary"]].append(key(match))
    return {pair: statistics.mean(each) for pair, each in values.items()}


def scores(cup, track):
    return {row["entrant"]: row["score"] for row in cup.board(track, "final")["standings"]}


def test_a_second_entry_improves_on_the_first(cup):
    qualifying = cup.api("entrant?name=friend")["standings"][0]
    first, second = qualifying["entries"]
    assert (qualifying["phase"], qualifying["entry"]) == ("qualifying", 2)
    assert first["score"] < second["score"]
    assert [row["entrant"]
            for row in cup.board(phase="qualifying")["standings"]] == [NODE, "friend"]


def test_each_scores_its_worst_pairing_among_those_who_count(cup):
    table = pairings(cup)
    assert scores(cup, "adversary") == pytest.approx(
        {name: min(table[learner, name] for learner in {*LEARNERS, "qons", "ons"})
         for name in ADVERSARIES})
    learners = scores(cup, "learner")
    assert list(learners) == ["cpp", "thrower", "quitter"]
    for name in LEARNERS:
        assert learners[name] == pytest.approx(max(table[name, other]
                                                   for other in {*ADVERSARIES, "chaser"}))


def test_matches_thrown_to_a_friend_raise_nobodys_score(cup):
    table = pairings(cup)
    assert table["thrower", "friend"] > 2 * table["cpp", "friend"]
    assert scores(cup, "adversary")["friend"] == pytest.approx(
        min(table[learner, "friend"] for learner in ("cpp", "qons", "ons")))


def test_the_leaders_bracket_the_value(cup):
    table = pairings(cup, lambda match: match["regret"])
    learners, adversaries = {*LEARNERS, "qons", "ons"}, {*ADVERSARIES, "chaser"}
    [cross] = cup.api("standings")["cross_tables"]
    assert cross["value_low"] == pytest.approx(max(min(table[row, column] for row in learners)
                                                   for column in adversaries))
    assert cross["value_high"] == pytest.approx(
        min(max(table[row, column] for column in adversaries) for row in learners))


def test_nothing_was_lost_or_played_twice_and_the_audit_recomputes_the_standings(cup):
    matches = cup.matches()
    assert cup.before_the_kill <= {match["match_id"] for match in matches}
    assert len({(match["entrant"], match["assignment"]) for match in matches}) == len(matches)
    assert {match["learner"] for match in matches if match["status"] == "forfeited"} == {"quitter"}
    assert cup.organiser("standings", "--phase", "final").stdout in cup.organiser("verify").stdout


def test_each_entrant_ends_with_the_standings(cup):
    for name in ADVERSARIES | LEARNERS:
        assert f"{name}  <- you" in cup.printed[name]
    assert "disqualified you" in cup.printed["cheat"]


def test_chromium_finds_the_standings_and_the_cross_table(cup, browser):
    browser.open(cup.page, ".cross")
    assert browser.texts("h1") == ["Spring <b>cup</b>"]
    assert browser.texts(".leaderboard td.name a") == [*scores(cup, "adversary"),
                                                       *scores(cup, "learner")]
    assert browser.texts(".leaderboard td.name .note") == ["chaser", "ons"]
    rows, columns = browser.texts(".cross td.name bdi"), browser.texts(".cross th bdi")
    assert (set(rows), set(columns)) == ({*LEARNERS, "quitter", "qons", "ons"},
                                         {*ADVERSARIES, "chaser"})
    cells = iter(browser.texts(".cross td.number"))
    regrets = pairings(cup, lambda match: match["regret"])
    for pair in [(row, column) for row in rows for column in columns]:
        cell = next(cells)
        assert float(cell) == pytest.approx(regrets[pair],
                                            rel=5e-3) if pair in regrets else cell == "–"
    assert "cheat: <b>two</b> tokens" in browser.texts("p")

    browser.open(f"{cup.page}#/overview?phase=qualifying", ".leaderboard")
    assert browser.texts(".leaderboard td.name a")[:2] == [NODE, "friend"]
    assert "0" in browser.texts(".leaderboard .axis span") and not browser.texts(".cross")


def test_on_a_phone_the_board_comes_first(cup, browser):
    browser.emulate(width=380, height=700)
    browser.open(cup.page, ".cross")
    top, width = browser.driver.execute_script(
        "return [document.querySelector('.leaderboard tbody').getBoundingClientRect().top, "
        "document.documentElement.scrollWidth]")
    assert top < 500 and width <= 380


def test_the_rules_stay_text(cup, browser):
    browser.open(f"{cup.page}#/rules", ".markdown")
    assert browser.texts(".markdown h3 em") == ["fair"] and browser.texts(".markdown a") == ["good"]
    assert "<script>" in browser.texts(".markdown")[0] and browser.driver.title == "Rules · OXO"
    assert {"curvature_ratio", "hessian_lipschitz", "domain"} <= set(browser.texts(".rules code"))


def test_an_entrants_page_shows_entries_and_opponents_in_a_report_too(cup, browser):
    cup.organiser("report", "--out", cup.folder / "report.html")
    for page in (cup.page, (cup.folder / "report.html").as_uri()):
        browser.open(f"{page}#/entrant?name=friend", ".entries")
        assert [text.strip()
                for text in browser.texts(".history td:first-child")] == ["1", "2 counts"]
        assert set(browser.texts(".pairings td.name")) == {*LEARNERS, "qons", "ons"}
        browser.open(f"{page}#/entrant?name={urllib.parse.quote(NODE)}", ".entries")
        assert browser.texts("h1") == [NODE]


def test_a_match_can_be_watched(cup, browser):
    match = next(each for each in cup.matches()
                 if (each["learner"], each["adversary"]) == ("ons", NODE))
    rounds = cup.api(f"matches/{match['match_id']}/rounds")["rounds"]
    assert rounds[0]["decision"] == pytest.approx([1 / 3] * 3) and len(rounds) == 60
    assert rounds[-1]["regret"] == pytest.approx(match["regret"])
    browser.open(f"{cup.page}#/match?id={match['match_id']}", "a[href*=watch]")
    browser.wait_for("a[href*=watch]")[0].click()
    button = browser.wait_for(".controls button")[0]
    # Both the first decision and the comparator are the centre, up to rounding.
    assert abs(rounds[0]["regret"]) < 1e-7 and browser.texts(".player .tile strong")[1] == "0"
    button.click()
    browser.until(lambda: browser.texts(".player .tile strong")[0] == "60")
    assert float(browser.texts(".player .tile strong")[1]) == pytest.approx(
        match["regret"], rel=1e-3)
    assert min(browser.line_pixels()) > 100

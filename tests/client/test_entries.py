"""Practice, entries and leagues from each SDK's command line."""

import json
import re
import signal

import pytest

from support import hosting, programs, sdks
from support.contest import Contest, now
from support.sdks import oxo

# The learners "picky" and "dawdles" behave against the first house adversary, which is the one that
# is rehearsed, and not against the second.
GAMES = """
[quota]
matches_at_once = 4

[[adversary_game]]
name = "portfolio"
like = "chaser"
dim = 3
rounds = 30
house_learners = ["qons", "ogd:gradient=two-point"]

[[learner_game]]
name = "labels"
dim = 3
rounds = 30
house_adversaries = ["noisy-labels", "noisy-labels:noise=0"]
feedback = ["gradients"]
"""
QUALIFYING = 'name = "qualifying"\nentries_per_day = 2'


class Competition(Contest):
    """The entrant is "red" unless another is named."""

    def serve(self, phase=QUALIFYING):
        return self.start(f'version = 2\nname = "Open"\nseeds = 2\n[[phase]]\n{phase}\n{GAMES}')

    def kill_and_serve(self, phase=QUALIFYING):
        self.server.process.kill()
        self.serve(phase)

    def run(self, *command, status=0):
        return programs.run(*command, *self.entrant_flags("red"), status=status)

    def enter(self, *command, name="red"):
        process = self.launch(name, *command)
        return programs.Listener(process, process.log)

    def ranked(self):
        return [match for match in hosting.exported(self.ledger) if match["entrant"] == "red"]


@pytest.fixture
def competition(tmp_path):
    with Competition(tmp_path) as one:
        yield one


def test_the_rules_and_practice_spend_nothing(learner, competition):
    competition.serve()
    assert "portfolio" in competition.run(*learner("still"), "rules").stdout
    printed = competition.run(*learner("picky"), "practise", status=1).stdout
    assert re.search(r"/2\] labels: picky against noisy-labels: regret", printed)
    assert re.search(r"against noisy-labels:noise=0: the learner forfeits .*outside_set", printed)
    competition.run(*learner("still"), "practise")
    assert competition.ranked() == []


@pytest.mark.parametrize("phase", [QUALIFYING, 'name = "final"\nleague = true'])
def test_a_feedback_class_that_has_no_game_is_refused(learner, competition, phase):
    competition.serve(phase)
    for command in ("practise", "compete"):
        complaint = competition.run(*learner("still", "values"), command, status=2).stderr
        assert "no game for learners with the feedback 'values'" in complaint
        assert "for learners with the feedback 'gradients'" in complaint
        assert "passed" not in complaint and "stay connected" not in complaint
    assert not competition.offers("red", "LEARNER", feedback="FEEDBACK_VALUES").assignments


@pytest.mark.parametrize("name, cause", [("stray", "outside_set"), ("fails", "a private detail")])
def test_a_failed_rehearsal_spends_no_entry(learner, competition, name, cause):
    complaint = competition.serve().run(*learner(name), "compete", status=1).stderr
    assert "no entry was spent" in complaint and cause in complaint
    assert competition.ranked() == []


def test_entries_show_progress_and_standings_until_the_quota_ends(example, competition):
    competition.serve()
    first = competition.run(*example("chaser"), "compete")
    assert re.findall(r"^\[(\d)/4\] portfolio: .* regret", first.stdout, re.M) == list("1234")
    assert "entry 1" in first.stderr and "<- you" in first.stdout
    assert "regret" not in competition.run(*example("chaser"), "compete").stdout
    second = competition.run(*example("chaser"), "compete", "--new", "--json")
    assert [json.loads(line)["status"] for line in second.stdout.splitlines()] == ["finished"] * 4
    assert "<- you, entry 2" in second.stderr
    assert "2 entries" in competition.run(*example("chaser"), "compete", "--new", status=2).stderr
    assert len(competition.ranked()) == 8


def test_the_first_forfeit_stops_an_entry(learner, competition):
    done = competition.serve().run(*learner("picky"), "compete", "--at-once", 1, status=1)
    assert re.search("starting no more matches.*outside_set", done.stderr)
    assert [match["status"] for match in competition.ranked()] == ["finished", "forfeited"]


def test_ctrl_c_says_what_it_cost(learner, competition):
    entrant = competition.serve().enter(*learner("dawdles"), "compete")
    entrant.wait_for(r"(?s)(?=.*dawdling.*dawdling).*\[2/4\]")
    entrant.process.send_signal(signal.SIGINT)
    assert entrant.process.wait(60) == 130
    assert "interrupted: 2 running matches are forfeited" in entrant.log()
    competition.server.wait_for("(?s)resigned.*resigned")


def test_an_entry_outlasts_a_killed_server(learner, competition):
    entrant = competition.serve().enter(*learner("dawdles"), "compete")
    entrant.wait_for("dawdling")
    competition.kill_and_serve()
    assert entrant.process.wait(120) == 0, entrant.log()
    statuses = [match["status"] for match in competition.ranked()]
    assert statuses.count("finished") == 4 and "aborted" in statuses and "forfeited" not in statuses


def test_a_league_lasts_until_it_closes_or_the_entrant_is_disqualified(competition, cpp_examples):
    league = 'name = "final"\nleague = true'
    competition.serve(league)
    chasers = {"cpp": [cpp_examples / "chaser"], "python": sdks.example("python", "chaser"),
               "node": sdks.example("node", "chaser")}
    learners = [competition.enter(*sdks.scenario_learner(language, "still"), "compete",
                                  name=f"{language}-learner") for language in sdks.LANGUAGES]
    adversaries = [competition.enter(*chasers[language], "compete", name=f"{language}-adversary")
                   for language in sdks.LANGUAGES]
    for entrant in learners:
        for language in sdks.LANGUAGES:
            entrant.wait_for(f"against {language}-adversary: regret", 120)
    for language, entrant in zip(sdks.LANGUAGES, adversaries):
        programs.run(programs.OXO, "entrant", "disqualify", "--ledger", competition.ledger,
                     f"{language}-adversary")
    for entrant in adversaries:
        assert entrant.process.wait(60) == 1 and "disqualified you" in entrant.log()
    competition.kill_and_serve(f"{league}\ncloses = {now()}")
    for entrant in learners:
        assert entrant.process.wait(120) == 0 and "<- you" in entrant.log(), entrant.log()


def test_a_built_in_adversary_enters(competition):
    competition.serve()
    assert "portfolio" in competition.run(programs.OXO_ADVERSARY, "rules").stdout
    for command, matches in (("practise", 2), ("compete", 4)):
        printed = competition.run(programs.OXO_ADVERSARY, command, "--adversary", "steepest").stdout
        assert printed.count("against steepest: regret") == matches


def test_the_library_calls(competition):
    login, opponents, notes = competition.serve().login("red"), set(), []

    def choose(turn):
        opponents.add(turn.opponent)
        return oxo.neg_log([1, 1, 1])

    with pytest.raises(oxo.RehearsalFailed) as failed:
        oxo.compete(oxo.Adversary("steep", None, lambda turn: oxo.linear([99, 0, 0])), login)
    assert failed.value.result.verdict.rule == "lipschitz"
    flat = oxo.Adversary("flat", None, choose)
    assert len(oxo.practise(flat, login)) == 2
    assert opponents == {"qons", "ogd:gradient=two-point"}
    assert len(oxo.compete(flat, login, on_note=notes.append)) == 4
    assert notes[-1] == "the rehearsal passed"
    assert "portfolio" in oxo.rules(login)
    board = oxo.standings(login, "qualifying")[0]
    assert [(row.entrant, row.played) for row in board.standings] == [("red", 4)]

"""A LIBSVM file that no dense table could hold, through every command that reads data."""

import json
import re

import numpy as np
import pytest
import scipy.special

from support.contest import Contest
from support.programs import OXO, OXO_ADVERSARY, listening, play, refusal, run
from support.sdks import scenario_learner
from support.sparse_data import liblinear_weights, text_like, write_libsvm
from support.sweeps import results, sweep, write_spec

ROWS, FEATURES = 200, 12_000
MATRIX, LABELS = text_like(ROWS, FEATURES, 20)
LOGISTIC = "regression:loss=logistic,radius=5"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return write_libsvm(tmp_path_factory.mktemp("sparse") / "text.svm", MATRIX, LABELS)


@pytest.fixture(scope="module")
def played(data):
    return play("--learner", "ogd", "--adversary", LOGISTIC, "--data", data)


# LIBLINEAR minimises the losses plus |w|^2 / 2, so its answer is also the best in the ball of its
# own length.
@pytest.mark.parametrize("loss, solver, value, tolerance", [
    ("logistic", ["-s", 0], lambda margins: np.logaddexp(0, -margins).sum(), 1e-9),
    ("hinge", ["-s", 3], lambda margins: np.maximum(0, 1 - margins).sum(), 1e-6),
    ("squared", ["-s", 11, "-p", 0], lambda margins: ((1 - margins) ** 2).sum(), 1e-9)])
def test_the_comparator_is_liblinears(data, tmp_path, loss, solver, value, tolerance):
    run("liblinear-train", *solver, "-e", 1e-9, data, tmp_path / "model")
    weights = liblinear_weights(tmp_path / "model")
    best = value(LABELS * (MATRIX @ weights))
    result = play("--learner", "ogd", "--data", data, "--adversary",
                  f"regression:loss={loss},scale=none,radius={np.linalg.norm(weights):.17g}")
    ours, gap = result["comparator_loss"], result["comparator_gap"]
    assert result["comparator_converged"] and gap <= tolerance * ours
    assert ours - gap <= best + 1e-11 and ours == pytest.approx(best, rel=2 * tolerance)
    assert value(LABELS * (MATRIX @ result["comparator_point"])) == pytest.approx(ours, rel=1e-12)


def test_the_learner_and_the_default_scaling_are_the_stated_ones(played):
    rows = MATRIX.toarray()
    rows /= np.maximum(abs(rows).max(axis=0), 1e-300)
    rows *= LABELS[:, None] / np.linalg.norm(rows, axis=1).max()
    x, paid = np.zeros(FEATURES), 0
    for t, row in enumerate(rows, 1):
        paid += np.logaddexp(0, -row @ x)
        x += 10 / (played["game"]["lipschitz"] * t ** 0.5) * scipy.special.expit(-row @ x) * row
        x *= min(1, 5 / np.linalg.norm(x))
    assert (played["dim"], played["constants"]) == (FEATURES, "proved")
    assert played["learner_loss"] == pytest.approx(paid, rel=1e-12)


@pytest.mark.parametrize("learner", ["qons", "newton", "ogd:gradient=finite-difference"])
def test_a_learner_that_needs_a_matrix_is_refused_with_those_that_fit(data, learner):
    flags = ["--adversary", LOGISTIC, "--data", data, "--rounds", 30]
    message = refusal(OXO, "play", "--learner", learner, *flags)
    names = re.search(r"These learners fit: (.*)", message)[1].split(", ")
    assert "--max-match-mib" in message and {"ogd", "adagrad", "qadagrad"} <= set(names)
    for name in names:
        assert play("--learner", name, *flags)["status"] == "finished"


def test_advice_names_nothing_that_a_wide_file_would_refuse(data):
    flags = ["--adversary", LOGISTIC, "--data", data]
    assert refusal(OXO, "play", "--learner", "eg", *flags).rstrip().endswith("; use ogd")
    assert refusal(OXO, "play", "--dim", 7, *flags).rstrip().endswith("; leave out --dim")


def test_oxo_data_shows_it(data):
    shown = run(OXO, "data", data).stdout
    assert f"{ROWS} rows of {FEATURES} features, kept sparse with {MATRIX.nnz} values" in shown


def test_it_is_kept_in_a_ledger_and_verified(data, played, tmp_path):
    ledger = tmp_path / "ledger.db"
    result = play("--learner", "ogd", "--adversary", LOGISTIC, "--data", data, "--ledger", ledger)
    assert result["regret"] == played["regret"]
    run(OXO, "verify", "--ledger", ledger)
    assert ledger.stat().st_size < 8 * ROWS * FEATURES / 10


def test_a_sweep_plays_it(data, played, tmp_path):
    spec = write_spec(tmp_path / "sweep.toml", learners=["ogd"], adversaries=[LOGISTIC],
                      data=str(data), seeds=2)
    ledger = tmp_path / "ledger.db"
    run(OXO, "sweep", spec, "--ledger", ledger)
    run(OXO, "verify", "--ledger", ledger)
    lines = run(OXO, "export", "--ledger", ledger, "--format", "jsonl").stdout.splitlines()
    assert [json.loads(line)["regret"] for line in lines] == [played["regret"]] * 2


def test_a_sweep_keeps_apart_the_games_that_two_limits_make_of_one_file(tmp_path):
    data = write_libsvm(tmp_path / "small.svm", *text_like(40, 30, 4))
    spec = write_spec(tmp_path / "sweep.toml", learners=["ogd"], adversaries=["regression"],
                      data=str(data), seeds=1)
    ledger = tmp_path / "ledger.db"
    sweep(spec, ledger, "--max-dim", 10)
    sweep(spec, ledger)
    assert {match["adversary"]: match["regret"] for match in results(ledger).values()} == {
        name: play("--learner", "ogd", "--adversary", f"regression:scale={scale}",
                   "--data", data)["regret"]
        for name, scale in [("regression", "standard"), ("regression:scale=sparse", "sparse")]}
    assert "not checked" not in run(OXO, "verify", "--ledger", ledger).stdout


def test_a_server_names_the_flag_that_lets_it_dial_in(data, played):
    def connect(*flags, status):
        with listening(OXO, "serve", *flags) as server:
            return run(OXO_ADVERSARY, "connect", "--server", server.address, "--json", "--learner",
                       "ogd", "--adversary", LOGISTIC, "--data", data, status=status)

    assert "--max-dim" in connect("--max-dim", 100, status=2).stderr
    result = json.loads(connect("--max-dim", FEATURES, status=0).stdout)
    assert result["regret"] == pytest.approx(played["regret"], rel=1e-9)


def test_the_adversarys_program_serves_it(data, played):
    with listening(OXO_ADVERSARY, "serve", "--adversary", LOGISTIC, "--data", data) as server:
        result = play("--learner", "ogd", "--adversary", f"grpc://{server.address}",
                      "--max-dim", FEATURES)
    assert result["regret"] == pytest.approx(played["regret"], rel=1e-9)


def test_a_competition_ranks_it_and_practises_on_sparse_rows_of_its_size(data, tmp_path):
    with Contest(tmp_path) as cup:
        cup.start(f'version = 2\nname = "Wide"\nseeds = 1\n[[learner_game]]\nname = "text"\n'
                  f'data = "{data}"\nhouse_adversaries = ["{LOGISTIC}"]\n'
                  'feedback = ["gradients"]\n')
        learner = scenario_learner("cpp", "still")
        practice, ranked = (
            json.loads(run(*learner, command, "--json", *cup.entrant_flags("ann")).stdout)
            for command in ("practise", "compete"))
    for result in (practice, ranked):
        assert (result["status"], result["dim"], result["rounds"]) == ("finished", FEATURES, ROWS)
        assert result["learner_loss"] == pytest.approx(ROWS * np.log(2))
    assert practice["regret"] != ranked["regret"]


def test_oxo_data_knows_a_faulty_one_for_what_it_is(tmp_path):
    path = tmp_path / "falling.svm"
    path.write_text("1 1:1 2:3\n-1 3:1 2:1\n")
    assert "it is a LIBSVM file" in refusal(OXO, "data", path)
    assert "line 2, column 3" in refusal(OXO, "data", path, "--adversary", "regression")


def test_as_a_market_it_is_named_but_times_of_day_are_no_features(data, tmp_path):
    assert "it is a LIBSVM file" in refusal(OXO, "play", "--data", data)
    (tmp_path / "ticks.txt").write_text("".join(f"10{i} 09:3{i}\n" for i in range(8)))
    assert "LIBSVM" not in run(OXO, "play", "--data", tmp_path / "ticks.txt", status=None).stderr

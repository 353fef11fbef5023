"""Sparse vectors from SciPy, on the wire, in a ledger and in process."""

import numpy as np
import pytest
import scipy.sparse

from support import programs
from support.native import oxo

DIM, ROUNDS = 2000, 300
ROWS = scipy.sparse.random(ROUNDS, DIM, 0.005, "csr", random_state=1) / 4
GAME = oxo.Game(dim=DIM, rounds=ROUNDS, set=oxo.Ball(), lipschitz=1, adversary_class="oblivious")


def adversary(form):
    return oxo.Adversary("rows", GAME, lambda turn: oxo.logistic(form(ROWS[turn.round - 1])))


def dense(row):
    return row.toarray()[0]


@pytest.mark.parametrize("form", [lambda row: row, lambda row: row.T, scipy.sparse.coo_array])
def test_scipy_rows_play_as_dense_ones(form):
    result, twin = (oxo.local.play("ogd", adversary(one), seed=1) for one in (form, dense))
    np.testing.assert_allclose(result.losses, twin.losses, rtol=1e-12)
    assert result.regret == pytest.approx(twin.regret, abs=1e-6) and twin.regret > 0.1


def test_a_ledger_of_sparse_rounds_follows_the_non_zeros_and_verifies(serve, tmp_path):
    ledger = tmp_path / "ledger.db"
    result = oxo.play(adversary(lambda row: row), serve("--ledger", ledger).address, learner="ogd")
    assert result.regret == oxo.local.play("ogd", adversary(lambda row: row)).regret
    programs.run(programs.OXO, "verify", "--strict", "--ledger", ledger)
    stored = sum(path.stat().st_size for path in tmp_path.glob("ledger.db*"))
    assert stored < 8 * DIM * ROUNDS / 5


def test_a_row_of_another_length_is_refused(serve):
    short = adversary(lambda row: row[:, :-1])
    complaint = f"has {DIM - 1} coordinates, but the dimension is {DIM}"
    assert complaint in oxo.play(short, serve().address, learner="ogd").verdict.message
    with pytest.raises(ValueError, match=complaint):
        oxo.local.play("ogd", short)


@pytest.mark.parametrize("make, complaint", [
    (lambda: oxo.linear(ROWS), "one row or one column"),
    (lambda: oxo.Sparse([0, 1], [1]), "one value for each index"),
    (lambda: oxo.Sparse([0.5], [1]), "must be integers"),
    (lambda: oxo.Sparse([-1], [1]), "index -1 is not from 0"),
    (lambda: oxo.Sparse([3], [1], length=3), "index 3 is not from 0 to 2")])
def test_a_bad_sparse_vector_is_named(make, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        make()


def test_a_scipy_matrix_plays_as_its_libsvm_file(tmp_path):
    random = np.random.default_rng(2)
    places = [*random.integers(30_000, size=199), 29_999]
    features = scipy.sparse.coo_matrix((random.normal(size=200), (np.arange(200) // 4, places)))
    targets = random.choice([-1, 1], 50)
    path = tmp_path / "rows.svm"
    path.write_text("".join(
        f"{y} {' '.join(f'{j + 1}:{value!r}' for j, value in zip(row.indices, row.data))}\n"
        for y, row in zip(targets, features.tocsr())))
    spec = "regression:loss=logistic"
    result = oxo.local.play("ogd", spec, data=(features, targets))
    assert (result.dim, result.decisions.size) == (30_000, 0)
    flags = ["--learner", "ogd", "--adversary", spec, "--data", path]
    assert result.regret == programs.play(*flags, "--ledger", tmp_path / "runs.db")["regret"]
    programs.run(programs.OXO, "verify", "--strict", "--ledger", tmp_path / "runs.db")
    with pytest.raises(ValueError, match=r"data=\(features, targets\)"):
        oxo.local.play("ogd", spec, data=features)
    with pytest.raises(ValueError, match="50 rows, but the targets"):
        oxo.local.play("ogd", spec, data=(features, targets[1:]))

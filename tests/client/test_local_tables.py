"""oxo.local's data, comparisons, DataFrames and plots."""

import json
import pathlib
import re
import runpy
import shlex

import numpy as np
import pandas
import pytest
from matplotlib import pyplot

from support import hosting, programs, sdks
from support.native import oxo

SCRIPT = pathlib.Path(__file__).with_name("local_players.py")
PLAYERS = runpy.run_path(str(SCRIPT))["PLAYERS"]


@pytest.fixture
def prices():
    steps = np.random.default_rng(1).normal(0, 0.02, size=(61, 3))
    return pandas.DataFrame(100 * np.exp(steps.cumsum(0)), columns=["A$ B$", "_b", "loss"],
                            index=pandas.bdate_range("2024-03-01", periods=61, name="day"))


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_a_frame_an_array_and_a_path_are_the_file_of_oxo_play(prices, tmp_path):
    path = tmp_path / "prices.csv"
    prices.to_csv(path)
    expected = programs.play("--learner", "qons", "--adversary", "market", "--data", path)
    for data in (prices, path, str(path), prices.reset_index(), prices[::-1]):
        result = oxo.local.play("qons", "market", data=data)
        assert json.loads(result.to_json()) == expected
        frame = result.to_frame()
        assert list(frame) == [*prices, "loss"] and frame.index.equals(prices.index[1:])
    for data in (prices.to_numpy(), np.asfortranarray(prices), prices.to_numpy().tolist()):
        result = oxo.local.play("qons", "market", data=data)
        assert result.regret == expected["regret"] and result.to_frame().index[0] == 1

    # The row of a date holds the weights that earned that date's return.
    earned = (frame.iloc[:, :3] * (prices / prices.shift())[1:]).sum(axis=1)
    assert earned.prod() == pytest.approx(expected["wealth"])
    assert -np.log(earned.to_numpy()) == pytest.approx(result.losses)


@pytest.mark.parametrize("relabel", [
    lambda frame: frame.tz_localize("Asia/Tokyo"),
    lambda frame: frame.to_period("D"),
    lambda frame: frame.set_axis(pandas.date_range("2024-11-02", periods=61, freq="H",
                                                   tz="America/New_York")),
    lambda frame: frame.set_axis([f"week {n}" for n in range(61)])])
def test_rows_come_back_under_the_frames_own_index(prices, relabel):
    data = relabel(prices)
    result = oxo.local.play("eg", "market", data=data, rounds=50)
    assert result.to_frame().index.equals(data.index[1:51])
    result.plot("decisions").canvas.draw()


def test_gaps_and_words_are_named_and_the_advice_works(prices):
    prices.iloc[5, 1] = np.nan
    with pytest.raises(ValueError, match="missing=hold"):
        oxo.local.play("eg", "market", data=prices)
    held = oxo.local.play("eg", "market:missing=hold", data=prices.astype("Float64"))
    assert held.wealth == pytest.approx(oxo.local.play("eg", "market", data=prices.ffill()).wealth)
    with pytest.raises(ValueError, match="'note' holds object"):
        oxo.local.play("eg", "market", data=prices.assign(note="x"))
    for empty in (prices[:0], [], np.ones((2, 2, 2))):
        with pytest.raises(ValueError, match="rows and columns"):
            oxo.local.play("eg", "market", data=empty)


def test_compare_plays_the_matches_of_a_sweep(prices, tmp_path):
    prices.to_csv(tmp_path / "prices.csv")
    mine, theirs = ("run:" + shlex.join(map(str, [*sdks.python(SCRIPT), name]))
                    for name in ("gradients", "described"))
    (tmp_path / "sweep.toml").write_text(f"""
        learners = {json.dumps([mine, "qadagrad"])}
        adversaries = {json.dumps(["noisy-labels", "market", theirs])}
        data = "prices.csv"
        rounds = [20, 100]
        seeds = 3
        seed = 5""")
    swept = programs.run(programs.OXO, "sweep", tmp_path / "sweep.toml", "--ledger",
                         tmp_path / "sweep.db", "--json", "--jobs", 1)
    table = oxo.local.compare([PLAYERS["gradients"], "qadagrad"],
                              ["noisy-labels", "market", PLAYERS["described"]],
                              data=tmp_path / "prices.csv", rounds=[20, 100], seeds=3, seed=5)
    runs = table.runs_frame()
    assert len(runs) == 36
    assert sorted(zip(runs.seed, runs.regret)) == sorted(
        (match["seed"], match["regret"]) for match in hosting.exported(tmp_path / "sweep.db"))
    cells = [json.loads(line) for line in swept.stdout.splitlines()]
    theirs = sorted([cell["mean_regret"], *cell["regret_interval"]] for cell in cells)
    ours = sorted(table.to_frame()[["mean_regret", "low", "high"]].to_numpy().tolist())
    assert np.array(ours) == pytest.approx(np.array(theirs), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("count, published", [(2, 12.7062), (10, 2.26216), (1001, 1.96234)])
def test_intervals_are_students(count, published):
    samples = np.arange(count)
    _, margin = oxo.local._statistics.mean_and_margin(samples)
    assert margin / samples.std(ddof=1) * count ** 0.5 == pytest.approx(published, rel=1e-5)


def test_compare_counts_failures_and_goes_on():
    quitter = oxo.Learner("quitter", "bandit", lambda oracle: None)
    with pytest.warns(UserWarning, match="2 of 2 matches failed"):
        table = oxo.local.compare([quitter, "eg", "ogd", "ogd"], "noisy-labels", rounds=9, seeds=2)
    frame = table.to_frame()
    assert list(frame.failed) == [2, 2, 0] and list(frame.mean_regret.isna()) == [True, True, False]
    assert len(str(table).splitlines()) == 4
    assert "eg (2 failed)" in table.plot().axes[0].get_legend_handles_labels()[1]
    with pytest.raises(ValueError, match="two learners are named 'ogd'"):
        oxo.local.compare(["ogd", oxo.Learner("ogd", "bandit", print)], "linear")
    with pytest.raises(ValueError, match="none of these adversaries reads"):
        oxo.local.compare("ogd", "linear", data=[[1.0]])


def test_plots_draw_the_results_own_numbers(prices):
    result = oxo.local.play("eg", "market", data=prices)
    figures = {what: result.plot(what) for what in ("regret", "wealth", "decisions")}
    last = {what: figure.axes[0].lines[0].get_xydata()[-1, 1] for what, figure in figures.items()}
    assert last == pytest.approx({"regret": result.regret, "wealth": result.wealth,
                                  "decisions": result.decisions[-1, 0]})
    assert len(figures["decisions"].axes[0].get_legend().texts) == 3
    assert result.curve_frame().regret[60] == result.regret
    with pytest.raises(ValueError, match="portfolio"):
        oxo.local.play("ogd", "linear").plot("wealth")

    table = oxo.local.compare(["ogd", "adagrad"], ["linear", "kinked"], rounds=[9, 30], seeds=2)
    figure = table.plot()
    assert [line.get_ydata()[-1] for ax in figure.axes for line in ax.lines] == pytest.approx(
        list(table.to_frame().mean_regret))
    for each in (figure, *figures.values()):
        each.canvas.draw()


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (programs.ROOT / "docs" / "python.md").read_text()
    names = {}
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)), names)
    assert names["learner"].result.status == "finished"
    assert {"regret.png", "wealth.png"} <= {path.name for path in tmp_path.iterdir()}


def test_a_market_in_another_shape_is_refused_with_advice_that_works(prices):
    def wealth(data):
        return oxo.local.play("olmar", "market", data=data).wealth

    long = prices.rename_axis(columns="asset").stack().rename("price")
    series = [prices[name] for name in prices]
    for data, advice, mended in [
            (long, "data.unstack()", long.unstack()),
            (long.reset_index(), "data.pivot(",
             long.reset_index().pivot(index="day", columns="asset", values="price")),
            (series, "pandas.concat(data, axis=1)", pandas.concat(series, axis=1))]:
        with pytest.raises(ValueError, match=re.escape(advice)):
            wealth(data)
        assert wealth(mended) == pytest.approx(wealth(prices), rel=1e-9)

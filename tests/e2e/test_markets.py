"""Portfolios on real and wild markets, against published figures and independent methods."""

import json
import math

import numpy as np
import pandas
import pytest

from support import hosting
from support.programs import OXO, OXO_ADVERSARY, play, public_data, refusal, run

# Real monthly prices, from the Debian package python3-vega-datasets.
STOCKS = "/usr/lib/python3/dist-packages/vega_datasets/_data/stocks.csv"
MARKETS = ("nyse-o.csv", "djia.csv", "msci.csv")
# From an independent NumPy calculation with exact projections. The comparator's and uniform's for
# NYSE(O) and DJIA agree with Table 1 of Borodin, El-Yaniv and Gogan (NIPS 2003).
WEALTH = {
    "uniform": ("27.075246", "0.812726", "0.926836"),
    "eg": ("27.094890", "0.810030", "0.926016"),
    "ons": ("26.480852", "0.791525", "0.915001"),
    "ons:eta=1,epsilon=1": ("4.832853", "0.555589", "0.446699"),
    "ons-portfolio": ("109.189206", "1.532990", "0.856043"),
}
FACTS = {
    "nyse-o.csv": (5651, 36, "7.927808", "250.597075", "5.523846370", 1458),
    "djia.csv": (507, 30, "13.374571", "1.239928", "0.215053667", 1006),
    "msci.csv": (1043, 24, "5.946809", "1.505693", "0.409253183", 840),
}


@pytest.mark.parametrize("market", MARKETS)
def test_the_published_figures(market):
    data = ["--data", public_data(market)]
    result = play(*data, "--learner", "qons")
    assert (result["rounds"], result["dim"], f"{result['game']['lipschitz']:.6f}",
            f"{result['comparator_wealth']:.6f}", f"{-result['comparator_loss']:.9f}",
            result["qubits"]) == FACTS[market]
    for learner, figures in WEALTH.items():
        figure = figures[MARKETS.index(market)]
        assert f"{play(*data, '--learner', learner)['wealth']:.6f}" == figure
        if learner.startswith("ons"):
            joint = "," if ":" in learner else ":"
            quantum = play(*data, "--learner", f"{learner}{joint}gradient=quantum")
            assert math.log(quantum["wealth"]) == pytest.approx(math.log(float(figure)), abs=1e-3)


@pytest.mark.parametrize("assets, volatility", [(1, 0.5), (2, 2), (30, 0.8), (100, 1.5)])
@pytest.mark.parametrize("learner", ["qons", "ons-portfolio"])
def test_a_wild_market_is_scored_as_numpy_scores_it(tmp_path, learner, assets, volatility):
    relatives = np.exp(np.random.default_rng(assets).normal(0, volatility, (400, assets)))
    np.savetxt(tmp_path / "wild.csv", relatives, delimiter=",")
    result = play("--learner", learner, "--adversary", "market:values=relatives",
                  "--data", tmp_path / "wild.csv", "--decisions", tmp_path / "weights.csv")
    weights = pandas.read_csv(tmp_path / "weights.csv", index_col=0).to_numpy()
    assert weights.min() >= 0 and weights.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert result["learner_loss"] == pytest.approx(-np.log((weights * relatives).sum(axis=1)).sum())
    # A constant portfolio is the best if no asset's mean return over the portfolio's passes 1.
    returns = relatives @ result["comparator_point"]
    assert result["comparator_loss"] == pytest.approx(-np.log(returns).sum(), rel=1e-12)
    assert (relatives / returns[:, None]).mean(axis=0).max() < 1 + 1e-8


@pytest.mark.parametrize("learner", ["ons-portfolio", "eg", "ons-portfolio:gradient=quantum"])
def test_a_days_weights_are_chosen_before_its_prices_are_seen(tmp_path, learner):
    days = pandas.bdate_range("2024-01-01", periods=80, name="Date")
    walk = np.random.default_rng(1).normal(0, 0.02, (80, 3))
    walk[5] = [0.3, -0.3, 0]  # The wildest day sets G, which learners are told in advance.
    prices = pandas.DataFrame(100 * np.exp(walk.cumsum(axis=0)), days, ["AAA", "BBB", "CCC"])

    def weights():
        prices.to_csv(tmp_path / "prices.csv")
        play("--learner", learner, "--data", tmp_path / "prices.csv", "--decisions",
             tmp_path / "w.csv")
        return pandas.read_csv(tmp_path / "w.csv", index_col="Date", parse_dates=True)

    before = weights()
    assert list(before.columns) == list(prices.columns) and before.index.equals(days[1:])
    prices.loc[days[40]:, "AAA"] *= 1.05
    changed = (weights() != before).any(axis=1)
    assert changed.idxmax() == days[41]


@pytest.mark.parametrize("row, causes", [
    ("1.01,0.99", ["line 3"]),
    ("1.01,0,1.02", ["line 3", "column 2"]),
    ("1.01,0.99,-1.02", ["line 3", "column 3"]),
    ("NaN,0.99,1.02", ["line 3", "column 1", "missing=hold"]),
    ("1.01,,1.02", ["line 3", "column 2", "missing=hold"]),
])
def test_a_bad_cell_is_named_by_its_place(tmp_path, row, causes):
    path = tmp_path / "market.csv"
    path.write_text("\n".join(
        ["A,B,C", "1.02,0.98,1.01", row, *["0.99,1.01,1.0", "1.01,0.98,1.03"] * 9]))
    message = refusal(OXO, "play", "--data", path)
    assert all(cause in message for cause in ["market.csv", *causes])


def test_it_says_how_a_file_was_read_and_refuses_another_dimension():
    data = ["--data", public_data("djia.csv")]
    assert "relatives" in run(OXO, "play", *data, "--json").stderr
    assert "30" in refusal(OXO, "play", *data, "--dim", 5)


def test_a_file_past_a_limit_is_refused_under_a_cap_on_memory(tmp_path):
    wide, long = tmp_path / "wide.csv", tmp_path / "long.csv"
    wide.write_text(("1," * 2_000_000 + "1\n") * 3)
    with open(long, "wb") as sparse:
        sparse.truncate(1 << 36)
    for path, limit in ((wide, "--max-dim"), (long, "--max-match-mib"), ("/dev/zero", "/dev/zero")):
        done = run("/usr/bin/time", "-f", "%M", OXO, "play", "--data", path, "--max-match-mib", 64,
                   status=2)
        assert limit in done.stderr and int(done.stderr.split()[-1]) < 300 * 1024


@pytest.mark.parametrize("learner, gross, net", [
    ("uniform", 27.0752, 22.9857), ("hold", 14.4973, 14.4973), ("pamr", 5.13843e15, 207114),
    ("olmar", 8.34831e16, 4.27621e8)])
def test_fees_on_nyse(learner, gross, net):
    result = play("--learner", learner, "--adversary", "market:fee=0.0025", "--data",
                  public_data("nyse-o.csv"))
    last = result["wealth_curve"][-1]
    assert [result["wealth"], result["net_wealth"], result["best_asset_wealth"], last["uniform"],
            last["hold"]] == pytest.approx([gross, net, 54.1404, 22.9857, 14.4973], rel=5e-6)


def after_fees(weights, relatives, fee):
    """Each round's return, and the share of the wealth that was traded before it."""
    gross = (weights * relatives).sum(axis=1)
    drifted = weights * relatives / gross[:, None]
    traded = np.append(0, np.abs(weights[1:] - drifted[:-1]).sum(axis=1))
    return gross * (1 - fee * traded), traded


@pytest.mark.parametrize("learner", ["ons-portfolio", "olmar"])
def test_an_investors_figures_on_real_prices_are_numpys(tmp_path, learner):
    def match(*flags):
        return play("--learner", learner, "--data", STOCKS,
                    "--adversary", "market:missing=hold,fee=0.004,lipschitz=9",
                    "--decisions", tmp_path / "w.csv", *flags)

    shorter = match("--rounds", 121)
    result = match()
    weights = pandas.read_csv(tmp_path / "w.csv", index_col=0)
    prices = pandas.read_csv(STOCKS, parse_dates=["date"]).pivot(
        index="date", columns="symbol", values="price")[weights.columns].bfill()
    relatives = (prices / prices.shift())[1:].to_numpy()
    returns, traded = after_fees(weights.to_numpy(), relatives, 0.004)
    wealth, assets = returns.cumprod(), relatives.cumprod(axis=0)
    best = assets[-1].argmax()
    expected = {
        "net_wealth": wealth[-1], "turnover": traded.mean(),
        "annual_return": wealth[-1] ** (12 / 122) - 1,
        "sharpe_ratio": (returns.mean() - 1) / returns.std(ddof=1) * 12 ** 0.5,
        "max_drawdown": 1 - (wealth / np.maximum.accumulate(np.maximum(wealth, 1))).min(),
        "best_asset": best, "best_asset_wealth": assets[-1, best]}
    assert {key: result[key] for key in expected} == pytest.approx(expected, rel=1e-10)
    assert result["assets"][best] == "AAPL"
    assert shorter["next_weights"] == pytest.approx(list(weights.iloc[-1]), abs=1e-12)
    uniform = after_fees(np.full_like(relatives, 0.2), relatives, 0.004)[0].cumprod()
    assert pandas.DataFrame(result["wealth_curve"]).to_numpy() == pytest.approx(np.column_stack(
        [np.arange(1, 123), wealth, uniform, assets.mean(axis=1), assets[:, best]]), rel=1e-10)


def test_the_figures_hold_for_a_remote_market_and_are_absent_where_unknown(serve):
    market = ["--learner", "eg", "--adversary", "market:missing=drop,fee=0.01", "--data", STOCKS]
    keys = ["net_wealth", "turnover", "sharpe_ratio", "best_asset", "next_weights", "wealth_curve"]
    connect = [OXO_ADVERSARY, "connect", "--server", serve().address, "--json", *market]
    local, remote = play(*market), json.loads(run(*connect).stdout)
    assert [remote[key] for key in keys] == [local[key] for key in keys] and local["turnover"] > 0
    opaque = run(*connect, "--opaque")
    assert json.loads(opaque.stdout)["net_wealth"] is None and "fees are unknown" in opaque.stderr


@pytest.mark.parametrize("loss", ["hinge", "logistic"])
def test_a_classifiers_accuracy_counts_labels_given_before_the_class_is_seen(tmp_path, loss):
    random = np.random.default_rng(2)
    features = random.normal(0, 1, (200, 3))
    classes = np.sign(features @ [1, -2, 0] + random.normal(0, 1, 200))
    np.savetxt(tmp_path / "rows.csv", np.column_stack([features, classes]), delimiter=",")
    result = play("--learner", "ogd", "--adversary", f"regression:loss={loss},scale=none", "--data",
                  tmp_path / "rows.csv", "--decisions", tmp_path / "w.csv")
    margins = classes * (pandas.read_csv(tmp_path / "w.csv", index_col=0) * features).sum(axis=1)
    losses = np.maximum(0, 1 - margins) if loss == "hinge" else np.logaddexp(0, -margins)
    assert result["learner_loss"] == pytest.approx(losses.sum())
    assert result["accuracy"] == (margins > 0).mean() > 0.7


def test_the_matchs_page_plots_wealth_against_the_baselines(tmp_path, serve, browser):
    result = play("--learner", "olmar", "--adversary", "market:missing=hold,fee=0.0025", "--data",
                  STOCKS, "--ledger", tmp_path / "l.db")
    server = serve("--ledger", tmp_path / "l.db", "--http", "127.0.0.1:0")
    browser.open(f"{hosting.page_of(server)}#/match?id={result['match_id']}", "canvas")
    assert browser.texts(".legend button")[3] == "best asset (AAPL)"
    assert browser.line_pixels()[0] > 500 and "after fees of 0.25%" in browser.texts("body")[0]

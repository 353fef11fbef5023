"""Files as people download them give the result of their clean twins."""

import bz2
import csv
import functools
import gzip
import lzma
import os
import pathlib
import re

import numpy as np
import pandas
import pytest

from support.data_files import (CLOSE, COLOURS, DAYS, EXAMPLES, LATE, PRICES, RETURNS, dated,
                                figures, french, long_table, mat, packed, plain, quotes, with_cell,
                                workbook, write_data)
from support.programs import OXO, play, refusal, run

FILES = pathlib.Path(__file__).with_name("files")
with open(FILES / "cases.tsv") as table:
    CASES = list(csv.DictReader(table, delimiter="\t"))


@pytest.fixture
def write(tmp_path):
    return functools.partial(write_data, tmp_path)


def outcome(spec, *flags):
    return pytest.approx(figures(play("--learner", "ogd", "--adversary", spec, *flags)), **CLOSE)


def joined(spec, options):
    return spec + ("," if ":" in spec else ":") + options


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_sample_gives_the_result_of_its_twin(case):
    spec, data = case["spec"], ["--data", FILES / case["file"]]
    if case["file"] == "vw.vw":
        assert "Vowpal" in refusal(OXO, "play", "--adversary", spec, *data)
        return
    if case["file"] == "smallpercent.csv":
        said = run(OXO, "play", *data).stderr
        spec = joined(spec, re.search(r"warning: .* say (\S+)", said)[1])
    assert outcome(spec, *data).expected == outcome(case["twin_spec"], "--data",
                                                    FILES / case["twin"])


WIDE = pandas.concat({name: quotes(name) for name in PRICES}, axis=1, names=["Ticker", "Price"])
ONE = PRICES[["AAA"]]
CLEAN = PRICES.to_csv()
EPOCH = DAYS.astype("int64") // 10**9
# Each is what the file holds, and its clean twin.
MARKETS = {
    "yahoo": (quotes("AAA"), ONE),
    "yahoo, no header": (quotes("AAA").to_csv(header=False), ONE),
    "yfinance history": (dated(plain("AAA"), "%F 00:00:00-05:00").assign(
        **{"Dividends": 0.0, "Stock Splits": 0.0}), ONE),
    "yfinance download": (WIDE.swaplevel(axis=1).sort_index(axis=1), PRICES),
    "yfinance by ticker": (WIDE, PRICES),
    "yfinance, old": (WIDE.swaplevel(axis=1).rename_axis(columns=[None, None]), PRICES),
    "quantmod": (WIDE.set_axis([f"{name}.{field.replace('Adj Close', 'Adjusted')}"
                                for name, field in WIDE], axis=1), PRICES),
    "stooq in bulk": ("<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>\n"
                      + dated(plain("AAA"), "AAA.US,D,%Y%m%d,000000").assign(x=0).to_csv(
                          header=False).replace('"', ""), ONE),
    "nasdaq": ("Date,Close/Last,Volume,Open,High,Low\n" + "".join(
        f"{day:%m/%d/%Y},${row.Close},N/A,${row.Open},${row.High},${row.Low}\n"
        for day, row in plain("AAA")[::-1].iterrows()), ONE),
    "unknown language, close first": (
        plain("AAA")[::-1][["Close", "Open", "High", "Low", "Volume"]].set_axis(
            ["Päätös", "Avaus", "Ylin", "Alin", "Vaihto"], axis=1).to_csv(sep=";", decimal=","),
        ONE),
    "candles, low first": (plain("AAA").set_axis(EPOCH)[["Low", "High", "Open", "Close", "Volume"]]
                           .to_csv(header=False), ONE),
    "candles that never cross": (pandas.DataFrame(np.outer(ONE, [0.998, 1.01, 0.99, 1]), EPOCH)
                                 .assign(v=quotes("AAA").Volume.values).to_csv(header=False), ONE),
    "long quotes": (long_table().assign(Sector="Any"), PRICES),
    "long by date": (long_table().sort_values("Date", kind="stable").to_csv(index=False), PRICES),
    "long by currency": (PRICES.rename_axis(columns="Currency").stack().to_frame("Rate"), PRICES),
    "long, numbered": (PRICES.set_axis([10107, 14593, 7203], axis=1).rename_axis(columns="permno")
                       .pipe(dated, "%Y%m%d").stack().to_frame("prc"), PRICES),
    "one file a ticker": ({"AAA.csv": quotes("AAA"),
                           "BRK.B.csv.gz": gzip.compress(
                               dated(plain("BRK.B")[::-1], "%m/%d/%Y").to_csv().encode()),
                           "LOW.csv": dated(plain("LOW"), "%F 00:00:00+09:00")}, PRICES),
    "long, no header": (long_table(lambda name: dated(plain(name), "%Y%m%d")).to_csv(
        header=False, index=False), PRICES),
    "long, in nanoseconds": (long_table(lambda name: plain(name).set_axis(
        (EPOCH * 10**9).rename("window_start"))), PRICES),
    "long, numbered in Chinese": (PRICES.set_axis([1, 2, 600000], axis=1).rename_axis(
        columns="股票代码").stack().to_frame("收盘"), PRICES),
    "long, a field a row": (quotes("AAA").rename_axis(columns="Field").stack().to_frame("value"),
                            ONE),
    "a time after a packed date": (PRICES.set_axis(DAYS.strftime("%Y%m%d 16:00")).to_csv(
        header=False).replace(",", " "), PRICES),
    "dates last": (PRICES.assign(when=DAYS.strftime("%Y%m%d"))[::-1].to_csv(index=False), PRICES),
    "day, month, year": (PRICES.set_axis(pandas.MultiIndex.from_arrays(
        [DAYS.day, DAYS.month, DAYS.year], names=["Day", "Month", "Year"]))[::-1], PRICES),
    "market cap": (ONE.set_axis(["price"], axis=1).assign(
        market_cap=PRICES.LOW * 1e7, total_volumes=quotes("AAA").Volume), ONE),
    "a fund": (ONE.set_axis(["NAV"], axis=1).assign(**{"Shares Outstanding": 1e6}), ONE),
    "last, bid and ask": (ONE.set_axis(["PX_LAST"], axis=1).assign(
        PX_BID=ONE.AAA - 0.01, PX_ASK=ONE.AAA + 0.01), ONE),
    "close and settlement": (plain("AAA").assign(Settle=PRICES.LOW), ONE),
    "headings run together": (quotes("AAA").rename(columns={"Adj Close": "closeadj"}), ONE),
    "a database's prompt": (CLEAN.replace(",", " | ").replace("\n", "\n---+---+---\n", 1)
                            + "(30 rows)\n", PRICES),
    "assets in rows": (dated(PRICES, "%Y%m%d").T.rename_axis("Ticker"), PRICES),
    "counter after the date": (PRICES.assign(n=range(101, 131)), PRICES),
    "footnotes": (CLEAN + 'Source: Nobody\n"Data as of January 2, 2024",,,\n', PRICES),
    "bzip2": (bz2.compress(CLEAN.encode()), PRICES),
    "xz": (lzma.compress(CLEAN.encode("utf-16")), PRICES),
    "gzip in pieces": (gzip.compress(CLEAN[:99].encode()) + gzip.compress(CLEAN[99:].encode()),
                       PRICES),
    "zip": (packed("zip", **{"README.txt": "Hi", "é/p.csv": CLEAN, "__MACOSX/._p.csv": "\0"}),
            PRICES),
    "tar": (packed("tar", **{"d/p.csv": CLEAN}), PRICES),
    "workbook": (workbook(Daily=PRICES), PRICES),
    "mat": (mat(prices=PRICES.to_numpy(), names=np.array(["a", "b"], object), n=3), PRICES),
    "mat of integers": (mat(False, data=(100 * PRICES).round().to_numpy("int16")), PRICES),
}


@pytest.mark.parametrize("kind", MARKETS)
def test_a_market_is_read_as_it_comes(write, kind):
    content, twin = MARKETS[kind]
    assert outcome("market", *write(content)).expected == outcome("market", *write(twin, "twin"))


@pytest.mark.parametrize("kind", ["yfinance download", "quantmod", "long quotes",
                                  "one file a ticker", "assets in rows", "workbook"])
def test_tickers_and_dates_survive_into_the_decisions(write, tmp_path, kind):
    result = play(*write(MARKETS[kind][0]), "--decisions", tmp_path / "w.csv")
    weights = pandas.read_csv(tmp_path / "w.csv", index_col=0, parse_dates=True)
    assert list(weights) == result["assets"] == list(PRICES) and weights.index.equals(DAYS[1:])
    assert result["game"]["rounds_per_year"] == 252


@pytest.mark.parametrize("separator", [",", " "])
def test_a_research_librarys_tables_are_read_one_at_a_time(write, separator):
    data = write(packed("zip", **{"Portfolios.CSV": french(separator)}))
    for table, twin, rate in ((1, RETURNS, 12), (2, 2 * RETURNS[:3], None)):
        spec = f"market:values=percent,table={table}"
        assert outcome(spec, *data).expected == outcome("market:values=percent", *write(twin, "t"))
        result = play("--adversary", spec, *data)
        assert result["assets"] == list(RETURNS)
        assert rate is None or result["game"]["rounds_per_year"] == rate


def test_tickers_choose_among_quotes_and_in_a_long_table(write):
    twin = outcome("market", *write(PRICES[["AAA", "BRK.B"]], "twin"))
    for content in (WIDE, long_table()):
        assert outcome("market:columns=AAA+BRK.B", *write(content)).expected == twin
    assert outcome("market:skip=BRK.B", *write(long_table())).expected == outcome(
        "market", *write(PRICES[["AAA", "LOW"]], "twin"))
    assert outcome("market:columns=close", *write(WIDE)).expected == outcome(
        "market", *write(WIDE.xs("Close", axis=1, level=1), "twin"))


SPREAD = pandas.concat([pandas.get_dummies(COLOURS).astype(int), EXAMPLES], axis=1)
ARFF = ("% notes\n@RELATION 'a b'\n@attribute 'the colour' {tan, 'red', blue}\n@ATTRIBUTE u REAL\n"
        "@attribute v\tnumeric\n@attribute y real\n\n@DATA\n")
ROWS = list(zip(COLOURS, *EXAMPLES.to_numpy().T))
REGRESSIONS = {
    "arff": (ARFF + "".join(f"'{c}', {u},{v},{y}\n" for c, u, v, y in ROWS), SPREAD),
    "sparse arff": (ARFF + "".join(f"{{{'' if c == 'tan' else f'0 {c}, '}1 {u}, 2 {v}, 3 {y}}}\n"
                                   for c, u, v, y in ROWS), SPREAD),
    "keel": (ARFF.replace("@DATA", "@inputs u, v\n@outputs y\n@data")
             + "".join(f"{c}, {u}, {v}, {y}\n" for c, u, v, y in ROWS), SPREAD),
    "kaggle": (SPREAD.iloc[:, 3:].assign(PassengerId=range(892, 922), Name=list(map(
        "Doe, {}".format, range(30))), c=COLOURS)[["PassengerId", "Name", "c", *EXAMPLES]], SPREAD),
    "counted": (EXAMPLES.assign(**{"Record no.": range(101, 131)}).iloc[:, [3, 0, 1, 2]], EXAMPLES),
    "libsvm": (bz2.compress("".join(f"{y} 1:{u} 2:{v}\n" for _, u, v, y in ROWS).encode()),
               EXAMPLES),
    "uci": (packed("zip", **{"Index": "x", "a.names": "x",
                             "a.data": EXAMPLES.to_csv(header=False, index=False)}), EXAMPLES),
}


@pytest.mark.parametrize("kind", REGRESSIONS)
def test_examples_are_read_as_they_come(write, kind):
    content, twin = REGRESSIONS[kind]
    assert outcome("regression", *write(content)).expected == outcome("regression",
                                                                      *write(twin, "twin"))


@pytest.mark.parametrize("spec", ["regression", "regression:loss=logistic"])
def test_a_target_of_three_classes_is_never_advised_away(write, spec):
    message = refusal(OXO, "play", "--adversary", spec, *write(EXAMPLES.assign(y=COLOURS)))
    assert "third class" in message and not re.search("skip=|target=", message)


@pytest.mark.parametrize("cause, content", [
    ("web page", "<!DOCTYPE html>\n<html>1,2"),
    ("Git LFS", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n"),
    ("is XML", "<?xml version='1.0'?>\n<a>\n<b c='1.5'/>\n</a>"),
    ("line 32.* repeats line 2", LATE.rename(columns={"Ticker": "k"}).assign(
        k=np.repeat([3, 9, 5], [30, 30, 25]))[["Date", "k", "price"]]),
    ("cut short", gzip.compress(CLEAN.encode())[:-20]),
    ("damaged", gzip.compress(CLEAN.encode(), 0).replace(b"2024-01-05,", b"2024-01-06,")),
    ("cut short", lzma.compress(CLEAN.encode())[:-50]),
    ("cut short", mat(data=PRICES.to_numpy())[:-9]),
    ("repeats line 2", pandas.concat([LATE[:1], LATE]).to_csv(index=False)),
    ("'aaa' is written 'AAA'", LATE.to_csv(index=False).replace("AAA", "aaa", 1)),
    ("repeats line 6", "@relation r\n@attribute d date\n@attribute ticker string\n"
                       "@attribute p real\n@data\n" + "2024-01-02,?,1.5\n" * 2),
    ("b: .*has none", {"a": PRICES, "b": PRICES.reset_index(drop=True)}),
    ("line 6.* 1 column", CLEAN.replace("\n2024-01-08", "\noops\n2024-01-08")),
], ids=lambda value: value[:12] if isinstance(value, str) else "")
def test_a_refusal_names_the_true_cause(write, cause, content):
    assert re.search(cause, refusal(OXO, "play", *write(content)))


@pytest.mark.parametrize("kind", ["gzip", "bzip2", "zip", "many", "nested", "mat", "workbook"])
def test_an_archive_past_the_limit_is_refused_without_taking_the_memory(write, kind):
    rows = b"1,1\n" * (1 << 18)
    content = {
        "gzip": lambda: gzip.compress(rows) * 4000,
        "bzip2": lambda: bz2.compress(rows[:1 << 16]) * 20000,
        "zip": lambda: packed("zip", a=rows * 20),
        "many": lambda: packed("zip", **{f"{i}.gz": gzip.compress(rows) for i in range(20)}),
        "nested": lambda: gzip.compress(gzip.compress(rows) * 4000),
        "mat": lambda: mat(data=np.ones((1 << 20, 3))),
        "workbook": lambda: packed("zip", **{"xl/workbook.xml": "<a>" + "<a/>" * 3_000_000}),
    }[kind]()
    done = run("/usr/bin/time", "-f", "%M", OXO, "play", "--adversary", "market:part=all",
               *write(content), "--max-match-mib", 64, status=2)
    assert "--max-match-mib" in done.stderr
    # A sanitizer's own memory would be most of the peak.
    if not os.environ.get("OXO_SANITIZE"):
        assert int(done.stderr.split()[-1]) < 100 * 1024


def test_oxo_data_shows_the_reading_and_the_first_rounds(write):
    shown = run(OXO, "data", *write(MARKETS["one file a ticker"][0])[1::2], "--rounds", 2).stdout
    assert "played on the adjusted close in column 6 (Adj Close)" in shown
    assert [line.split() for line in shown.splitlines()[-3:]] == [["Date", *PRICES]] + [
        [f"{DAYS[i]:%F}", *map("{:.6f}".format, PRICES.iloc[i] / PRICES.iloc[i - 1])]
        for i in (1, 2)]
    shown = run(OXO, "data", FILES / "category.csv").stdout
    assert shown.startswith("read as a regression") and re.search("blue +red +tan.*target", shown)
    assert "missing=hold" in refusal(OXO, "data", write(with_cell(PRICES, np.nan))[1])

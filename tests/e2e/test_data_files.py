"""Files as people download them give the result of their clean twins, and so does our advice."""

import bz2
import csv
import gzip
import io
import lzma
import pathlib
import re
import subprocess
import tarfile
import zipfile

import numpy as np
import pandas
import pytest
import scipy.io

from support.programs import OXO, play, refusal, run

FILES = pathlib.Path(__file__).with_name("files")
with open(FILES / "cases.tsv") as table:
    CASES = list(csv.DictReader(table, delimiter="\t"))

RANDOM = np.random.default_rng(1)
DAYS = pandas.bdate_range("2024-01-02", periods=30, name="Date")
PRICES = pandas.DataFrame([40, 90, 15] * np.exp(RANDOM.normal(0, 0.02, (30, 3)).cumsum(axis=0)),
                          DAYS, ["AAA", "BRK.B", "LOW"]).round(2)
RETURNS = pandas.DataFrame(RANDOM.normal(0, 3, (30, 3)), DAYS,
                           ["Lo 30", "Med 40", "Hi 30"]).round(2)
EXAMPLES = pandas.DataFrame(RANDOM.normal(5, 2, (30, 3)), columns=["u", "v", "y"]).round(2)
COLOURS = np.resize(["red", "tan", "blue", "red"], 30)


def quotes(ticker):
    """A day opens near the last close. Dividends lift the close above the adjusted close."""
    random = np.random.default_rng(len(ticker))
    close = PRICES[ticker] / np.where(np.arange(30) < 15, 0.97, 1)
    start = close.shift(1).bfill() * np.exp(random.normal(0, 0.003, 30))
    return pandas.DataFrame({
        "Open": start, "High": np.maximum(start, close) * random.uniform(1.001, 1.01, 30),
        "Low": np.minimum(start, close) * random.uniform(0.99, 0.999, 30), "Close": close,
        "Adj Close": PRICES[ticker], "Volume": random.integers(1e5, 9e5, 30)}).round(2)


def plain(ticker):
    """Quotes whose close is the adjusted one."""
    frame = quotes(ticker)
    prices = frame[["Open", "High", "Low", "Close"]].mul(frame["Adj Close"] / frame.Close, axis=0)
    return prices.round(2).assign(Volume=frame.Volume)


def dated(frame, form):
    return frame.set_axis(frame.index.strftime(form))


def long_table(of=quotes):
    return pandas.concat({name: of(name) for name in PRICES}, names=["Ticker"]).reset_index()


def packed(kind, **members):
    out = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(name, data)
    else:
        with tarfile.open(fileobj=out, mode="w:gz") as archive:
            for name, data in members.items():
                info = tarfile.TarInfo(name)
                info.size = len(data)
                archive.addfile(info, io.BytesIO(data.encode()))
    return out.getvalue()


def mat(compress=True, **variables):
    out = io.BytesIO()
    scipy.io.savemat(out, variables, do_compression=compress)
    return out.getvalue()


def workbook(frame):
    """A sheet of notes, then the frame with shared strings and with dates as day numbers."""
    rows = "<row r='3'>" + "".join(
        f"<c r='{letter}3' t='s'><v>{i}</v></c>" for i, letter in enumerate("BCDE")) + "</row>"
    for day, values in frame.iterrows():
        cells = "".join(f"<c><v>{value}</v></c>" for value in values)
        serial = (day - pandas.Timestamp("1904-01-01")).days
        rows += f"<row><c r='B' s='1'><v>{serial}</v></c>{cells}</row>"
    strings = "".join(f"<si><r><t>{name[0]}</t></r><r><t>{name[1:]}</t></r></si>"
                      for name in ["Date", *frame])
    return packed("zip", **{
        "xl/workbook.xml": "<workbook><workbookPr date1904='1'/><sheets><sheet name='README' "
                           "r:id='a'/><sheet name='Daily' r:id='b'/></sheets></workbook>",
        "xl/_rels/workbook.xml.rels": "<R><L Id='a' Target='a.xml'/><L Id='b' Target='b.xml'/></R>",
        "xl/styles.xml": "<s><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></s>",
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        "xl/a.xml": "<w><sheetData><row><c t='str'><v>Notes</v></c></row></sheetData></w>",
        "xl/b.xml": f"<x:w><x:sheetData>{rows}</x:sheetData></x:w>"})


def french(separator):
    months = pandas.period_range("1990-01", periods=30, freq="M").strftime("%Y%m")
    text = ("This file was created by CMPT_ME_RETS using the 202401 CRSP database.\r\n"
            "Missing data are indicated by -99.99 or -999.\r\n\r\n")
    for title, labels, frame in (("Value Weight Returns -- Monthly", months, RETURNS),
                                 ("Annual", ["  1990", "  1991", "  1992"], 2 * RETURNS[:3])):
        text += f"\r\n  {title}\r\n      " + "".join(f"{separator}{n:>8}" for n in frame) + "\r\n"
        for label, values in zip(labels, frame.to_numpy()):
            text += label + "".join(f"{separator}{value:8.2f}" for value in values) + "\r\n"
    return text + "\r\nCopyright 2024 Nobody\r\n"


def with_cell(frame, value, row=7):
    frame = frame.copy()
    frame.iloc[row, 1] = value
    return frame


@pytest.fixture
def write(tmp_path):
    """Writes a frame, a text, bytes, or a dict of those by name. Returns the flags for them."""
    def flags(content, name="data"):
        if isinstance(content, dict):
            return [flag for name, one in content.items() for flag in flags(one, name)]
        if isinstance(content, pandas.DataFrame):
            content = content.to_csv(index=not isinstance(content.index, pandas.RangeIndex))
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ["--data", tmp_path / name]
    return flags


def outcome(spec, *flags):
    """What differs if a row, a column, or the order of either does."""
    result = play("--learner", "ogd", "--adversary", spec, *flags)
    return pytest.approx([result[key] for key in ("dim", "rounds", "learner_loss", "regret")]
                         + result["next_weights"], rel=1e-7, abs=1e-9)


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
    "workbook": (workbook(PRICES), PRICES),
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


HOLD = "market:missing=hold"
PERCENT = "market:values=percent"
GAPPED = with_cell(PRICES, np.nan)
LATE = long_table(lambda name: PRICES[name].rename("price").to_frame()[5 * (name == "LOW"):])
CLASSES = EXAMPLES.assign(y=COLOURS)
IS_RED = EXAMPLES.assign(y=(COLOURS == "red").astype(int))
COUNTED = EXAMPLES.assign(Lp=range(1, 31))[["Lp", *EXAMPLES]]
NUMBERED = PRICES.reset_index(drop=True)
MONTHS = PRICES[:6].set_axis(pandas.date_range("2024-01-02", periods=6, freq="32D", name="Date"))
# Each is a spec, a file, the advice that it must get, and the spec and the file of its twin.
ADVICE = [
    ("market", GAPPED, "missing=hold", "market", GAPPED.ffill()),
    ("market", LATE, "missing=drop", "market", PRICES[5:]),
    ("market", LATE, "missing=hold", "market", PRICES.assign(LOW=PRICES.LOW[5:]).bfill()),
    ("market", with_cell(PRICES, 0), "missing_code=0,missing=hold", HOLD, GAPPED),
    (PERCENT, with_cell(RETURNS, -99.99), "missing=hold", PERCENT, with_cell(RETURNS, 0)),
    (PERCENT + ",missing=hold", with_cell(RETURNS, -99), "missing_code=-99", PERCENT,
     with_cell(RETURNS, 0)),
    (PERCENT, with_cell(RETURNS, -99), "missing_code=none", "market:values=returns",
     with_cell(RETURNS, -99) / 100),
    ("market:values=returns", with_cell(RETURNS / 100, -5), "missing_code=-5,missing=hold",
     PERCENT, with_cell(RETURNS, 0)),
    ("market", RETURNS, "values=percent", "market", RETURNS / 100),
    ("market:values=returns", RETURNS, "values=percent", "market", RETURNS / 100),
    ("market:values=returns", (RETURNS / 8).round(3), "values=percent", "market",
     (RETURNS / 8).round(3) / 100),
    ("market", np.log1p(RETURNS / 100).add_prefix("log "), "values=log-returns", PERCENT, RETURNS),
    ("market", (RETURNS / 100).add_suffix(" %"), "values=returns", PERCENT, RETURNS),
    ("market", (PRICES / PRICES.iloc[0])[:3], "values=prices", "market:values=prices", PRICES[:3]),
    ("market", "A,B\n1.01,1.02\n1.01,1.02\n", "values=relatives", PERCENT, "A,B\n1,2\n1,2\n"),
    ("market", (PRICES / PRICES.iloc[0])[1:], "start_price=1", "market", PRICES),
    ("market", PRICES.sample(frac=1, random_state=1), "order=by-date", "market", PRICES),
    ("market", NUMBERED[::-1].to_csv(), "order=newest-first", "market", PRICES),
    ("market:values=prices", "Date,A\n01/02/2024,1\n02/01/2024,2\n", "order=oldest-first",
     "market:values=prices", "A\n1\n2\n"),
    ("market:missing=hold,values=prices",
     {"a": dated(MONTHS[["AAA"]], "%m/%d/%Y"), "b": MONTHS[["LOW"]]}, "dates=month-first",
     "market:values=prices", MONTHS[["AAA", "LOW"]]),
    ("market", PRICES.round(0).mul(100).astype(int).applymap("{:,}".format).to_csv(sep=";"),
     "decimal=point", "market", PRICES.round(0)),
    ("market", (PRICES + 0.001).to_csv(sep=";", decimal=",", float_format="%.3f"), "decimal=comma",
     "market", PRICES + 0.001),
    ("market", NUMBERED.set_axis([7203, 6758, 9984], axis=1), "header=yes", "market", PRICES),
    ("market", NUMBERED.assign(n=range(0, 90, 3))[["n", *PRICES]], "index=1", "market", PRICES),
    ("market", PRICES.assign(mood=COLOURS), "skip=5", "market", PRICES),
    ("market", NUMBERED.T.add_prefix("d"), "assets=rows", "market", PRICES),
    ("market", LATE.assign(size=1.5)[:60], "columns=3", "market", PRICES[["AAA", "BRK.B"]]),
    ("market", ONE.assign(Symbol=["OLD"] * 9 + ["NEW"] * 21), "skip=3", "market", ONE),
    ("market:values=prices", plain("AAA").iloc[:12, :4].to_csv(header=False), "columns=5",
     "market:values=prices", ONE[:12]),
    ("market", packed("zip", a=CLEAN, b=GAPPED.to_csv()), "part=a", "market", PRICES),
    ("market", packed("tar", **{name: quotes(name).to_csv() for name in PRICES}), "part=all",
     "market", PRICES),
    ("market", mat(close=PRICES.to_numpy(), volume=np.ones((30, 3))), "part=close", "market",
     PRICES),
    (PERCENT, french(","), "table=2", PERCENT, 2 * RETURNS[:3]),
    ("regression", COUNTED, "skip=1", "regression", EXAMPLES),
    ("regression", COUNTED, "index=none", "regression", COUNTED.rename(columns={"Lp": "day"})),
    ("regression", EXAMPLES.assign(code=[f"k{i}" for i in range(30)])[["u", "code", "v", "y"]],
     "skip=2", "regression", EXAMPLES),
    ("regression", EXAMPLES[["y", "u", "v"]], "target=1", "regression", EXAMPLES),
    ("regression", with_cell(EXAMPLES, np.nan), "missing=drop", "regression",
     EXAMPLES.drop(7).reset_index(drop=True)),
    ("regression", with_cell(EXAMPLES, np.nan), "missing=hold", "regression",
     with_cell(EXAMPLES, np.nan).ffill()),
    ("regression", with_cell(EXAMPLES, -999), "missing_code=-999,missing=drop",
     "regression:missing=drop", with_cell(EXAMPLES, np.nan)),
    ("regression", CLASSES, "positive=red", "regression", IS_RED),
    ("regression:loss=hinge", CLASSES, "positive=red", "regression:loss=hinge", IS_RED),
    ("regression:loss=logistic", EXAMPLES.assign(y=np.resize([3, 1, 2, 3], 30)), "positive=3",
     "regression:loss=logistic", IS_RED),
]


@pytest.mark.parametrize("spec, content, advice, twin_spec, twin", ADVICE,
                         ids=[f"{i}-{row[2]}" for i, row in enumerate(ADVICE)])
def test_following_the_advice_gives_the_twins_result(write, spec, content, advice, twin_spec, twin):
    data = write(content)
    said = run(OXO, "play", "--learner", "ogd", "--adversary", spec, *data, status=None).stderr
    assert re.search(re.escape(advice) + r"\b", said), said
    spec = re.sub(rf"[:,]{advice.split('=')[0]}=\w+$", "", spec)
    assert outcome(joined(spec, advice), *data).expected == outcome(twin_spec, *write(twin, "twin"))


@pytest.mark.parametrize("spec", ["regression", "regression:loss=logistic"])
def test_a_target_of_three_classes_is_never_advised_away(write, spec):
    message = refusal(OXO, "play", "--adversary", spec, *write(CLASSES))
    assert "third class" in message and not re.search("skip=|target=", message)


def saved(save, *arguments, **options):
    out = io.BytesIO()
    save(out, *arguments, **options)
    return out.getvalue()


@pytest.mark.parametrize("name, content", [
    ("NumPy", saved(np.save, EXAMPLES.to_numpy())),
    ("NumPy", saved(np.savez, X=EXAMPLES[["u", "v"]], y=EXAMPLES.y)),
    ("JSON", EXAMPLES.to_json(orient="records")),
    ("JSON", EXAMPLES.to_json(orient="records", lines=True)),
    ("Vowpal", "".join(f"{y} 'tag|f u:{u} |g v:{v}\n" for _, u, v, y in ROWS)),
    ("pickle", saved(EXAMPLES.to_pickle)),
], ids=["npy", "npz", "json", "lines", "vw", "pickle"])
def test_a_format_that_is_not_read_is_named_with_a_line_that_converts_it(write, tmp_path, name,
                                                                         content):
    message = refusal(OXO, "play", "--adversary", "regression", *write(content, "it's $HOME"))
    assert name in message
    subprocess.run("/usr/bin/" + message.split("convert it with: ")[1], shell=True, check=True,
                   cwd=tmp_path)
    assert outcome("regression", "--data", tmp_path / "data.csv").expected == outcome(
        "regression", *write(EXAMPLES, "twin"))


@pytest.mark.parametrize("cause, content", [
    ("Parquet.*read_parquet", b"PAR1\x15\x04"),
    ("R data.*Rscript", gzip.compress(b"RDX3\nX\n\0\0\0\3")),
    ("R data.*readRDS", gzip.compress(b"X\n\0\0\0\3\0\4")),
    ("web page", "<!DOCTYPE html>\n<html>1,2"),
    ("cut short", gzip.compress(CLEAN.encode())[:-20]),
    ("damaged", gzip.compress(CLEAN.encode(), 0).replace(b"2024-01-05,", b"2024-01-06,")),
    ("cut short", lzma.compress(CLEAN.encode())[:-50]),
    ("cut short", mat(data=PRICES.to_numpy())[:-9]),
    ("repeats line 2", pandas.concat([LATE[:1], LATE]).to_csv(index=False)),
    ("'aaa' is written 'AAA'", LATE.to_csv(index=False).replace("AAA", "aaa", 1)),
    ("repeats line 6", "@relation r\n@attribute d date\n@attribute ticker string\n"
                       "@attribute p real\n@data\n" + "2024-01-02,?,1.5\n" * 2),
    ("b: .*has none", {"a": PRICES, "b": NUMBERED}),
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
    assert "--max-match-mib" in done.stderr and int(done.stderr.split()[-1]) < 100 * 1024


def test_oxo_data_shows_the_reading_and_the_first_rounds(write):
    shown = run(OXO, "data", *write(MARKETS["one file a ticker"][0])[1::2], "--rounds", 2).stdout
    assert "played on the adjusted close in column 6 (Adj Close)" in shown
    assert [line.split() for line in shown.splitlines()[-3:]] == [["Date", *PRICES]] + [
        [f"{DAYS[i]:%F}", *map("{:.6f}".format, PRICES.iloc[i] / PRICES.iloc[i - 1])]
        for i in (1, 2)]
    shown = run(OXO, "data", FILES / "category.csv").stdout
    assert shown.startswith("read as a regression") and re.search("blue +red +tan.*target", shown)
    assert "missing=hold" in refusal(OXO, "data", write(GAPPED)[1])

"""Files that draw advice from the data readers, each with a clean twin."""

import dataclasses
import gzip
import re
import typing

import numpy as np
import pandas

from support.data_files import (COLOURS, DAYS, EXAMPLES, LATE, PRICES, RETURNS, dated, french, mat,
                                packed, plain, quotes, with_cell, workbook)


@dataclasses.dataclass(frozen=True)
class Choice:
    """Advice that leaves a value to the user: text, a pattern whose group finds it in the message,
    or None to leave the option or flag out."""
    name: str
    value: typing.Any


@dataclasses.dataclass(eq=False)
class Case:
    spec: str
    # As write_data takes it, or a function that makes it.
    content: typing.Any
    # A Choice, or how the advice starts; the rest of it is then taken from the message.
    advice: str | Choice
    twin: typing.Any
    # By default, the adversary's name alone.
    twin_spec: str = ""
    flags: dict = dataclasses.field(default_factory=dict)
    command: str = "play"
    # The advice that comes once the first is followed.
    then: str = ""


HOLD, PERCENT, AS_PRICES = "market:missing=hold", "market:values=percent", "market:values=prices"
RELATIVES, HINGE = "market:values=relatives", "regression:loss=hinge"
ONE, TWO, NUMBERED = PRICES[["AAA"]], PRICES[["AAA", "BRK.B"]], PRICES.reset_index(drop=True)
CLEAN, GAPPED, FRACTIONS = PRICES.to_csv(), with_cell(PRICES, np.nan), RETURNS / 100
MONTHS = PRICES[:6].set_axis(pandas.date_range("2024-01-02", periods=6, freq="32D", name="Date"))
RISING = pandas.DataFrame({"A": np.linspace(-0.01, 0.05, 30), "B": np.linspace(0.04, -0.02, 30)})
CANDLES = plain("AAA").iloc[:12, :4]
WHOLE = NUMBERED.assign(n=range(10, 100, 3))[["n", *PRICES]]
TICKERS = NUMBERED.set_axis([7203, 6758, 9984], axis=1)
IN_THOUSANDS = PRICES.round(0).mul(100).astype(int).applymap("{:,}".format).to_csv(sep=";")
SIDEWAYS = pandas.DataFrame(np.outer([1, 1.1, 1.05], range(10, 16)) + 0.5, ["MON", "TUES", "WEDS"],
                            [*"ABCDEF"])
TWO_DAYS = "Date,A,B\n01/02/2024,1,1\n02/01/2024,2,1\n"
SHUFFLED = "Date,A,B\n02/02/2024,2,1\n01/03/2024,1,1\n03/01/2024,5,1\n"
IN_SPANISH = dated(PRICES, "día %j de %Y")

VALUES = [
    Case("market", RETURNS, "values=percent", FRACTIONS),
    Case(AS_PRICES, FRACTIONS, "values=returns", RETURNS, PERCENT),
    Case("market:values=returns", RETURNS, "values=percent", FRACTIONS),
    Case("market:values=returns", (RETURNS / 8).round(3).clip(-0.9), "values=percent",
         (RETURNS / 8).round(3).clip(-0.9) / 100),
    Case("market", (RETURNS / 60).round(2), "values=percent", (RETURNS / 60).round(2) / 100),
    Case("market", np.log1p(FRACTIONS), Choice("values=", "log-returns"), FRACTIONS),
    Case("market", np.log1p(FRACTIONS).add_prefix("log "), "values=log-returns", FRACTIONS),
    Case("market", FRACTIONS.add_prefix("log "), "values=returns", FRACTIONS),
    Case("market", FRACTIONS.add_suffix(" %"), "values=returns", FRACTIONS),
    Case("market", RETURNS.add_suffix(" %"), "values=percent", FRACTIONS),
    Case("market", RISING, "values=returns", RISING + 1, RELATIVES),
    Case("market", (PRICES / PRICES.iloc[0])[:3], "values=prices", PRICES[:3], AS_PRICES),
    Case("market", "A,B\n1.01,1.02\n1.01,1.02\n", "values=relatives", "A,B\n1,2\n1,2\n", PERCENT),
    Case("market", FRACTIONS.abs() + 0.001, "values=returns", RETURNS.abs() + 0.1, PERCENT),
    Case("market", (PRICES / PRICES.iloc[0])[1:], "start_price=", PRICES),
    Case(PERCENT + ",start_price=1", RETURNS, Choice("start_price=", None), FRACTIONS),
    Case(RELATIVES + ",start_price=1", (PRICES / PRICES.iloc[0])[1:], Choice("values=", None),
         PRICES),
]

MISSING = [
    Case("market", GAPPED, "missing=hold", GAPPED.ffill()),
    Case("market", LATE, "missing=drop", PRICES[5:]),
    Case("market", LATE, "missing=hold", PRICES.assign(LOW=PRICES.LOW[5:]).bfill()),
    Case("market", with_cell(PRICES, 0), "missing_code=", GAPPED.ffill()),
    Case("market:values=returns", with_cell(FRACTIONS, -5), "missing_code=",
         with_cell(FRACTIONS, 0)),
    Case(PERCENT, with_cell(RETURNS, -99.99), "missing=hold", with_cell(FRACTIONS, 0)),
    Case(PERCENT + ",missing=hold", with_cell(RETURNS, -99), "missing_code=-",
         with_cell(FRACTIONS, 0)),
    Case(PERCENT, with_cell(RETURNS, -99), "missing_code=none", with_cell(FRACTIONS, -0.99)),
    Case(HOLD + ",missing_code=zero", with_cell(PRICES, 0), Choice("missing_code=", 0),
         GAPPED.ffill()),
    Case("market:missing=drop", with_cell(FRACTIONS, np.nan), "missing=hold",
         with_cell(FRACTIONS, 0)),
    Case("market", PRICES.assign(CYP="N/A", EEK="N/A"), "skip=", PRICES),
    Case("regression", with_cell(EXAMPLES, np.nan), "missing=drop",
         EXAMPLES.drop(7).reset_index(drop=True)),
    Case("regression", with_cell(EXAMPLES, np.nan), "missing=hold",
         with_cell(EXAMPLES, np.nan).ffill()),
    Case("regression:missing=hold", with_cell(EXAMPLES, np.nan, 0), "missing=drop", EXAMPLES[1:]),
    Case("regression", with_cell(EXAMPLES, -999), "missing_code=",
         EXAMPLES.drop(7).reset_index(drop=True)),
    Case("regression", EXAMPLES.assign(w=np.nan)[["u", "w", "v", "y"]], "skip=", EXAMPLES),
]

ORDER = [
    Case("market", PRICES.sample(frac=1, random_state=1), "order=by-date", PRICES),
    Case("market", NUMBERED[::-1].to_csv(), "order=newest-first", PRICES),
    Case("market", PRICES.set_axis(range(30, 0, -1)).to_csv(), "order=oldest-first", PRICES),
    Case("market", IN_SPANISH[::-1], "order=newest-first", PRICES),
    Case(AS_PRICES, TWO_DAYS, "order=oldest-first", "A,B\n2,1\n", RELATIVES),
    Case(AS_PRICES, TWO_DAYS, "order=newest-first", "A,B\n0.5,1\n", RELATIVES),
    Case(AS_PRICES + ",order=by-date", SHUFFLED, "dates=month-first", "A,B\n2,1\n2.5,1\n",
         RELATIVES),
    Case(AS_PRICES + ",order=by-date", SHUFFLED, "dates=day-first", "A,B\n0.4,1\n0.5,1\n",
         RELATIVES),
    Case("market:order=by-date", NUMBERED, Choice("order=by-date", None), PRICES),
    *(Case(AS_PRICES, {"a": dated(MONTHS[["AAA"]], form), "b": MONTHS[["LOW"]]}, advice,
           MONTHS[["AAA", "LOW"]], AS_PRICES)
      for form, advice in (("%m/%d/%Y", "dates=month-first"), ("%d/%m/%Y", "dates=day-first"))),
]

LAYOUT = [
    Case("market", IN_THOUSANDS, "decimal=point", PRICES.round(0)),
    Case("market", (PRICES + 0.001).to_csv(sep=";", decimal=",", float_format="%.3f"),
         "decimal=comma", PRICES + 0.001),
    Case("market:decimal=point", PRICES.to_csv(sep=";", decimal=","), "decimal=", PRICES),
    Case("market:decimal=comma", PRICES.to_csv(sep=";"), "decimal=", PRICES),
    Case(AS_PRICES, "10,5\n11,25\n12,5\n", "decimal=comma", "A\n10.5\n11.25\n12.5\n", AS_PRICES),
    Case(AS_PRICES, "10,5\n11,25\n9,5\n", "decimal=point", "A,B\n10,5\n11,25\n9,5\n", AS_PRICES),
    Case("market", TICKERS, "header=yes", PRICES),
    Case(AS_PRICES, TICKERS, "header=no", "A,B,C\n" + TICKERS.to_csv(index=False), AS_PRICES),
    Case("market", NUMBERED.T.add_prefix("d"), "assets=rows", PRICES),
    Case(AS_PRICES, SIDEWAYS, "assets=columns", SIDEWAYS.reset_index(drop=True), AS_PRICES),
    Case(PERCENT, french(","), "table=", 2 * RETURNS[:3], PERCENT),
    Case("market:table=2", PRICES, Choice("table=", re.compile(r"has (\d+)")), PRICES),
]

COLUMNS = [
    Case("market", WHOLE, "index=1", PRICES),
    Case("market", WHOLE, "index=none", WHOLE.assign(n=WHOLE.n / 7)),
    Case("market", PRICES.assign(mood=COLOURS), "skip=", PRICES),
    Case("market:skip=LOW", PRICES.assign(mood=COLOURS), "skip=", TWO),
    Case("market", ONE.assign(Symbol=["OLD"] * 9 + ["NEW"] * 21), "skip=", ONE),
    Case("market", LATE[:60].assign(Date=[*range(30)] * 2).rename(columns={"Date": "k"}),
         Choice("index=", "k"), TWO),
    Case("market", LATE.assign(size=1.5)[:60][["Ticker", "Date", "size", "price"]], "columns=",
         TWO),
    Case("market", LATE.rename(columns={"price": "prccd"}).assign(iid=1)[:60][
        ["Ticker", "iid", "Date", "prccd"]], "columns=", TWO),
    Case(AS_PRICES, CANDLES.to_csv(header=False), "columns=5", ONE[:12], AS_PRICES),
    Case(AS_PRICES, CANDLES.to_csv(header=False), "columns=2", CANDLES,
         AS_PRICES + ",columns=Open+High+Low+Close"),
    Case("market", plain("AAA").add_prefix("Bid ").join(plain("LOW").add_prefix("Ask ")),
         "columns=", ONE),
    Case("market", ONE.set_axis(["Bid"], axis=1).assign(Ask=ONE.AAA + 0.02), "columns=", ONE),
    Case("market", plain("AAA")[["Open", "High", "Low"]].assign(Mid=PRICES.LOW),
         Choice("columns=", "Mid"), PRICES[["LOW"]]),
    Case("market", ONE.set_axis(["Close"], axis=1).assign(MA=ONE.AAA.ewm(5).mean()), "columns=",
         ONE),
    Case("market:columns=IBM", PRICES, Choice("columns=", re.compile(r"a name \(Date, (\w+)")),
         ONE),
    Case("market", PRICES, Choice("columns=", "AAA+BRK.B"), TWO, flags={"--dim": 2}),
    Case("market", PRICES, Choice("--dim", None), PRICES, flags={"--dim": 2}),
]

CLASSES, IS_RED = EXAMPLES.assign(y=COLOURS), EXAMPLES.assign(y=(COLOURS == "red").astype(int))
COUNTED = EXAMPLES.assign(Lp=range(1, 31))[["Lp", *EXAMPLES]]
SPREAD = pandas.get_dummies(COLOURS).astype(int).join(EXAMPLES[["u", "v"]])
NAMES = [f"k{i}" for i in range(30)]
LIBSVM = "".join(f"{y} 1:{u} 2:{v}\n" for u, v, y in EXAMPLES.to_numpy())

TARGETS = [
    Case("regression", COUNTED, "skip=", EXAMPLES),
    Case("regression", COUNTED, "index=none", COUNTED.rename(columns={"Lp": "day"})),
    Case("regression", EXAMPLES.assign(code=NAMES)[["u", "code", "v", "y"]], "skip=", EXAMPLES),
    Case("regression", EXAMPLES.set_axis(842302 + np.arange(30) ** 3).to_csv(header=False), "skip=",
         EXAMPLES),
    Case("regression", EXAMPLES[["y", "u", "v"]], "target=", EXAMPLES),
    Case("regression", EXAMPLES.assign(car=NAMES), Choice("target=", "y"), EXAMPLES, then="skip="),
    Case("regression:target=y", EXAMPLES.set_axis(["y", "v", "y"], axis=1), Choice("target=", 3),
         EXAMPLES),
    Case("regression:target=y,index=y", EXAMPLES, Choice("index=", None), EXAMPLES),
    Case("regression:target=Lp,index=Lp", COUNTED, Choice("target=", None), EXAMPLES),
    Case("regression", CLASSES, "positive=", IS_RED),
    Case(HINGE, CLASSES, "positive=", IS_RED, HINGE),
    Case(HINGE, CLASSES.replace("red", "red, dark"), "positive=",
         EXAMPLES.assign(y=(COLOURS == "tan").astype(int)), HINGE),
    Case(HINGE, EXAMPLES.assign(y=np.resize([3, 1, 2, 3], 30)), "positive=", IS_RED, HINGE),
    Case(HINGE + ",positive=pink", CLASSES, Choice("positive=", re.compile(r"has \w+, (\w+)")),
         IS_RED, HINGE),
    Case(HINGE, EXAMPLES, "loss=squared", EXAMPLES),
    *(Case(f"regression:{name}1", LIBSVM, Choice(name, None), EXAMPLES)
      for name in ("target=", "columns=", "skip=", "index=")),
]

FEATURES, TARGET = EXAMPLES[["u", "v"]].to_numpy(), EXAMPLES.y.to_numpy()

PARTS = [
    Case("market", packed("zip", a=CLEAN, b=GAPPED.to_csv()), "part=a", PRICES),
    Case("market", packed("zip", **{"Acme, Inc.csv": CLEAN, "b": "x"}), "part=1", PRICES),
    Case("market:part=c", packed("zip", **{"a+b": CLEAN, "b": "x"}), "part=a", PRICES),
    Case("market", packed("tar", **{name: quotes(name).to_csv() for name in PRICES}), "part=all",
         PRICES),
    Case("market", mat(volume=np.ones((30, 3)), close=PRICES.to_numpy()), "part=", PRICES),
    Case("regression", mat(y=TARGET, X=FEATURES), "part=", EXAMPLES),
    Case("regression", mat(data=FEATURES, label=TARGET), "part=", EXAMPLES),
    Case("regression:part=X+t", mat(X=FEATURES, t=TARGET[:9], y=TARGET), Choice("part=", "X+y"),
         EXAMPLES),
    Case("market:part=Weekly", workbook(Daily=PRICES), "part=", PRICES),
    Case("market", workbook(Old=PRICES[:20], New=PRICES),
         Choice("part=", re.compile(r"another: README, (\w+)")), PRICES),
    Case("market:part=a", PRICES, Choice("part=", None), PRICES),
]


def past_limit(flag, low, high, content, width=2):
    """A market whose assets' relatives are 1, 2, 1, 2 and so on, of which 9 days are played."""
    return Case(RELATIVES, content, Choice(flag, high), ones_and_twos(9, width).rename(
        columns="A{}".format), RELATIVES, {"--rounds": 9, flag: low})


def ones_and_twos(rows, width=2):
    return pandas.DataFrame(np.tile(np.resize(np.int8([1, 2]), width), (rows, 1)))


def daily(rows, width=2):
    days = pandas.date_range("1950-01-01", periods=rows, name="Date")
    return ones_and_twos(rows, width).add_prefix("A").set_axis(days)


SPARSE = "regression:scale=sparse"

LIMITS = [
    *(past_limit("--max-match-mib", 4, 64, *rest) for rest in (
        [lambda: "A,B\n" + "1,2\n" * 300_000],
        [lambda: gzip.compress(b"A,B\n" + b"1,2\n" * 300_000, 1)],
        [lambda: "A,B\n" + "1,2\n" * 200_000],
        [lambda: daily(25_000)],
        [lambda: {"a": daily(3000, 50), "b": daily(3000, 50)}, 100],
        [lambda: mat(False, data=ones_and_twos(200_000).to_numpy())],
        [lambda: workbook(Daily=daily(4500))])),
    past_limit("--max-dim", 2, 80, daily(9, 80), 80),
    past_limit("--max-dim", 2, 80, mat(data=ones_and_twos(9, 80).to_numpy()), 80),
    past_limit("--max-dim", 2, 9000, lambda: "A," + "B" * 1_100_000 + "\n1,2" * 9),
    past_limit("--max-rounds", 9, 20_000_000, lambda: "A\n" + "1\n" * 10_000_200, 1),
    Case("regression", CLASSES[["y", "u", "v"]].set_axis([*"cuy"], axis=1), Choice("--max-dim", 4),
         SPREAD, flags={"--max-dim": 2}),
    Case("regression", LIBSVM.replace(" 2:", " 9000:"), Choice("--max-match-mib", 64),
         LIBSVM.replace(" 1:", " 0:").replace(" 2:", " 8999:"), flags={"--max-match-mib": 4}),
    Case("regression:scale=standard", LIBSVM, "scale=sparse", EXAMPLES, SPARSE, {"--max-dim": 1}),
    Case("regression:missing_code=9", LIBSVM, Choice("missing_code=", None), EXAMPLES, SPARSE,
         {"--max-dim": 1}),
]

LATE_START = EXAMPLES.assign(u=EXAMPLES.u[3:], v=EXAMPLES.v[3:]).fillna(0)
UNSCALED = "regression:scale=none"

COMMANDS = [
    Case("market", PRICES, Choice("--rounds", re.compile(r"has (\d+)")), PRICES,
         flags={"--rounds": 99}),
    Case(UNSCALED, LATE_START, Choice("--rounds", 9), LATE_START[:9], UNSCALED, {"--rounds": 2}),
    Case("market:lipschitz=1", PRICES, Choice("lipschitz=", re.compile(r"least (\S+)")), PRICES),
    Case(AS_PRICES, PRICES, Choice("--data", "data"), PRICES, flags={"--data": None}),
    Case("market", PRICES, Choice("--decisions", "weights"), PRICES, flags={"--decisions": "data"}),
    Case("", NUMBERED, Choice("--adversary", re.compile(r"--adversary (\w+)")), NUMBERED,
         "regression", command="data"),
    Case("", CLASSES[["y", "u", "v"]].set_axis(DAYS).set_axis([*"cuy"], axis=1),
         Choice("--adversary", re.compile(r"--adversary (\w+)")), SPREAD, "regression",
         command="data"),
    Case("market", LIBSVM, Choice("--adversary", re.compile(r"--adversary (\w+)")), EXAMPLES,
         "regression"),
    Case("chaser", PRICES, Choice("--adversary", re.compile(r"choose (\w+)")), PRICES, "market",
         command="data"),
]

CASES = VALUES + MISSING + ORDER + LAYOUT + COLUMNS + TARGETS + PARTS + LIMITS + COMMANDS

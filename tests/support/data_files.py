"""Clean tables of prices and examples, and ways to write them as providers do."""

import io
import tarfile
import zipfile

import numpy as np
import pandas
import scipy.io

CLOSE = {"rel": 1e-7, "abs": 1e-9}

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


# One asset is listed five days late.
LATE = long_table(lambda name: PRICES[name].rename("price").to_frame()[5 * (name == "LOW"):])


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


def workbook(**frames):
    """A sheet of notes, then each frame with shared strings and with dates as day numbers."""
    sheets = {"README": "<row><c t='str'><v>Notes</v></c></row>"}
    names = []
    for title, frame in frames.items():
        rows = ["<row r='3'>" + "".join(f"<c r='{letter}3' t='s'><v>{len(names) + i}</v></c>"
                                        for i, letter in enumerate("BCDE"[:1 + frame.shape[1]]))]
        serials = (frame.index - pandas.Timestamp("1904-01-01")).days
        for serial, values in zip(serials, frame.values):
            cells = "".join(f"<c><v>{value}</v></c>" for value in values)
            rows.append(f"<row><c r='B' s='1'><v>{serial}</v></c>{cells}")
        sheets[title] = "</row>".join(rows) + "</row>"
        names += ["Date", *frame]
    strings = "".join(f"<si><r><t>{name[0]}</t></r><r><t>{name[1:]}</t></r></si>" for name in names)
    listed = "".join(f"<sheet name='{title}' r:id='{title}'/>" for title in sheets)
    links = "".join(f"<L Id='{title}' Target='{title}.xml'/>" for title in sheets)
    return packed("zip", **{
        "xl/workbook.xml": f"<w><workbookPr date1904='1'/><sheets>{listed}</sheets></w>",
        "xl/_rels/workbook.xml.rels": f"<R>{links}</R>",
        "xl/styles.xml": "<s><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></s>",
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        **{f"xl/{title}.xml": f"<x:w><x:sheetData>{rows}</x:sheetData></x:w>"
           for title, rows in sheets.items()}})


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


def write_data(folder, content, name="data"):
    """Writes a frame, a text, bytes, or a dict of those by name. Returns the flags for them."""
    if isinstance(content, dict):
        return [flag for name, one in content.items() for flag in write_data(folder, one, name)]
    if isinstance(content, pandas.DataFrame):
        content = content.to_csv(index=not isinstance(content.index, pandas.RangeIndex))
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return ["--data", folder / name]


def figures(result):
    """What differs in a match's result if a row, a column, or the order of either does."""
    return [result[key] for key in ("dim", "rounds", "learner_loss", "regret")] + result[
        "next_weights"]

"""Whoever follows a data reader's advice, as it is printed, gets the result of a clean file."""

import functools
import gzip
import json
import os
import pathlib
import re
import shutil
import sys

import h5py
import numpy as np
import pandas
import pytest

from support.advice import messages_in, reader_messages
from support.advice_cases import CASES, FEATURES, TARGET, Choice
from support.data_files import CLOSE, EXAMPLES, PRICES, figures, write_data
from support.programs import BUILD, OXO, run

FILES = pathlib.Path(__file__).with_name("files")
ARROW_PYTHON = BUILD / "pyarrow" / "bin" / "python3"
TWINS = {}
# These repeat an option that the user gave, or are a piece of other messages.
ECHOES = {"values={}": "values=", "start_price={}": "start_price=", "skip={}{}{}": "skip=",
          "missing=drop would lose": "missing=drop", "scale=standard": "scale=standard",
          "divided by its largest size": "scale=sparse"}
# No file draws this one. SparseMatrix.RaisingTheLimitThatItNamesLetsItIn, of data_test, follows it.
IN_PROCESS = "{} features are past the {} that a match's memory holds (--max-match-mib)"


def oxo(folder, flags, command="play", status=0):
    """A flag's value is None for none, and a list where it is repeated."""
    words = ["--json", "--learner", "ogd"] if command == "play" else []
    for flag, values in flags.items():
        for value in values if isinstance(values, list) else [values]:
            if value not in (None, ""):
                words += [value] if (command, flag) == ("data", "--data") else [flag, value]
    return run(OXO, command, *words, status=status, cwd=folder)


def outcome(folder, flags):
    return figures(json.loads(oxo(folder, flags).stdout))


def twins_outcome(folder, spec, twin):
    flags = {"--adversary": spec, "--data": write_data(folder, twin, "twin")[1::2]}
    key = spec, (folder / "twin").read_bytes()
    if key not in TWINS:
        TWINS[key] = pytest.approx(outcome(folder, flags), **CLOSE)
    return TWINS[key]


def changes_advised(advice, said):
    """The options, as "key=value", and the flags, each with its new value or None."""
    if not isinstance(advice, Choice):
        found = re.search(rf"\b{re.escape(advice)}[^\s;)]*", said)
        assert found, said
        return {option: option.split("=", 1)[1] for option in found[0].rstrip(",").split(",")}
    value = advice.value
    if isinstance(value, re.Pattern):
        assert value.search(said), said
        value = value.search(said)[1]
    return {advice.name: value}


def changed(flags, changes):
    name, _, options = flags["--adversary"].partition(":")
    spec = dict(option.split("=", 1) for option in options.split(",") if option)
    spec |= {key.split("=")[0]: value for key, value in changes.items() if "=" in key}
    options = ",".join(f"{key}={value}" for key, value in spec.items() if value is not None)
    return flags | {"--adversary": name + ":" * bool(options) + options} | {
        flag: value for flag, value in changes.items() if "=" not in flag}


@pytest.fixture(scope="module")
def provoke(tmp_path_factory):
    """Runs a case once: its folder, its flags, the finished command and what that advises."""
    @functools.cache
    def once(case):
        folder = tmp_path_factory.mktemp("advice")
        data = write_data(folder, case.content() if callable(case.content) else case.content)
        flags = {"--adversary": case.spec, "--data": [path.name for path in data[1::2]],
                 **case.flags}
        done = oxo(folder, flags, case.command, status=None)
        said = done.stderr if case.command == "play" else done.stdout + done.stderr
        return folder, flags, done, said, changes_advised(case.advice, said)
    return once


@pytest.mark.parametrize("case", CASES, ids=lambda case: getattr(case.advice, "name", case.advice))
def test_following_the_advice_gives_the_twins_result(provoke, case):
    folder, flags, done, said, changes = provoke(case)
    twin = twins_outcome(folder, case.twin_spec or case.spec.split(":")[0], case.twin)
    flags = changed(flags, changes)
    if case.then:
        flags = changed(flags, changes_advised(case.then, oxo(folder, flags, status=2).stderr))
    assert outcome(folder, flags) == twin, said
    if done.returncode != 2 and case.command == "play":
        assert figures(json.loads(done.stdout)) != twin, "the advice makes no difference"


def with_r(call):
    def save(path):
        PRICES.to_csv(path)
        run("Rscript", "-e", f"f=commandArgs(TRUE); x=read.csv(f); {call}", path)
    return save


def copy_of(name):
    return functools.partial(shutil.copy, FILES / name)


def with_arrow(frame, call, signature):
    """Without pyarrow, the file is only the start of one."""
    def write(path):
        if not ARROW_PYTHON.exists():
            return path.write_bytes(signature)
        frame.to_csv(path)
        run(ARROW_PYTHON, "-c", "import sys, pandas; f = sys.argv[1]; "
            f"pandas.read_csv(f, index_col=0, float_precision='round_trip').{call}", path)
    return write


def with_numpy(save, *arrays, **named):
    def write(path):
        with open(path, "wb") as file:
            save(file, *arrays, **named)
    return write


def mat_7_3(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["X"], file["y"] = FEATURES.T, TARGET[None]
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def vowpal(line, frame=EXAMPLES):
    return lambda path: path.write_text("".join(line.format(*row) for row in frame.to_numpy()))


WHOLE = (10 * EXAMPLES).round().astype(int).clip(10, 99)
BACKWARDS = PRICES[::-1]
WORKBOOK = pandas.read_csv(FILES / "workbook.twin.csv", index_col=0, parse_dates=True)
# For each, its name in the message, what writes such a file, and its twin.
FORMATS = {
    "npy": ("NumPy", with_numpy(np.save, WHOLE.to_numpy()), WHOLE),
    "npz of one": ("NumPy", with_numpy(np.savez, BACKWARDS.to_records()), PRICES),
    "npz": ("NumPy", with_numpy(np.savez, y=TARGET, X=FEATURES), EXAMPLES),
    **{f"json, {orient}": ("JSON", functools.partial(BACKWARDS.to_json, orient=orient), PRICES)
       for orient in ("columns", "index", "split", "table")},
    "json, records": ("JSON", lambda path: EXAMPLES.to_json(path, orient="records"), EXAMPLES),
    "json, values": ("JSON", lambda path: WHOLE.to_json(path, orient="values"), WHOLE),
    "json, lines": ("JSON", lambda path: EXAMPLES.to_json(path, orient="records", lines=True),
                    EXAMPLES),
    "json, packed": ("JSON", lambda path: path.write_bytes(gzip.compress(
        EXAMPLES.to_json(orient="records").encode())), EXAMPLES),
    "vw": ("Vowpal", vowpal("{2} 'tag|f u:{0} |g v:{1}\n"), EXAMPLES),
    "vw, numbered": ("Vowpal", vowpal("{2}| 10:{0} 12:{1}\n", WHOLE), WHOLE),
    "pickle": ("pickle", BACKWARDS.to_pickle, PRICES),
    "hdf5": ("HDF5", lambda path: BACKWARDS.to_hdf(path, "prices"), PRICES),
    "stata": ("Stata", lambda path: EXAMPLES.to_stata(path, write_index=False, version=118),
              EXAMPLES),
    "mat 7.3": ("7.3", mat_7_3, EXAMPLES),
    "rds": ("R data", with_r("saveRDS(x,f)"), PRICES),
    "rda": ("R data", with_r("save(x,file=f,compress='xz')"), PRICES),
    "xls": ("xls", copy_of("workbook.xls"), WORKBOOK),
    "ods": ("OpenDocument", copy_of("workbook.ods"), WORKBOOK),
    "parquet": ("Parquet", with_arrow(BACKWARDS, "rename(pandas.Timestamp).to_parquet(f)",
                                      b"PAR1\x15"), PRICES),
    "feather": ("Feather", with_arrow(EXAMPLES, "to_feather(f)", b"ARROW1\0"), EXAMPLES),
}


@pytest.fixture(scope="module")
def refuse(tmp_path_factory):
    """Offers a format once, under a name that a shell must quote: its path and the message."""
    @functools.cache
    def once(kind):
        path = tmp_path_factory.mktemp("format") / "it's $HOME"
        FORMATS[kind][1](path)
        return path, run(OXO, "data", path, status=2).stderr.strip()
    return once


def run_line(line, folder, monkeypatch):
    """The shell splits the line. Python's part of it runs here, where pandas is loaded already."""
    # LibreOffice keeps its settings in the home folder.
    words = run("sh", "-c", r'python3() { printf "%s\0" "$@"; }; ' + line, cwd=folder,
                env=os.environ | {"HOME": str(folder.parent)}).stdout.split("\0")
    if words[0] == "-c":
        monkeypatch.chdir(folder)
        monkeypatch.setattr(sys, "argv", ["-c", *words[2:-1]])
        exec(words[1], {})


def run_line_with_arrow(line, folder):
    if not ARROW_PYTHON.exists():
        pytest.skip("pyarrow is absent; tests/run installs it where it finds micromamba")
    run("sh", "-c", line, cwd=folder,
        env=os.environ | {"PATH": f"{ARROW_PYTHON.parent}:{os.environ['PATH']}"})


@pytest.mark.parametrize("kind", FORMATS)
def test_a_format_that_is_not_read_is_named_with_a_line_that_converts_it(refuse, monkeypatch, kind):
    name, _, twin = FORMATS[kind]
    path, said = refuse(kind)
    folder = path.parent
    assert re.search(f"this is [^;]*{name}", said)
    if "unpack it as FILE" in said:
        (folder / "FILE").write_bytes(gzip.decompress(path.read_bytes()))
    before = set(folder.iterdir())
    line = said.split("convert it with: ")[1]
    if name in ("Parquet", "Feather"):
        run_line_with_arrow(line, folder)
    else:
        run_line(line, folder, monkeypatch)
    converted, = set(folder.iterdir()) - before
    spec = "market" if isinstance(twin.index, pandas.DatetimeIndex) else "regression"
    flags = {"--adversary": spec, "--data": converted}
    if converted.suffix == ".mat":
        flags = changed(flags, changes_advised("part=", oxo(folder, flags, status=2).stderr))
    assert outcome(folder, flags) == twins_outcome(folder, spec, twin)


def test_every_piece_of_advice_in_the_readers_sources_has_a_case(provoke, refuse):
    trials = [provoke(case)[3:] for case in CASES] + [(refuse(kind)[1], {}) for kind in FORMATS]
    untested = []
    for message in reader_messages():
        echoed = {option for start, option in ECHOES.items() if message.text.startswith(start)}
        missed = message.unfollowed(trials)
        exempt = message.text == IN_PROCESS or echoed and echoed == message.suggestions
        if missed - echoed and not exempt:
            untested.append(f"{message.place}: {sorted(missed)} of '{message.text}'")
    assert not untested, "add to tests/support/advice_cases.py:\n" + "\n".join(untested)


def test_new_advice_is_noticed_until_a_case_follows_each_of_its_options():
    message, = messages_in('''// Not "this=one".
        if (cell == '"') return Invalid("line {} is odd; say odd=keep, "
                                        "odd={} or --calm", line, "plain");''', "new.cc")
    said = "oxo: line 7 is odd; say odd=keep, odd=3 or --calm"
    assert message.unfollowed([(said, ["odd=keep"]), ("other", ["--calm"])]) == {"odd=", "--calm"}
    assert not message.unfollowed([(said, ["odd=keep"]), (said, ["odd=3", "--calm"])])

"""The check of the layers fails on each kind of edge that it forbids."""

import shutil
import sys

import pytest

from support.programs import ROOT, run


@pytest.fixture
def tree(tmp_path):
    for folder in ("common", "server", "client/cpp", "client/cli"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "docs" / "architecture.md", tmp_path / "docs")
    return tmp_path


def check(tree, status):
    return run(sys.executable, ROOT / ".ci" / "layers.py", tree, status=status).stdout


def test_the_checkout_keeps_to_the_layers(tree):
    check(tree, 0)


@pytest.mark.parametrize("folder, header, complaint", [
    ("server/study/sweep", '"server/host/admission/tokens.h"', "study may use only"),
    ("server/study/experiments", '"server/pages/page.h"', "study may use only"),
    ("server/engine/referee", '"server/record/ledger/ledger.h"', "engine may use only"),
    ("client/cpp", '"server/engine/referee/match.h"', "client may use only"),
    ("server/engine/referee", '"../../record/ledger/ledger.h"', "engine may use only"),
    ("server/engine/quantum", "<fstream>", "opens no file"),
    ("server/engine/quantum", "<sqlite3.h>", "only for server/record/ledger"),
    ("server/pages", '"common/transport/dial.h"', "only for common/wire"),
    ("common/game", '"oxo/v1/game.pb.h"', "only for common/wire"),
    ("server/record/ledger", '"server/engine/catalogue/catalogue.h"', "does not link"),
    ("server/pages", '"server/host/admission/tokens.h"', "lacks pages --> host"),
    ("server/elsewhere", "<vector>", "none of the parts"),
])
def test_a_forbidden_include_is_named(tree, folder, header, complaint):
    (tree / folder).mkdir(exist_ok=True)
    (tree / folder / "stray.cc").write_text(f"#include {header}\n")
    assert complaint in check(tree, 1)


def test_an_arrow_with_no_include_behind_it_is_named(tree):
    page = tree / "docs" / "architecture.md"
    page.write_text(page.read_text().replace("engine --> common", "engine --> common & proto"))
    assert "no include behind engine --> proto" in check(tree, 1)


def test_two_types_of_one_name_are_named(tree):
    (tree / "server/pages/stray.h").write_text("struct Game {\n};\n")
    assert "both define Game" in check(tree, 1)

"""The tutorial's programs and terminal sessions, and the packages' READMEs, run as printed."""

import pathlib
import re
import sys

from support import programs, sdks
from support.tutorial import blocks, follow_tutorial, save


def test_the_tutorial(tmp_path):
    from support import native  # This skips the test under a sanitizer.

    follow_tutorial(tmp_path, sys.executable, native.PYTHONPATH)


def test_the_readme(sdk, server, tmp_path):
    adversary, learner = blocks(pathlib.Path(programs.ROOT, "client", sdk, "README.md"))
    folder = sdks.node_project(tmp_path)
    for _, program in (adversary, learner):
        path = save(program.replace("127.0.0.1:7070", server), folder)
        printed = programs.run(*getattr(sdks, sdk)(path)).stdout
        assert float(re.search(r"-?\d+\.\d+", printed)[0]) > 1

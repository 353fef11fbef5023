"""The checkout's Python SDK with `oxo.local`, which needs `deploy/build python`."""

import importlib
import os
import sys

import pytest

from support import programs, sdks

if os.environ.get("OXO_SANITIZE"):
    pytest.skip("Python cannot load a module built with a sanitizer", allow_module_level=True)

# For a program of its own. The SDK comes first, since the build's copy of it may be older.
PYTHONPATH = f"{sdks.PYTHON_SDK}:{programs.BUILD / 'python'}"

os.environ.setdefault("MPLBACKEND", "agg")
sys.path.append(str(programs.BUILD / "python"))
importlib.import_module("oxo.local")
oxo = sdks.oxo

"""The SDKs, as they stand in the checkout. `from support.sdks import oxo` imports Python's."""

import fcntl
import functools
import importlib
import os
import shlex
import sys

from support import programs

PYTHON_SDK = programs.ROOT / "client" / "python"
NODE_SDK = programs.ROOT / "client" / "node"
LANGUAGES = ["python", "node", "cpp"]

sys.path.insert(0, str(PYTHON_SDK))
oxo = importlib.import_module("oxo")


def python(script):
    """The command that runs a script which imports oxo. A relative path starts at the SDK."""
    return ["env", f"PYTHONPATH={PYTHON_SDK}", sys.executable, PYTHON_SDK / script]


@functools.cache
def install_node_modules():
    """The lock makes pytest's other workers wait until the modules are whole."""
    with open(NODE_SDK / "package.json") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (NODE_SDK / "node_modules" / "@grpc").exists():
            programs.run("npm", "ci", cwd=NODE_SDK)


def node(script):
    """As `python`. OXO_NODE names another `node` to test with."""
    install_node_modules()
    return [os.environ.get("OXO_NODE", "node"), NODE_SDK / script]


def example(sdk, name):
    """The command that runs an example of the SDK "python" or "node"."""
    if sdk == "python":
        return python(f"examples/{name.replace('-', '_')}.py")
    return node(f"examples/{name}.js")


def scenario_learner(language, name, feedback="gradients"):
    """The command that runs one of the learners in tests/client/learners.*."""
    folder = programs.ROOT / "tests" / "client"
    if language == "cpp":
        return [programs.BUILD / "tests" / "sdk_learners", name, feedback]
    program = (python(folder / "learners.py") if language == "python"
               else node(folder / "learners.mjs"))
    return [*program, name, feedback]


def started(command):
    """The spec of a player that OXO starts with this command."""
    return f"run:{shlex.join(map(str, command))}"


def released(path, copy):
    """Copies a file of release 0.1. Returns the copy, or None without the git history."""
    shown = programs.run("git", "show", f"e9a1ea6:{path}", cwd=programs.ROOT, status=None)
    copy.write_text(shown.stdout)
    return copy if shown.returncode == 0 else None


def node_project(folder):
    """Makes `import ... from "oxo"` work for the .mjs files in a folder."""
    (folder / "node_modules").mkdir()
    (folder / "node_modules" / "oxo").symlink_to(NODE_SDK)
    return folder

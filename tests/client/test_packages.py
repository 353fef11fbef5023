"""The wheels and the npm tarball each install into an empty place and play."""

import importlib
import json
import runpy
import shutil
import sys

import pytest

from support import programs, sdks
from support.tutorial import follow_tutorial

SIZE = ["--rounds", 50]


@pytest.fixture
def checkout(tmp_path):
    """What a fresh clone has of the SDKs."""
    made = shutil.ignore_patterns("build", "*.egg-info", "node_modules", ".mypy_cache")
    for folder in ("proto", "client/python", "client/node"):
        shutil.copytree(programs.ROOT / folder, tmp_path / "checkout" / folder, ignore=made)
    return tmp_path / "checkout"


def assert_plays_the_twin(*command, server, cwd):
    done = programs.run(*command, "connect", "--server", server, "--json", *SIZE, cwd=cwd)
    twin = programs.play("--learner", "qons", "--adversary", "chaser", "--seed", 1, *SIZE)
    assert json.loads(done.stdout)["regret"] == twin["regret"]


def environment_with(wheels, folder):
    """The interpreter of a new environment, which takes its dependencies from the system."""
    programs.run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder)
    programs.run(folder / "bin" / "python", "-m", "pip", "install", "--no-index", *wheels)
    return folder / "bin" / "python"


def test_the_committed_message_classes_are_current(tmp_path):
    runpy.run_path(str(sdks.PYTHON_SDK / "generate.py"))["generate"](tmp_path)
    fresh, kept = ({path.name: path.read_text() for path in folder.glob("*_pb2.py*")}
                   for folder in (tmp_path, sdks.PYTHON_SDK / "oxo" / "v1"))
    assert fresh and fresh == kept, "run client/python/generate.py"


def test_the_wheel_stands_alone(checkout, tmp_path, server):
    # This builds a source archive, and the wheel from that, with no protoc or compiler in reach.
    shutil.rmtree(checkout / "proto")
    programs.run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path,
                 checkout / "client" / "python", env={"PATH": str(tmp_path)})
    shutil.rmtree(checkout)
    python = environment_with(tmp_path.glob("oxo-*.whl"), tmp_path / "venv")
    [installed] = tmp_path.glob("venv/lib/*/site-packages/oxo")
    assert (installed / "py.typed").exists() and (installed / "v1" / "match_pb2.pyi").exists()
    script = shutil.copy(sdks.PYTHON_SDK / "examples" / "chaser.py", tmp_path)
    assert_plays_the_twin(python, "-I", script, server=server, cwd=tmp_path)


def test_both_wheels_run_the_tutorial_in_an_empty_environment(checkout, tmp_path):
    importlib.import_module("support.native")  # Skips the test where the engine is not built.
    [module] = programs.BUILD.glob("python/oxo_native/*.so")
    built = module.stat().st_mtime
    programs.run(sys.executable, "-m", "pip", "wheel", "--no-index", "--no-build-isolation",
                 "--no-deps", "--wheel-dir", tmp_path, checkout / "client" / "python",
                 programs.ROOT / "server" / "python")
    assert module.stat().st_mtime == built, "the wheel must reuse the build"
    shutil.rmtree(checkout)
    python = environment_with(tmp_path.glob("oxo*.whl"), tmp_path / "venv")
    [installed] = tmp_path.glob("venv/lib/*/site-packages/oxo_native")
    assert (installed / "py.typed").exists() and (installed / "engine.pyi").exists()
    (tmp_path / "work").mkdir()
    follow_tutorial(tmp_path / "work", python)


def test_the_tarball_stands_alone_and_has_types(checkout, tmp_path, server):
    sdks.install_node_modules()
    (checkout / "client" / "node" / "node_modules").symlink_to(sdks.NODE_SDK / "node_modules")
    project = tmp_path / "project"
    project.mkdir()
    programs.run("npm", "pack", "--pack-destination", project, cwd=checkout / "client" / "node")
    shutil.rmtree(checkout)
    (project / "package.json").write_text('{"type": "module"}')
    programs.run("npm", "install", "--prefer-offline", "--no-audit", *project.glob("oxo-*.tgz"),
                 cwd=project)
    script = shutil.copy(project / "node_modules" / "oxo" / "examples" / "chaser.js", project)
    assert_plays_the_twin(*sdks.node(script), server=server, cwd=project)

    (project / "typed.ts").write_text("""import * as oxo from "oxo";
        const game: oxo.Game = { dim: 2, rounds: 9, set: "ball", lipschitz: 1 };
        const result = await oxo.play({ name: "x", game, choose: (t) => oxo.linear(t.decision) });
        const regret: number | null = result.regret;
        // @ts-expect-error
        game.set = "cube";
        // @ts-expect-error
        oxo.square("a");
        """)
    programs.run(*sdks.node("node_modules/typescript/bin/tsc"), "--strict", "--noEmit", "--module",
                 "nodenext", "--target", "es2022", "--lib", "es2022", "typed.ts", cwd=project)

"""The product away from its checkout: installed, from the Debian package, and from a clone."""

import json
import os
import re
import shutil

import pytest

from support.programs import BUILD, ROOT, listening, play, run

MATCH = ("--learner", "qons", "--adversary", "market", "--dim", 4, "--rounds", 200)


def plays_the_main_job(programs, folder):
    """Both programs, run from `folder`, give what the build's own `oxo play` gives."""
    with listening(programs / "oxo", "serve", "--seed", 1, cwd=folder) as server:
        done = run(programs / "oxo-adversary", "connect", "--server", server.address, "--seed", 1,
                   "--json", *MATCH, cwd=folder)
    assert json.loads(done.stdout)["regret"] == play("--seed", 1, *MATCH)["regret"]


@pytest.fixture(name="package", scope="module")
def debian_package(tmp_path_factory):
    """The package, and the folder that it is unpacked in."""
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("dpkg-dev is not installed")
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    [package] = folder.glob("oxo_*.deb")
    run("dpkg-deb", "--extract", package, folder / "root")
    return package, folder / "root"


def test_cmake_installs_working_programs(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path, "--component", "Unspecified")
    plays_the_main_job(tmp_path / "bin", tmp_path)


def test_the_main_job_runs_from_the_package(package, tmp_path):
    _, root = package
    plays_the_main_job(root / "usr" / "bin", tmp_path)
    assert "FFTW" in (root / "usr/share/doc/oxo/copyright").read_text()
    assert not (root / "usr" / "include").exists()


def test_the_package_depends_on_each_library_that_it_links(package):
    file, root = package
    depends = {entry.split()[0]
               for entry in run("dpkg-deb", "--field", file, "Depends").stdout.split(",")}
    assert not [name for name in depends if name.endswith("-dev")]
    headers = run("readelf", "--dynamic", *(root / "usr" / "bin").iterdir()).stdout
    assert "RUNPATH" not in headers and "RPATH" not in headers
    libraries = set(re.findall(r"Shared library: \[(.*)\]", headers))
    owners = run("dpkg", "--search", *[f"*-linux-gnu/{name}" for name in libraries]).stdout
    # libspdlog1.10 provides libspdlog1.10-fmt9, which is what its users must depend on.
    depends = {re.sub(r"-fmt\d+$", "", name) for name in depends}
    assert len(libraries) > 5 and {line.split(":")[0] for line in owners.splitlines()} == depends


def test_nothing_is_compiled_for_this_machines_processor():
    # One benchmark's baseline is, on purpose. It is a program of its own and is not installed.
    units = json.loads((BUILD / "compile_commands.json").read_text())
    commands = " ".join(unit["command"] for unit in units if "native_baseline" not in unit["file"])
    assert "-ffp-contract=off" in commands
    assert not re.findall(r" -m(?:arch|cpu|tune|avx|fma|sse[34]|bmi)\S*", commands)


@pytest.mark.skipif("OXO_TEST_CLONE" not in os.environ,
                    reason="it builds the programs again; set OXO_TEST_CLONE=1")
def test_the_main_job_runs_from_a_clone(tmp_path):
    run("git", "clone", ROOT.as_uri(), tmp_path / "oxo")
    environment = {key: value for key, value in os.environ.items() if key != "OXO_BUILD"}
    done = run(tmp_path / "oxo" / "deploy" / "quickstart", "--json", *MATCH, cwd=tmp_path,
               env=environment, timeout=1800)
    result = json.loads(done.stdout)
    assert result["status"] == "finished" and result["regret"] < result["regret_bound"]
    assert not run("git", "status", "--porcelain", cwd=tmp_path / "oxo").stdout

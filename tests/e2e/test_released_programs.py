"""Each release's example programs, on that release's own SDKs, play against today's server."""

import json
import sys

import pytest

from support import sdks
from support.programs import OXO, ROOT, listening, play, run

RELEASES = ["e9a1ea6fdfba09d8fccdb2fd710dee7fad278fff"]
SIZE = ["--dim", 4, "--rounds", 200]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda commit: commit[:7])
def release(request, tmp_path_factory):
    """A folder with the release's SDKs, ready to run."""
    folder = tmp_path_factory.mktemp("release")
    archive = run("git", "archive", "--output", folder / "sdks.tar", request.param, "proto",
                  "client/python", "client/node", cwd=ROOT, status=None)
    if archive.returncode != 0:
        pytest.skip(f"this checkout lacks the history of {request.param[:7]}")
    run("tar", "-xf", "sdks.tar", cwd=folder)
    run(sys.executable, folder / "client/python/generate.py")
    sdks.install_node_modules()
    (folder / "client/node/node_modules").symlink_to(sdks.NODE_SDK / "node_modules")
    return folder


def example(release, sdk, name):
    if sdk == "node":
        return sdks.node(release / f"client/node/examples/{name}.js")
    folder = release / "client/python"
    script = folder / f"examples/{name.replace('-', '_')}.py"
    return ["env", f"PYTHONPATH={folder}", sys.executable, script]


def connect(command, server, *flags):
    return json.loads(run(*command, "connect", "--server", server.address, "--json", *flags).stdout)


@pytest.mark.parametrize("sdk", ["python", "node"])
def test_a_chaser_dials_in_and_is_dialled(release, serve, sdk):
    regret = play("--adversary", "chaser", "--seed", 1, *SIZE)["regret"]
    command = example(release, sdk, "chaser")
    assert connect(command, serve("--seed", 1), *SIZE)["regret"] == regret
    with listening(*command, "serve") as adversary:
        address = f"grpc://{adversary.address}"
        assert play("--adversary", address, "--seed", 1, *SIZE)["regret"] == regret
        run(OXO, "check", address)


@pytest.mark.parametrize("sdk", ["python", "node"])
def test_an_opaque_adversary_finishes(release, serve, sdk):
    result = connect(example(release, sdk, "soft-maximum"), serve(), "--learner", "ogd")
    assert (result["status"], result["rounds"], result["certified"]) == ("finished", 100, False)


def test_a_learner_dials_in(release, serve):
    game = ["--adversary", "noisy-labels", "--rounds", 200, "--seed", 1]
    result = connect(example(release, "python", "descent"), serve(), *game)
    twin = play("--learner", "ogd:gradient=quantum", *game)
    assert result["queries"] == twin["queries"]
    assert result["regret"] == pytest.approx(twin["regret"], rel=0.01)

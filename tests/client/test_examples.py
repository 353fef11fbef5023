"""Every example runs, and each chaser is the built-in one's twin over both services."""

import json
import re

import pytest

from support import programs, sdks


def built_in(*flags):
    return programs.play("--learner", "qons", "--adversary", "chaser", "--seed", 1, *flags)


def printed_regret(*command):
    return float(re.fullmatch(r"regret (\S+)\n", programs.run(*command).stdout)[1])


def test_a_chaser_that_dials_in_is_the_twin_in_every_key(language, example, server):
    size = ["--dim", 7, "--rounds", 300]
    output = programs.run(*example("chaser"), "connect", "--server", server, "--json", *size)
    result, twin = json.loads(output.stdout), built_in(*size)
    assert result.keys() == twin.keys()
    assert result["adversary"] == f"{language}-chaser"
    for key in twin.keys() - {"adversary", "adversary_seed", "match_id", "seed_salt",
                              "seed_commitment"}:
        assert result[key] == twin[key], key


def test_a_served_chaser_is_the_twin_at_each_size(example):
    with programs.listening(*example("chaser"), "serve") as adversary:
        for size in (["--rounds", 200], ["--dim", 3, "--rounds", 50]):
            result = programs.play("--learner", "qons", "--seed", 1, *size,
                                   "--adversary", f"grpc://{adversary.address}")
            assert result["regret"] == built_in(*size)["regret"]
            adversary.wait_for(f"regret {result['regret']:.6f} after")
    assert adversary.process.returncode == 0


def test_the_releases_cpp_chaser_builds_and_plays_on_todays_sdk(server, cpp_examples):
    chaser = cpp_examples / "released"
    if not chaser.exists():
        pytest.skip("this checkout lacks the release's history")
    regret = built_in()["regret"]
    assert printed_regret(chaser, "connect", server) == regret
    # It takes its address bare, so the shell drops the words that `run:` adds before it.
    spec = sdks.started(["sh", "-c", 'exec "$0" serve "$3"', chaser])
    assert programs.play("--learner", "qons", "--adversary", spec)["regret"] == regret


def test_the_releases_python_learner_is_started_on_todays_sdk(tmp_path):
    script = sdks.released("client/python/examples/descent.py", tmp_path / "descent.py")
    if script is None:
        pytest.skip("this checkout lacks the release's history")
    old, new = (programs.play("--learner", sdks.started(command), "--adversary", "chaser",
                              "--rounds", 100)
                for command in (sdks.python(script), sdks.example("python", "descent")))
    assert (old["regret"], old["queries"]) == (new["regret"], 400)


def test_the_go_chaser_is_the_twin(server, tmp_path):
    programs.run(programs.ROOT / "client" / "go" / "build", tmp_path / "chaser", timeout=900)
    assert printed_regret(tmp_path / "chaser", "--server", server) == built_in()["regret"]


def test_the_opaque_example_finishes_uncertified(sdk, server):
    output = programs.run(*sdks.example(sdk, "soft-maximum"), "connect", "--server", server,
                          "--learner", "ogd", "--seed", 3).stdout
    assert re.search(r"regret \S+ after 100 rounds \(constants sampled, not certified\)", output)


def test_the_learner_example_is_close_to_the_built_in_descent(server):
    game = ["--adversary", "noisy-labels", "--rounds", 200, "--seed", 1]
    output = programs.run(*sdks.example("python", "descent"), "connect", "--server", server,
                          "--json", *game)
    result = json.loads(output.stdout)
    assert result["queries"] == 4 * 200
    twin = programs.play("--learner", "ogd:gradient=quantum", *game)
    assert result["qubits"] == twin["qubits"]
    assert result["regret"] == pytest.approx(twin["regret"], rel=0.01)


def test_a_started_chaser_is_the_twin_and_passes_the_conformance_run(example):
    spec = sdks.started(example("chaser"))
    result = programs.play("--learner", "qons", "--adversary", spec, "--rounds", 100)
    assert result["regret"] == built_in("--rounds", 100)["regret"]
    programs.run(programs.OXO, "check", spec)


def test_the_opaque_example_passes_the_conformance_run(sdk):
    with programs.listening(*sdks.example(sdk, "soft-maximum"), "serve") as adversary:
        programs.run(programs.OXO, "check", f"grpc://{adversary.address}")

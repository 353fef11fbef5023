"""Fixtures for the SDKs' tests."""

import os
import pathlib
import shutil

import pytest

from support import programs, sdks

HERE = pathlib.Path(__file__).parent


@pytest.fixture(scope="session")
def server():
    """The address of a server whose player has the seed 1, and whose messages are small."""
    with programs.listening(programs.OXO, "serve", "--seed", 1, "--max-message-mib", 1) as listener:
        yield listener.address


@pytest.fixture(params=["python", "node"])
def sdk(request):
    return request.param


@pytest.fixture
def scenario(sdk):
    """The command that plays one of the scenarios, which are written once with each SDK."""
    command = (sdks.python(HERE / "scenarios.py") if sdk == "python"
               else sdks.node(HERE / "scenarios.mjs"))
    return lambda name: [*command, name]


@pytest.fixture(params=sdks.LANGUAGES)
def language(request):
    return request.param


@pytest.fixture
def learner(language):
    """The command that plays one of the test learners, which are written once with each SDK."""
    return lambda name, feedback="gradients": sdks.scenario_learner(language, name, feedback)


@pytest.fixture(scope="session")
def cpp_examples(tmp_path_factory):
    """The folder of the examples, and of the release's, built in an empty place against the
    installed CMake package."""
    folder = tmp_path_factory.mktemp("cpp")
    programs.run("cmake", "--install", programs.BUILD, "--component", "sdk", "--prefix",
                 folder / "sdk")
    source = shutil.copytree(programs.ROOT / "client" / "cpp" / "example", folder / "source")
    if chaser := sdks.released("client/cpp/example/chaser.cc", source / "released.cc"):
        with open(source / "CMakeLists.txt", "a") as lists:
            print(f"add_executable(released {chaser})", file=lists)
            print("target_link_libraries(released PRIVATE oxo::client)", file=lists)
    sanitizers = os.environ.get("OXO_SANITIZE")
    programs.run("cmake", "-S", source, "-B", folder / "build", "-G", "Ninja",
                 f"-DCMAKE_PREFIX_PATH={folder / 'sdk'}",
                 f"-DCMAKE_CXX_FLAGS={f'-fsanitize={sanitizers}' if sanitizers else ''}")
    programs.run("cmake", "--build", folder / "build")
    return folder / "build"


@pytest.fixture
def example(language, request):
    """The command that runs an example that every SDK has."""
    if language == "cpp":
        return lambda name: [request.getfixturevalue("cpp_examples") / name]
    return lambda name: sdks.example(language, name)

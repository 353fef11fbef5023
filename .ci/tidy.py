"""Runs clang-tidy on every C++ source in the checkout, or on those named, as the build compiles
them: a folder's sources make one unit. It skips the units that have passed before.

A pass is remembered by the content of the unit, of each file that it includes, of its flags and of
the configuration, so it holds in any checkout.
"""

import concurrent.futures
import functools
import hashlib
import json
import os
import pathlib
import re
import shlex
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
CACHE = pathlib.Path(os.environ.get("XDG_CACHE_HOME", pathlib.Path.home() / ".cache")) / "oxo-tidy"
TIDY = "clang-tidy-16"


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


@functools.cache
def digest(path: str) -> str:
    return hashlib.sha256((ROOT / path).read_bytes().replace(bytes(ROOT), b"")).hexdigest()


def sources_of(unit: str) -> set[str]:
    """What one of CMake's unity files includes. Any other source is a unit by itself."""
    if "/Unity/" not in unit:
        return {unit}
    included = re.findall(r'#include "(.+)"', (ROOT / unit).read_text())
    return {os.path.relpath(path, ROOT) for path in included}


def compile_flags() -> dict[str, list[str]]:
    """Each unit's flags that change what it means, by its path from the root."""
    flags = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags[os.path.relpath(entry["file"], ROOT)] = [
            word for before, word in zip(words, words[1:])
            if word.startswith(("-D", "-I", "-isystem", "-std")) or before == "-isystem"]
    return flags


def check(unit: str, flags: list[str], setup: str) -> bool:
    rule = output("clang++-16", *flags, "-M", "-MT", "target", unit)
    included = shlex.split(rule.replace("\\\n", " "))[1:]
    content = [setup, unit, *flags, *map(digest, included)]
    mark = CACHE / hashlib.sha256("\n".join(content).replace(str(ROOT), "").encode()).hexdigest()
    if mark.exists():
        return True
    done = subprocess.run([TIDY, "--quiet", unit, "--", *flags], cwd=ROOT, capture_output=True,
                          text=True)
    if done.returncode == 0:
        mark.touch()
    else:
        print(done.stdout or done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    setup = output(TIDY, "--version").splitlines()[0] + digest(".clang-tidy")
    flags = compile_flags()
    # Fuzz targets and examples are built outside CMake's tree.
    usual = ["-std=c++20", f"-I{ROOT}", "-isystem", str(BUILD / "generated")]
    sources = set(sys.argv[1:] or output("git", "ls-files", "*.cc").splitlines())
    units = [unit for unit in flags if sources_of(unit) & sources]
    units += sorted(sources.difference(*map(sources_of, units)))
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda unit: check(unit, flags.get(unit, usual), setup), units))
    print(f"clang-tidy: {sum(passed)} of {len(passed)} units are clean")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())

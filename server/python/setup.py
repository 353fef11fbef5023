"""Builds the module with the checkout's CMake project, in build/ or in $OXO_BUILD, so that what is
compiled there already is not compiled again. The rest is in pyproject.toml."""

import os
import pathlib
import subprocess
import sys

import setuptools
from setuptools.command.build_ext import build_ext

ROOT = pathlib.Path(__file__).resolve().parent.parent.parent
BUILD = pathlib.Path(os.environ.get("OXO_BUILD", ROOT / "build")).resolve()


class BuildWithCMake(build_ext):
    def build_extension(self, extension: setuptools.Extension) -> None:
        if not (ROOT / "server" / "engine").is_dir():
            sys.exit("oxo-native is built from a whole checkout: pip wheel ./server/python")
        # A virtual environment's interpreter is a link, which may not outlive the build folder.
        python = os.path.realpath(sys.executable)
        generator = [] if (BUILD / "CMakeCache.txt").exists() else ["-G", "Ninja"]
        subprocess.run(["cmake", "-S", str(ROOT), "-B", str(BUILD), "--log-level=WARNING",
                        f"-DOXO_PYTHON={python}", *generator], check=True)
        subprocess.run(["cmake", "--build", str(BUILD), "--target", "oxo_python", "--parallel",
                        str(len(os.sched_getaffinity(0)))], check=True)
        target = pathlib.Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes((BUILD / "python" / "oxo_native" / target.name).read_bytes())


setuptools.setup(ext_modules=[setuptools.Extension("oxo_native.engine", [])],
                 cmdclass={"build_ext": BuildWithCMake})

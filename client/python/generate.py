"""Writes oxo/v1/*_pb2.py from the checkout's .proto files, after a change to them.

The results are committed, so that the package installs without protoc. A test holds them current.
"""

import importlib.util
import pathlib
import shutil
import subprocess
import sys
import tempfile

HERE = pathlib.Path(__file__).resolve().parent
PROTO = HERE.parents[1] / "proto"


def compiler() -> list[str]:
    if shutil.which("protoc"):
        return ["protoc"]
    if importlib.util.find_spec("grpc_tools"):
        return [sys.executable, "-m", "grpc_tools.protoc"]
    sys.exit("this needs protoc 3.21 or later: install Debian's protobuf-compiler, or "
             "grpcio-tools")


def generate(folder: pathlib.Path) -> None:
    sources = sorted(PROTO.glob("oxo/v1/*.proto"))
    if not sources:
        sys.exit(f"no .proto files in {PROTO}: this needs a whole checkout")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        subprocess.run([*compiler(), f"-I{PROTO}", f"--python_out={scratch}",
                        f"--pyi_out={scratch}", *map(str, sources)], check=True)
        # Renaming means that a program which starts meanwhile never imports half a file.
        for made in pathlib.Path(scratch, "oxo", "v1").iterdir():
            made.replace(folder / made.name)


if __name__ == "__main__":
    generate(HERE / "oxo" / "v1")

"""Checks the real #include lines against the layers that docs/architecture.md describes.

Usage: layers.py [ROOT]. It fails on an include that the rules forbid, on one whose folder is not
linked, on any difference between the page's diagram and the includes, and on two headers that
define one type.
"""

import pathlib
import re
import sys
from collections.abc import Iterator

# The parts that each part may include.
PARTS = {
    "common": {"proto"},
    "client": {"proto", "common"},
    "engine": {"common"},
    "python": {"common", "engine"},
    "record": {"common", "engine"},
    "study": {"common", "engine", "record"},
    "host": {"proto", "common", "engine", "record"},
    "pages": {"common", "engine", "record", "study", "host"},
    "cli": {"proto", "common", "engine", "record", "study", "host", "pages"},
}
# Headers, and the only folders that may include them.
NETWORK = ("common/wire", "common/transport", "client", "server/host", "server/cli")
RESTRICTED = {
    r"grpc|google/protobuf|oxo/v1/": NETWORK,
    r"common/(wire|transport)/|server/host/(remote|service|conformance)/": NETWORK,
    r"sqlite3": ("server/record/ledger",),
}
INCLUDE = re.compile(r'^\s*#\s*include\s*[<"](.+?)[>"]', re.M)
TYPE = re.compile(r"^(?:struct|class) (\w+)(?: final)?(?: \{| : )", re.M)
# The engine opens no file: it is handed its data.
FILES = r"(fstream|filesystem|fcntl\.h|common/system/files\.h)$"


def part_of(path: str) -> str | None:
    first, _, rest = path.partition("/")
    if first == "server":
        return rest.partition("/")[0]
    return {"common": "common", "client": "client", "oxo": "proto"}.get(first)


def includes(root: pathlib.Path) -> Iterator[tuple[str, str]]:
    """Each source file with each header that it includes."""
    for top in ("common", "server", "client/cpp", "client/cli"):
        for path in sorted((root / top).rglob("*")):
            if path.suffix in (".cc", ".h"):
                for header in INCLUDE.findall(path.read_text()):
                    yield path.relative_to(root).as_posix(), header


def linked_folders(root: pathlib.Path) -> dict[str, set[str]]:
    """For each folder that is a target, the folders that it links, directly or not."""
    folder_of, named = {}, {}
    for folders in ("common/*", "server/**", "client/*"):
        for path in root.glob(f"{folders}/CMakeLists.txt"):
            folder, text = path.parent.relative_to(root).as_posix(), path.read_text()
            named[folder] = re.findall(r"\boxo_\w+", text)
            if library := re.search(r"oxo_library\((\w+)", text):
                folder_of[library[1]] = folder
            if "oxo_program(" in text:
                named[folder].append("oxo_cli")

    def reach(folder: str, found: set[str]) -> set[str]:
        if folder not in found:
            found.add(folder)
            for name in named[folder]:
                reach(folder_of.get(name, folder), found)
        return found

    return {folder: reach(folder, set()) for folder in named}


def repeated_types(root: pathlib.Path) -> Iterator[str]:
    """Two types of one name link without an error, and then share each other's inline functions."""
    defined: dict[str, str] = {}
    for path in sorted([*root.glob("common/**/*.h"), *root.glob("server/**/*.h")]):
        header = path.relative_to(root).as_posix()
        for name in TYPE.findall(path.read_text()):
            if defined.setdefault(name, header) != header:
                yield f"{defined[name]} and {header} both define {name}"


def drawn_edges(root: pathlib.Path) -> set[tuple[str, str]]:
    page = (root / "docs" / "architecture.md").read_text()
    return {(source, target) for source, targets in re.findall(r"^ +(\w+) --> (.+)$", page, re.M)
            for target in targets.split(" & ")}


def problems(root: pathlib.Path) -> Iterator[str]:
    linked = linked_folders(root)
    edges = set()
    for source, header in includes(root):
        own, other = part_of(source) or "", part_of(header)
        folder = source.rpartition("/")[0]
        if other not in (None, own):
            edges.add((own, other or ""))
        if own not in PARTS:
            yield f"{source} is in none of the parts {', '.join(PARTS)}"
        elif ".." in header or other not in (None, own, *PARTS[own]):
            yield f"{source} includes {header}, but {own} may use only {sorted(PARTS[own])}"
        elif own == "engine" and re.match(FILES, header):
            yield f"{source} includes {header}, but the engine opens no file"
        elif other not in (None, "proto") and folder in linked and (
                header.rpartition("/")[0] not in linked[folder]):
            yield f"{source} includes {header}, whose folder {folder}/CMakeLists.txt does not link"
        for pattern, folders in RESTRICTED.items():
            if re.match(pattern, header) and not source.startswith(folders):
                yield f"{source} includes {header}, which is only for {', '.join(folders)}"
    yield from repeated_types(root)
    drawn = drawn_edges(root)
    for source, target in sorted(edges ^ drawn):
        fault = "lacks" if (source, target) in edges else "has no include behind"
        yield f"the diagram in docs/architecture.md {fault} {source} --> {target}"


def main() -> int:
    checkout = pathlib.Path(__file__).resolve().parents[1]
    found = list(problems(pathlib.Path(sys.argv[1]) if sys.argv[1:] else checkout))
    print("\n".join(found) or "every include keeps to the layers")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())

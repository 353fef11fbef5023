"""The organiser's guide runs as printed, and the manual's links lead somewhere."""

import contextlib
import os
import re
import signal
import socket
import subprocess

import pytest

from support.programs import BUILD, ROOT
from support.tutorial import blocks

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_a_target(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)


def test_the_organisers_guide(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    script = "".join(text for _, text in blocks(ROOT / "docs" / "organising.md"))
    # A built tree, free ports, short matches, a short final, and a reader's pause for the server.
    for printed, typed in {
        "deploy/build\n": "",
        "$PWD/build": str(BUILD),
        "cd ~/cup\n": "cd ~/cup; sed -i 's/^rounds = .*/rounds = 20/' competition.toml\n",
        "127.0.0.1:8080": f"127.0.0.1:0 --listen 127.0.0.1:{port}",
        "--ca cert.pem": f"--ca cert.pem --server 127.0.0.1:{port}",
        "1 minute": "8 seconds",
        " &\n": f" &\nuntil : </dev/tcp/127.0.0.1/{port}; do kill -0 $!; sleep 0.1; done\n",
    }.items():
        assert printed in script
        script = script.replace(printed, typed)
    with open(tmp_path / "log", "w") as log:
        shell = subprocess.Popen(["bash", "-ec", script], cwd=ROOT, stdout=log, stderr=log,
                                 env={**os.environ, "HOME": str(tmp_path)}, process_group=0)
    try:
        assert shell.wait(120) == 0, (tmp_path / "log").read_text()
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)

    cup, printed = tmp_path / "cup", (tmp_path / "log").read_text()
    assert "the reds,team red,complete" in (cup / "grades.csv").read_text()
    assert "the reds" in (cup / "results.html").read_text()
    assert "entrant team red, assignment practice/" in printed
    assert re.search(r"finished: \S+ against the reds, .* assignment final/league/", printed)

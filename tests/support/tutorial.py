"""Runs the tutorial's programs and terminal sessions as they are printed."""

import contextlib
import os
import re
import shlex

from support import programs, sdks


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def save(program, folder):
    """Under the name in its first line."""
    path = folder / program.split()[1]
    path.write_text(program)
    return path


def assert_printed(output, shown):
    """Three dots stand for any lines if they are alone, for the rest of a number after a digit, and
    otherwise for the rest of their line."""
    def pattern(line):
        if line == "...\n":
            return "(?s:.*)"
        numbers = re.sub(r"(?<=\d)(\\\.){3}", lambda _: r"\.?\d*", re.escape(line))
        return numbers.replace(re.escape("..."), ".*")

    assert re.fullmatch("".join(map(pattern, shown.splitlines(keepends=True))), output), (
        f"the page shows\n{shown}but the output is\n{output}")


class Terminal:
    """Runs the page's commands, with free ports in place of the usual ones."""

    def __init__(self, folder, background, python_path):
        self.background = background
        self.jobs = []
        self.server = self.adversary = ""
        self.options = {"cwd": folder, "env": {
            **os.environ, "PATH": f"{folder}:{os.environ['PATH']}", "PYTHONPATH": python_path}}

    def type(self, line):
        line = line.replace("127.0.0.1:7071", self.adversary or "127.0.0.1:0")
        line = line.replace("CHECKOUT", shlex.quote(str(programs.ROOT)))
        if line == "kill %1":
            return self.jobs[0].process.terminate() or ""
        if exported := re.fullmatch(r"export (\w+)=\$\((.*)\)", line):
            self.options["env"][exported[1]] = self.type(exported[2]).strip()
            return ""
        program, *words = shlex.split(line)
        if program == "sed":
            return programs.run("sh", "-c", line, **self.options).stdout
        command = [{"oxo": programs.OXO, "node": sdks.node("")[0]}.get(program, program), *words]
        if {"connect", "rules", "practise", "compete"} & set(words):
            command += ["--server", self.server]
        if words[-1] != "&":
            forfeits = "boastful.py" in words or "practise" in words
            return programs.run(*command, status=int(forfeits), **self.options).stdout
        job = self.background.enter_context(programs.listening(*command[:-1], **self.options))
        self.jobs.append(job)
        setattr(self, "server" if program == "oxo" else "adversary", job.address)
        return ""


def follow_tutorial(folder, interpreter, python_path=""):
    """Works through the page in an empty folder, with this interpreter as `python`."""
    python = folder / "python"
    python.write_text(f'#!/bin/sh\nexec {shlex.quote(str(interpreter))} "$@"\n')
    python.chmod(0o755)
    typed = 0
    with contextlib.ExitStack() as background:
        terminal = Terminal(sdks.node_project(folder), background, python_path)
        for language, text in blocks(programs.ROOT / "docs" / "tutorial.md"):
            if language in ("python", "js"):
                save(text, folder)
            for line, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
                assert_printed(terminal.type(line), shown)
                typed += 1
    assert typed >= 15
    assert (folder / "regret.png").read_bytes().startswith(b"\x89PNG")

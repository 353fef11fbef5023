"""A ready command line for a script that defines an adversary or a learner."""

import argparse
import functools
import os
import pathlib
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn, TextIO

from ._adversary import Adversary
from ._arena import get_standings, rules, standings
from ._connection import Server
from ._dial import learn, play
from ._entrant import Entrant
from ._errors import Error, Refused, RehearsalFailed
from ._learner import Learner
from ._listener import serve
from ._result import Result


def _whole(text: str, bits: int = 64) -> int:
    if not text.isdecimal() or int(text) >> bits:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 2^{bits} - 1")
    return int(text)


def _certificates(path: str) -> str:
    if not os.access(path, os.R_OK) or os.path.isdir(path):
        raise argparse.ArgumentTypeError(f"cannot read the file {path!r}")
    # A pipe can be read only once.
    if os.path.isfile(path) and b"CERTIFICATE-----" not in pathlib.Path(path).read_bytes():
        raise argparse.ArgumentTypeError(f"{path!r} holds no certificate in PEM form")
    return path


def _token(text: str) -> str:
    if not (text.isascii() and text.strip().isprintable()):
        raise argparse.ArgumentTypeError("the token holds a character that no token has, such as a "
                                         "curly quote; copy it again")
    return text


def _address(text: str) -> str:
    if text.startswith(("http://", "https://")):
        raise argparse.ArgumentTypeError(f"{text!r} is not an address; write HOST:PORT")
    return text


def _parser(entry: Adversary | Learner) -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--json", action="store_true", help="print each result as a line of JSON")
    dial = argparse.ArgumentParser(add_help=False, parents=[common])
    dial.add_argument("--server", type=_address, default=Server().address, metavar="HOST:PORT")
    dial.add_argument("--token", type=_token, default=os.environ.get("OXO_TOKEN"),
                      help="an entrant's token; OXO_TOKEN keeps it out of the process list")
    dial.add_argument("--ca", type=_certificates, metavar="FILE", help="the certificates to trust")
    dial.add_argument("--tls", action="store_const", const=True, help="always use TLS")
    dial.add_argument("--insecure", action="store_const", const=False, dest="tls",
                      help="never use TLS, even to send a token to another machine")

    parser = argparse.ArgumentParser(description=f"{entry.name}, a player for OXO")
    commands = parser.add_subparsers(dest="command", required=True)
    connect = commands.add_parser("connect", parents=[dial], help="dial a server for one match")
    for flag, bits in (("--dim", 31), ("--rounds", 63), ("--seed", 64)):
        connect.add_argument(flag, type=functools.partial(_whole, bits=bits), metavar="N")
    commands.add_parser("rules", parents=[dial], help="print a competition's rules")
    practise = commands.add_parser("practise", parents=[dial], help="play its games, unranked")
    compete = commands.add_parser("compete", parents=[dial], help="play your entry, or a league")
    compete.add_argument("--new", action="store_true", help="spend a further entry")
    for command in (practise, compete):
        command.add_argument("--at-once", type=_whole, metavar="N",
                             help="the most matches at once (default: all that the server allows)")
    if isinstance(entry, Learner):
        connect.add_argument("--adversary", default="noisy-labels", metavar="SPEC")
    else:
        connect.add_argument("--learner", default="qons", metavar="SPEC")
    listen = commands.add_parser("serve", parents=[common], help="wait for OXO to dial")
    listen.add_argument("--listen", default="127.0.0.1:7071", metavar="HOST:PORT")
    return parser


def _print(text: object, file: TextIO | None = None) -> None:
    """Others' names and messages must not drive the terminal. It is one write, since matches end on
    several threads."""
    safe = "".join(c if c.isprintable() or c == "\n" else "?" for c in str(text).rstrip("\n"))
    print(f"{safe}\n", end="", file=file, flush=True)


def _print_standings(server: Server, phase: str, as_json: bool) -> None:
    if phase:
        _print(f"\n{get_standings(server, phase).text}", sys.stderr if as_json else None)
    elif not as_json:  # A competition of version 1 has no phases, and its server may send no text.
        for board in standings(server):
            _print(f"\n{board.competition}: {board.track} track {board.feedback or ''}".rstrip())
            for row in board.standings:
                score = "-" if row.score is None else f"{round(row.score, 4) + 0.0:.4f}"
                _print(f"{row.rank:4} {score:>9} {row.played:4}/{row.required:<4} {row.entrant}")


def _run(entry: Adversary | Learner, flags: argparse.Namespace) -> bool:
    """Returns whether all went well."""
    def show(result: Result, label: str = "") -> None:
        _print(result.to_json() if flags.json else f"{label}{result}")

    if flags.command == "serve":
        with serve(entry, flags.listen, on_result=show) as listener:
            signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
            _print(f"listening on {listener.address}", sys.stderr)
            listener.wait()
        return True
    server = Server(flags.server, flags.token, flags.ca, flags.tls)
    if flags.command == "rules":
        _print(rules(server))
        return True
    if flags.command == "connect":
        match = {"dim": flags.dim, "rounds": flags.rounds, "seed": flags.seed}
        result = (learn(entry, server, adversary=flags.adversary, **match)
                  if isinstance(entry, Learner)
                  else play(entry, server, learner=flags.learner, **match))
        show(result)
        return result.status == "finished"
    entrant = Entrant(entry, server, flags.at_once, 600,
                      lambda label, result: show(result, f"{label}: "),
                      lambda note: _print(note, sys.stderr))
    if flags.command == "practise":
        entrant.practise()
    else:
        entrant.compete(flags.new)
        _print_standings(server, entrant.phase, flags.json)
    return not entrant.failed


def main(entry: Adversary | Learner, argv: Sequence[str] | None = None) -> NoReturn:
    """Runs `connect`, `serve`, `rules`, `practise` or `compete`, as the command line says. Exits
    with 0 if all went well, 1 after a forfeit, an unfinished match or a disqualification, and 2
    after any other refusal or bad usage."""
    parser = _parser(entry)
    flags = parser.parse_args(argv)
    if flags.command == "connect" and isinstance(entry, Adversary) and entry.game is None:
        parser.error(f"{entry.name} has no game of its own, so it can only practise or compete")
    try:
        sys.exit(0 if _run(entry, flags) else 1)
    except Error as error:
        _print(f"{parser.prog}: {error}".replace("\n", " "), sys.stderr)
        lost = isinstance(error, RehearsalFailed) or (isinstance(error, Refused)
                                                      and error.disqualified)
        sys.exit(1 if lost else 2)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)

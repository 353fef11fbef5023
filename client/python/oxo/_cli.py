"""A ready command line for a script that defines an adversary or a learner."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from ._adversary import Adversary
from ._arena import compete, standings
from ._connection import Server
from ._dial import learn, play
from ._errors import Error
from ._learner import Learner
from ._listener import serve
from ._result import Result


def _whole(text: str) -> int:
    if not text.isdecimal() or int(text) >> 64:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 2^64 - 1")
    return int(text)


def _file(path: str) -> str:
    if not os.access(path, os.R_OK) or os.path.isdir(path):
        raise argparse.ArgumentTypeError(f"cannot read the file {path!r}")
    return path


def _parser(entry: Adversary | Learner) -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--json", action="store_true", help="print each result as a line of JSON")
    dial = argparse.ArgumentParser(add_help=False, parents=[common])
    dial.add_argument("--server", default=Server().address, metavar="HOST:PORT")
    dial.add_argument("--token", default=os.environ.get("OXO_TOKEN"),
                      help="an entrant's token; OXO_TOKEN keeps it out of the process list")
    dial.add_argument("--ca", type=_file, metavar="FILE", help="the certificates to trust")
    dial.add_argument("--tls", action="store_const", const=True, help="always use TLS")
    dial.add_argument("--insecure", action="store_const", const=False, dest="tls",
                      help="never use TLS, even to send a token to another machine")

    parser = argparse.ArgumentParser(description=f"{entry.name}, a player for OXO")
    commands = parser.add_subparsers(dest="command", required=True)
    connect = commands.add_parser("connect", parents=[dial], help="dial a server for one match")
    for flag in ("--dim", "--rounds", "--seed"):
        connect.add_argument(flag, type=_whole)
    commands.add_parser("compete", parents=[dial], help="play all your outstanding matches")
    if isinstance(entry, Learner):
        connect.add_argument("--adversary", default="noisy-labels", metavar="SPEC")
    else:
        connect.add_argument("--learner", default="qons", metavar="SPEC")
    listen = commands.add_parser("serve", parents=[common], help="wait for OXO to dial")
    listen.add_argument("--listen", default="127.0.0.1:7071", metavar="HOST:PORT")
    return parser


def _printable(text: object) -> str:
    """Others' names and messages must not drive the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in str(text))


def _print_standings(server: Server) -> None:
    for board in standings(server):
        title = f"{board.competition}: {board.track} track {board.feedback or ''}"
        print(f"\n{_printable(title.strip())}")
        for row in board.standings:
            score = "-" if row.score is None else f"{row.score:.4f}"
            print(f"{row.rank:4} {score:>9} {row.played:4}/{row.required:<4} "
                  f"{_printable(row.entrant)}")


def _run(entry: Adversary | Learner, flags: argparse.Namespace) -> list[Result]:
    def show(result: Result) -> None:
        lines = [result.to_json()] if flags.json else map(_printable, str(result).split("\n"))
        # One write, since served matches end on several threads.
        print("".join(f"{line}\n" for line in lines), end="", flush=True)

    if flags.command == "serve":
        with serve(entry, flags.listen, on_result=show) as listener:
            signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
            print(f"listening on {listener.address}", file=sys.stderr, flush=True)
            listener.wait()
        return []
    server = Server(flags.server, flags.token, flags.ca, flags.tls)
    if flags.command == "compete":
        results = compete(entry, server, on_result=show)
        if not flags.json:
            _print_standings(server)
        return results
    match = {"dim": flags.dim, "rounds": flags.rounds, "seed": flags.seed}
    result = (learn(entry, server, adversary=flags.adversary, **match) if isinstance(entry, Learner)
              else play(entry, server, learner=flags.learner, **match))
    show(result)
    return [result]


def main(entry: Adversary | Learner, argv: Sequence[str] | None = None) -> NoReturn:
    """Runs `connect`, `compete` or `serve`, as the command line says. Exits with 0 if every match
    finished, 1 if one did not, and 2 after a refusal or bad usage."""
    parser = _parser(entry)
    flags = parser.parse_args(argv)
    try:
        results = _run(entry, flags)
    except Error as error:
        parser.exit(2, f"{parser.prog}: {_printable(error)}\n")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    sys.exit(int(any(result.status != "finished" for result in results)))

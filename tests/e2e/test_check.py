"""`oxo check` finds what an adversary gets wrong, and nothing else."""

import itertools
import json

import grpc
import pytest

from support import programs
from support.raw_peer import SQUARE, game, hello, losses, ridge, stock_server
from oxo.v1 import match_pb2


def findings(address, status):
    done = programs.run(programs.OXO, "check", f"grpc://{address}", "--json", status=status)
    return {point["point"]: point for point in json.loads(done.stdout)["points"]}


def handwritten(handle=lambda: SQUARE, takes_size=True, ends_well=True):
    """An adversary without an SDK, which cannot resume."""
    def play(messages, context):
        for message in messages:
            invite = message.invite
            if message.HasField("turn"):
                yield match_pb2.AdversaryMessage(losses=losses(message.turn, handle()))
            elif message.HasField("result") and not ends_well:
                context.abort(grpc.StatusCode.INTERNAL, "oops")
            elif invite.HasField("resume") or invite.protocol_version > 1:
                yield match_pb2.AdversaryMessage(refused={"code": "invalid"})
            elif message.HasField("invite"):
                size = {"rounds": invite.rounds or 20} if takes_size else {}
                if takes_size and invite.dim not in (0, 2):
                    yield match_pb2.AdversaryMessage(refused={"code": "invalid"})
                else:
                    yield match_pb2.AdversaryMessage(hello=hello(game(**size)))

    return stock_server("Adversary", play)


def graded(points, grade):
    return {name for name, point in points.items() if point["grade"] == grade}


@pytest.mark.parametrize("flags", [[], ["--opaque"]])
def test_the_built_in_adversary_passes_every_point(flags):
    with programs.listening(programs.OXO_ADVERSARY, "serve", "--adversary", "chaser",
                            *flags) as served:
        points = findings(served.address, 0)
    assert len(points) >= 8 and graded(points, "pass") == set(points)


def test_what_is_optional_is_only_a_warning():
    turn = itertools.count()
    with handwritten(lambda: ridge(offset=-1 / (1 + next(turn)))) as address:
        assert graded(findings(address, 0), "warn") == {"resume", "repeatable"}


@pytest.mark.parametrize("fault, failed, detail", [
    (dict(handle=lambda: ridge(offset=-1.1)), {"match", "corners"}, "lipschitz"),
    (dict(handle=lambda: ridge(a=(1, 0, 0))), {"match", "corners"}, "dimension"),
    (dict(takes_size=False), {"size"}, "take the Invite's size"),
    (dict(ends_well=False), {"ending"}, "status OK"),
])
def test_each_fault_fails_its_own_point(fault, failed, detail):
    with handwritten(**fault) as address:
        points = findings(address, 1)
    assert graded(points, "fail") == failed
    assert all(detail in points[name]["detail"] for name in failed)


def test_a_server_of_another_kind_is_named(serve):
    assert "oxo-adversary serve" in programs.refusal(programs.OXO, "check",
                                                     f"grpc://{serve().address}")

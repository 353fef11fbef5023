"""OXO gets on with gRPC servers and tools that have their default settings."""

import time

import grpc
import pytest
from google.protobuf import descriptor_pb2, empty_pb2, unknown_fields

from support import hosting, programs, raw_peer
from support.programs import ROOT, play
from support.raw_peer import SQUARE, Peer, game, hello, losses, stock_server
from oxo.v1 import match_pb2

# HealthCheckResponse, as bytes.
SERVING, NOT_SERVING, SERVICE_UNKNOWN = b"\x08\x01", b"\x08\x02", b"\x08\x03"


def field(number, text):
    """A message with one short string."""
    return bytes([number << 3 | 2, len(text)]) + text.encode()


def test_an_adversary_is_not_dropped_during_a_long_legal_move():
    def slow(messages, context):
        for message in messages:
            if message.invite.HasField("resume"):
                yield match_pb2.AdversaryMessage(refused={"code": "invalid"})
            elif message.HasField("invite"):
                yield match_pb2.AdversaryMessage(hello=hello(game(rounds=2)))
            elif message.HasField("turn"):
                time.sleep(63 if message.turn.round == 2 else 0)
                yield match_pb2.AdversaryMessage(losses=losses(message.turn, SQUARE))

    with stock_server("Adversary", slow) as address:
        assert play("--adversary", f"grpc://{address}", "--bank-seconds", 90)["rounds"] == 2


def test_health_knows_each_service_that_is_offered(serve, tmp_path):
    competition = serve("--competition", ROOT / "deploy" / "competition.toml", "--ledger",
                        tmp_path / "l.db")
    for server, known in [(competition, {"Player", "Arena"}), (serve(), {"Player"})]:
        with raw_peer.channel(server.address) as channel:
            check = channel.unary_unary("/grpc.health.v1.Health/Check")
            for name in known:
                assert check(field(1, f"oxo.v1.{name}"), timeout=60) == SERVING
            for name in {"Arena", "Adversary"} - known:
                with pytest.raises(grpc.RpcError) as error:
                    check(field(1, f"oxo.v1.{name}"), timeout=60)
                assert error.value.code() == grpc.StatusCode.NOT_FOUND


def test_a_watcher_hears_of_a_drain_and_does_not_hold_up_the_exit(serve):
    server = serve()
    with raw_peer.channel(server.address) as channel, Peer(server.address) as peer:
        watch = channel.unary_stream("/grpc.health.v1.Health/Watch")
        whole, unknown = watch(b"", timeout=60), watch(field(1, "other"), timeout=60)
        assert (next(whole), next(unknown)) == (SERVING, SERVICE_UNKNOWN)
        peer.ask("accepted", hello=hello(game()))
        server.process.terminate()
        assert next(whole) == NOT_SERVING
        peer.result(lambda turn: peer.send(losses=losses(turn, SQUARE)))
        assert list(whole) == list(unknown) == []
        assert server.process.wait(30) == 0
    assert "leaving without" not in server.log()


def test_watchers_cannot_take_the_room_of_matches(serve, tmp_path):
    server = serve("--max-matches", 1, "--ledger", tmp_path / "l.db")
    with raw_peer.channel(server.address) as channel:
        watch = channel.unary_stream("/grpc.health.v1.Health/Watch")
        watchers = [watch(b"", timeout=120) for _ in range(700)]
        for watcher in watchers:
            watcher.initial_metadata()
        programs.run(programs.OXO_ADVERSARY, "connect", "--server", server.address, "--rounds", 10)
    assert len(hosting.exported(tmp_path / "l.db")) == 1


def test_reflection_resolves_every_service_that_it_lists(serve):
    with raw_peer.channel(serve().address) as channel:
        reflect = channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
        [listed] = reflect(iter([field(7, "")]), timeout=60)
        for package, name, methods in [("grpc.health.v1", "Health", {"Check", "Watch"}),
                                       ("oxo.v1", "Player", {"Play", "Learn"})]:
            assert f"{package}.{name}".encode() in listed
            [answer] = reflect(iter([field(4, f"{package}.{name}")]), timeout=60)
            # Field 4 of the answer has the layout of a FileDescriptorSet.
            fields = unknown_fields.UnknownFieldSet(empty_pb2.Empty.FromString(answer))
            [files] = [each.data for each in fields if each.field_number == 4]
            [service] = descriptor_pb2.FileDescriptorSet.FromString(files).file[0].service
            assert {method.name for method in service.method} == methods

"""A peer made of gRPC and the generated messages alone, free to break the protocol."""

import concurrent.futures
import contextlib
import queue

import grpc

import support.sdks  # noqa: F401 (makes oxo importable)
from oxo.v1 import learner_pb2, match_pb2, result_pb2

ENVELOPES = {"Play": (match_pb2.AdversaryMessage, match_pb2.PlayerMessage),
             "Learn": (learner_pb2.LearnerMessage, learner_pb2.RefereeMessage)}
# No stream of a test lasts longer, so a server that never gives its verdict fails the test.
DEADLINE_SECONDS = 120


def channel(address):
    # Without probing, gRPC keeps its small window, so a peer that stops reading is soon felt.
    return grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0),
                                           ("grpc.use_local_subchannel_pool", 1),
                                           ("grpc.http2.bdp_probe", 0)])


@contextlib.contextmanager
def stock_server(service, converse):
    """A gRPC server with default settings that offers "Adversary" or "Learner". Gives its address.

    `converse` takes the incoming messages and the call's context, and yields the answers.
    """
    method = {"Adversary": "Play", "Learner": "Learn"}[service]
    answer, request = ENVELOPES[method]
    handler = grpc.stream_stream_rpc_method_handler(converse, request.FromString,
                                                    answer.SerializeToString)
    server = grpc.server(
        concurrent.futures.ThreadPoolExecutor(8),
        [grpc.method_handlers_generic_handler(f"oxo.v1.{service}", {method: handler})])
    address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    try:
        yield address
    finally:
        server.stop(0).wait()


class Peer:
    """One stream of Player.Play or Player.Learn. Messages are written as dictionaries."""

    def __init__(self, address, method="Play", compression=None):
        self._envelope, reply = ENVELOPES[method]
        self._channel = channel(address)
        self._outbox = queue.SimpleQueue()
        start = self._channel.stream_stream(f"/oxo.v1.Player/{method}",
                                            response_deserializer=reply.FromString)
        self.call = start(iter(self._outbox.get, None), DEADLINE_SECONDS, compression=compression)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.half_close()
        self._channel.close()

    def send_bytes(self, data):
        self._outbox.put(data)

    def send(self, **fields):
        self.send_bytes(self._envelope(**fields).SerializeToString())

    def half_close(self):
        self._outbox.put(None)

    def expect(self, kind):
        reply = next(self.call)
        assert reply.WhichOneof("kind") == kind, reply
        return getattr(reply, kind)

    def ask(self, kind, **fields):
        self.send(**fields)
        return self.expect(kind)

    def result(self, on_turn=None, on_evaluate=None):
        """Reads to the end of the stream, which must be a result and then the status OK."""
        reply = None
        for reply in self.call:
            kind = reply.WhichOneof("kind")
            if react := {"turn": on_turn, "evaluate": on_evaluate}.get(kind):
                react(getattr(reply, kind))
        assert reply is not None and reply.HasField("result"), reply
        return reply.result


def game(adversary_class="FULLY_ADAPTIVE", constants=None, **changes):
    """A game on the unit disc, whose promises SQUARE keeps."""
    return {"dim": 2, "rounds": 20, "ball": {"radius": 1}, "margin": 0.1,
            "adversary_class": f"ADVERSARY_CLASS_{adversary_class}",
            "constants": constants or {"lipschitz": 4, "exp_concavity": 1 / 8, "smoothness": 2},
            **changes}


def hello(game, **changes):
    return {"protocol_version": 1, "name": "cheat", "learner": "ogd", "game": game, **changes}


def ridge(link="SQUARE", a=(1, 0), **fields):
    return {"described": {"ridges": [{"link": f"LINK_{link}", "a": a, **fields}]}}


def losses(turn, handle):
    """The answer to a turn that gives every round the same handle."""
    return {"round": turn.round, "handles": [handle] * (turn.through_round - turn.round + 1)}


def verdict_of(result, party="ADVERSARY"):
    """The verdict of a match that `party` forfeited, and which has no score."""
    assert result.status == result_pb2.MATCH_STATUS_FORFEITED, f"regret {result.regret}"
    assert result.verdict.party == result_pb2.Party.Value(f"PARTY_{party}"), result.verdict
    assert not result.HasField("regret") and result.verdict.message
    return result.verdict


SQUARE = ridge(offset=-1)

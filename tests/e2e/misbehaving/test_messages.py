"""Adversaries and learners whose messages break the rules."""

import math
import os
import select
import socket

import grpc
import pytest

from support.raw_peer import SQUARE, Peer, game, hello, losses, ridge, verdict_of

MEBIBYTE = 1 << 20


def third_round(server, misbehave, **options):
    """The verdict on an adversary that is honest for two rounds."""
    with Peer(server.address, **options) as peer:
        peer.ask("accepted", hello=hello(game()))
        for _ in range(2):
            peer.send(losses=losses(peer.expect("turn"), SQUARE))
        peer.expect("turn")
        misbehave(peer)
        verdict = verdict_of(peer.result())
    assert verdict.round == 3
    return verdict


def sparse(a=(), **vector):
    return {"described": {"ridges": [{"link": "LINK_SQUARE", "a": a, "sparse_a": vector}]}}


BAD_HANDLES = {
    "sparse past the end": (sparse(indices=[2 ** 32 - 1], values=[1]), "dimension"),
    "sparse of another length": (sparse(indices=[0], values=[1], length=3), "dimension"),
    "sparse without a value": (sparse(indices=[0, 1], values=[1]), "dimension|malformed"),
    "sparse without an index": (sparse(values=[1]), "dimension|malformed"),
    "sparse twice": (sparse(indices=[0, 0], values=[0.5, 0.5]), "malformed"),
    "sparse and dense": (sparse([1, 0], indices=[0], values=[1]), "malformed"),
    "sparse nan": (sparse(indices=[0], values=[math.nan]), "not_finite"),
    "nan": (ridge(a=[math.nan, 0]), "not_finite"),
    "infinite offset": (ridge(offset=math.inf), "not_finite"),
    "infinite weight": (ridge(weight=math.inf), "not_finite"),
    "nan constant": ({"described": {"constant": math.nan}}, "not_finite"),
    "short": (ridge(a=[1]), "dimension"),
    "long": (ridge(a=[1, 0, 0]), "dimension"),
    "ragged transform": ({"described": {"quadratics": [{"centre": [0, 0], "transform": [1] * 3}]}},
                         "dimension"),
    "concave": (ridge(weight=-1), "malformed"),
    "no link": (ridge("UNSPECIFIED"), "malformed"),
    "unknown link": ({"described": {"ridges": [{"link": 99, "a": [1, 0]}]}}, "malformed"),
    "empty maximum": ({"described": {"maxima": [{}]}}, "malformed"),
    "empty handle": ({}, "malformed"),
    "log of zero": (ridge("NEG_LOG", offset=0.5), "domain"),
    "log of zero in the margin": (ridge("NEG_LOG", offset=1.05, weight=0.01), "domain"),
    "kink": (ridge("ABS", weight=0.1), "smoothness|exp_concavity"),
    "too many terms": ({"described": {"ridges": [{"link": 1, "a": [0, 0]}] * 1025}}, "limit"),
}


@pytest.mark.parametrize("name", BAD_HANDLES)
def test_a_bad_loss(server, name):
    handle, rules = BAD_HANDLES[name]
    verdict = third_round(server, lambda peer: peer.send(losses={"round": 3, "handles": [handle]}))
    assert verdict.rule in rules.split("|"), verdict


@pytest.mark.parametrize("constants, rule, broken_at", [
    ({"lipschitz": 3.999}, "lipschitz", lambda x: 2 * (1 - x[0]) > 3.999),
    ({"lipschitz": 4, "exp_concavity": 0.1251}, "exp_concavity",
     lambda x: 2 < 0.1251 * 4 * (1 - x[0]) ** 2),
    ({"lipschitz": 4, "smoothness": 1.99}, "smoothness", lambda x: True),
    ({"lipschitz": 4, "strong_convexity": 0.01}, "strong_convexity", lambda x: True)])
def test_a_constant_that_is_barely_false_has_a_witness(server, constants, rule, broken_at):
    with Peer(server.address) as peer:
        peer.send(hello=hello(game(constants=constants)))
        verdict = verdict_of(peer.result(lambda turn: peer.send(losses=losses(turn, SQUARE))))
    assert (verdict.round, verdict.rule) == (1, rule)
    witness = verdict.witness[0].coordinates
    assert math.hypot(*witness) <= 1 + 1e-9 and broken_at(witness)


BAD_MESSAGES = {
    "past round": ({"losses": {"round": 2, "handles": [SQUARE]}}, "out_of_order"),
    "future round": ({"losses": {"round": 4, "handles": [SQUARE]}}, "out_of_order"),
    "rounds not asked for": ({"losses": {"round": 3, "handles": [SQUARE] * 2}}, "out_of_order"),
    "second hello": ({"hello": hello(game())}, "out_of_order"),
    "resume in play": ({"resume": {"match_id": "x"}}, "out_of_order"),
    "evaluation not asked for": ({"evaluation": {"values": [1]}}, "out_of_order"),
    "no handles": ({"losses": {"round": 3}}, "malformed"),
    "empty": ({}, "malformed"),
}


@pytest.mark.parametrize("name", BAD_MESSAGES)
def test_a_message_out_of_place(server, name):
    message, rule = BAD_MESSAGES[name]
    assert third_round(server, lambda peer: peer.send(**message)).rule == rule


def length_delimited(field, body):
    size, prefix = len(body), bytearray([field << 3 | 2])
    while size >= 128:
        prefix.append(size & 127 | 128)
        size >>= 7
    return bytes(prefix) + bytes([size]) + body


BAD_BYTES = {
    "garbage": (lambda: b"\xff" * 64, "malformed"),
    "truncated": (lambda: b"\x1a\x7f\x08", "malformed"),
    "deep": (lambda: b"\x7b" * 100_000, "malformed"),
    "a byte too large": (lambda: bytes(16 * MEBIBYTE + 1), "message_size"),
    "far too large": (lambda: bytes(100 * MEBIBYTE), "message_size"),
    # Two bytes each on the wire, and dozens in memory.
    "dense": (lambda: length_delimited(3, b"\x08\x03" + b"\x12\x00" * 7_000_000), "message_size"),
}


@pytest.mark.parametrize("name", BAD_BYTES)
def test_bytes_that_are_no_message(server, name):
    make, rule = BAD_BYTES[name]
    assert third_round(server, lambda peer: peer.send_bytes(make())).rule == rule


def test_a_compressed_stream_is_turned_away_unopened(server):
    with Peer(server.address, compression=grpc.Compression.Gzip) as peer:
        peer.send_bytes(bytes(64 * MEBIBYTE))
        with pytest.raises(grpc.RpcError, match="UNIMPLEMENTED"):
            next(peer.call)


def test_a_resignation_cannot_forge_the_log(server):
    text = "\x1b[2J\nmatch 1 finished" + "x" * MEBIBYTE
    verdict = third_round(server, lambda peer: peer.send(refused={"message": text}))
    assert verdict.rule == "resigned" and len(verdict.message) < 5000
    assert "\x1b" not in server.listener.log() and "\nmatch 1" not in server.listener.log()


def test_losses_past_the_matchs_memory(server):
    # Each round's fat maximum must be kept for the comparator.
    pieces = [{"link": "LINK_LINEAR", "a": [1e-3] * 100, "offset": i} for i in range(1000)]
    with Peer(server.address) as peer:
        peer.send(hello=hello(game("OBLIVIOUS", {"lipschitz": 1}, dim=100, rounds=200)))

        def answer(turn):
            for t in range(turn.round, turn.through_round + 1):
                pieces[0]["offset"] = -t
                peer.send(losses={"round": t, "handles": [
                    {"described": {"maxima": [{"pieces": pieces}]}}]})

        verdict = verdict_of(peer.result(answer))
    assert verdict.rule == "limit" and "--max-match-mib" in verdict.message


BAD_HELLOS = {
    "dimension": (hello(game(dim=2 ** 31 - 1)), "limit", "--max-dim"),
    "rounds": (hello(game(rounds=2 ** 63 - 1)), "limit", "--max-rounds"),
    "negative dimension": (hello(game(dim=-1)), "invalid", "dim"),
    "no rounds": (hello(game(rounds=0)), "invalid", "round"),
    "learner's matrix": (hello(game(dim=4096), learner="ons"), "limit", "--max-match-mib"),
    "nan constant": (hello(game(constants={"lipschitz": math.nan})), "invalid", "lipschitz"),
    "infinite set": (hello(game(ball={"radius": math.inf})), "invalid", "radius"),
    "no class": (hello(game("UNSPECIFIED")), "invalid", "class"),
    "version": (hello(game(), protocol_version=2), "invalid", "version"),
    "escape in name": (hello(game(), name="\x1b[2J"), "invalid", "name"),
    "long name": (hello(game(), name="x" * 201), "invalid", "name"),
    "huge hello": (hello(game(), learner="x" * MEBIBYTE), "limit", "hello"),
}


@pytest.mark.parametrize("name", BAD_HELLOS)
def test_a_bad_hello(server, name):
    message, code, cause = BAD_HELLOS[name]
    with Peer(server.address) as peer:
        refused = peer.ask("refused", hello=message)
    assert refused.code == code and cause in refused.message, refused


def test_losses_before_a_hello(server):
    with Peer(server.address) as peer:
        assert peer.ask("refused", losses={"round": 1, "handles": [SQUARE]}).code == "invalid"


def learner_hello(feedback="GRADIENTS", **changes):
    return {"protocol_version": 1, "name": "cheat", "adversary": "noisy-labels", "dim": 2,
            "rounds": 5, "feedback": f"FEEDBACK_{feedback}", **changes}


def test_resuming_anothers_match(server):
    with Peer(server.address) as mine:
        own_token = mine.ask("accepted", hello=hello(game())).resume_token
        for method, token in (("Play", ""), ("Play", own_token),
                              ("Play", server.honest.resume_token[:-1]),
                              ("Learn", server.honest.resume_token)):
            with Peer(server.address, method) as thief:
                resume = {"match_id": server.honest.match_id, "resume_token": token}
                assert thief.ask("refused", resume=resume).code == "not_found"


def test_a_spec_cannot_name_a_file_or_an_address(server, tmp_path):
    # Whoever opened the pipe would block for ever, and whoever dialled would be seen.
    pipe = tmp_path / "prices.csv"
    os.mkfifo(pipe)
    with socket.create_server(("127.0.0.1", 0)) as trap:
        address = f"grpc://127.0.0.1:{trap.getsockname()[1]}"
        for spec in (address, str(pipe), "regression", f"market:data={pipe}"):
            with Peer(server.address, "Learn") as peer:
                assert peer.ask("refused", hello=learner_hello(adversary=spec)).code == "invalid"
            with Peer(server.address) as peer:
                assert peer.ask("refused", hello=hello(game(), learner=spec)).code == "invalid"
        assert not select.select([trap], [], [], 0)[0]


BAD_LEARNERS = {
    "nan": ("GRADIENTS", {"decision": {"round": 2, "point": [math.nan, 0]}}, "not_finite"),
    "short": ("GRADIENTS", {"decision": {"round": 2, "point": [0]}}, "dimension"),
    "outside": ("GRADIENTS", {"decision": {"round": 2, "point": [1.00001, 0]}}, "outside_set"),
    "replays a round": ("GRADIENTS", {"decision": {"round": 1, "point": [0, 0]}}, "out_of_order"),
    "repeats a number": ("QUANTUM", {"query": {"points": [0, 0]}, "sequence": 1}, "out_of_order"),
    "stops while ahead": ("GRADIENTS", {"finish": {}}, "out_of_order"),
    "asks far away": ("VALUES", {"query": {"points": [50, 0]}}, "outside_set"),
    "asks half a point": ("VALUES", {"query": {"points": [0, 0, 0]}}, "dimension"),
    "asks as a bandit": ("BANDIT", {"query": {"points": [0, 0]}}, "feedback"),
    "asks too much": ("VALUES", {"query": {"points": [0] * 1_000_000}}, "query_budget"),
    "estimates twice": ("QUANTUM", {"query": {"points": [0, 0, 0, 0]}}, "query_budget"),
}


@pytest.mark.parametrize("name", BAD_LEARNERS)
def test_a_bad_learner(server, name):
    feedback, message, rule = BAD_LEARNERS[name]
    with Peer(server.address, "Learn") as peer:
        peer.ask("accepted", hello=learner_hello(feedback))
        peer.ask("outcome", decision={"round": 1, "point": [0, 0]}, sequence=1)
        peer.send(**message)
        assert verdict_of(peer.result(), "LEARNER").rule == rule


def test_a_learner_cannot_ask_before_it_plays(server):
    with Peer(server.address, "Learn") as peer:
        peer.ask("accepted", hello=learner_hello())
        result = peer.ask("result", query={"points": [0, 0]})
    assert verdict_of(result, "LEARNER").rule == "out_of_order"

"""`oxo serve` and `oxo-adversary`, over both services."""

import hashlib
import json
import signal
import socket
import time

import pytest

from support import hosting, programs, raw_peer
from support.programs import OXO, OXO_ADVERSARY, play, refusal, run
from support.raw_peer import SQUARE, Peer, game, hello, losses

NAMES_OF_A_STORED_MATCH = ("match_id", "seed_salt", "seed_commitment")


def without_names(result):
    return {key: value for key, value in result.items() if key not in NAMES_OF_A_STORED_MATCH}


def connect(server, *flags):
    return json.loads(
        run(OXO_ADVERSARY, "connect", "--server", server.address, "--json", *flags).stdout)


def test_the_main_job(serve):
    match = ["--learner", "qons", "--adversary", "market", "--seed", 7,
             "--data", programs.public_data("nyse-o.csv")]
    result = connect(serve("--seed", 7), *match)
    assert (result["rounds"], result["queries"], result["qubits"]) == (5651, 22604, 1458)
    assert f"{result['comparator_wealth']:.6f}" == "250.597075"
    assert 0 < result["simulation_error"] < 1e-3
    assert without_names(result) == without_names(play(*match))


@pytest.mark.parametrize("adversary", ["market", "noisy-labels", "chaser", "blindfold", "kinked"])
def test_every_transport_gives_the_same_result(serve, adversary):
    match = ["--learner", "qadagrad", "--seed", 3, "--dim", 4, "--rounds", 700]
    local = without_names(play(*match, "--adversary", adversary))
    assert without_names(connect(serve("--seed", 3), *match, "--adversary", adversary)) == local
    with programs.listening(OXO_ADVERSARY, "serve", "--adversary", adversary) as listener:
        assert without_names(play(*match, "--adversary", f"grpc://{listener.address}")) == local


def test_an_opaque_match_is_stored_and_verifies(serve, tmp_path):
    server = serve("--ledger", tmp_path / "ledger.db")
    result = connect(server, "--adversary", "noisy-labels", "--rounds", 100, "--opaque")
    assert (result["certified"], result["simulation_error"]) == (False, None)
    assert result["queries"] == 400 and result["simulator_evaluations"] > 0
    [stored] = hosting.exported(tmp_path / "ledger.db")
    assert stored["regret"] == result["regret"]
    assert "verified 1 match" in run(OXO, "verify", "--ledger", tmp_path / "ledger.db").stdout


def test_each_class_sees_its_due_and_nobody_the_seed(serve):
    server = serve()

    def overhear(adversary_class):
        turns = []

        def answer(turn):
            turns.append(turn)
            peer.send(losses=losses(turn, SQUARE))

        with Peer(server.address) as peer:
            accepted = peer.ask("accepted", hello=hello(game(adversary_class)))
            result = peer.result(answer)
        opened = f"{result.seed_salt}:{result.seed}".encode()
        assert hashlib.sha256(opened).hexdigest() == accepted.seed_commitment
        heard = "".join(map(str, [accepted, *turns]))
        assert result.seed > 2**20 and str(result.seed) not in heard
        assert result.seed_salt not in heard
        return [list(turn.decision) for turn in turns]

    decisions = overhear("FULLY_ADAPTIVE")
    assert len(decisions) == 20 and decisions[0] == [0, 0] != decisions[1]
    assert overhear("ADAPTIVE") == [[], *decisions[:-1]]
    assert overhear("OBLIVIOUS") == [[]]


def test_health_and_reflection_answer(serve):
    with raw_peer.channel(serve().address) as channel:
        # The fields, as bytes: status = SERVING, and list_services = "".
        assert channel.unary_unary("/grpc.health.v1.Health/Check")(b"", timeout=60) == b"\x08\x01"
        reflect = channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
        services, file = reflect(iter([b"\x3a\x00", b"\x22\x0doxo.v1.Player"]), timeout=60)
    assert b"oxo.v1.Player" in services and b"oxo/v1/player.proto" in file


def test_a_busy_port_names_its_own_flag(serve, tmp_path):
    busy = serve().address
    command = [OXO, "serve", "--ledger", tmp_path / "l.db"]
    assert refusal(*command, "--listen", "127.0.0.1:0", "--http", busy).endswith("with --http")
    assert refusal(*command, "--listen", busy, "--http", "127.0.0.1:0").endswith("with --listen")
    serve("--ledger", tmp_path / "l.db", "--http", "127.0.0.1:0")


def test_a_hangup_drains_the_server_unless_it_is_ignored(serve, tmp_path):
    server = serve("--ledger", tmp_path / "l.db")
    with Peer(server.address) as peer:
        peer.ask("accepted", hello=hello(game()))
        server.process.send_signal(signal.SIGHUP)
        server.wait_for("draining 1 matches")
        server.process.send_signal(signal.SIGHUP)
        time.sleep(0.3)
        assert peer.result(lambda turn: peer.send(losses=losses(turn, SQUARE))).HasField("regret")
    assert server.process.wait(30) == 0
    assert [path.name for path in tmp_path.glob("l.db-*")] == []

    with programs.listening("nohup", OXO, "serve") as ignoring:
        ignoring.process.send_signal(signal.SIGHUP)
        connect(ignoring, "--rounds", 10)
        assert "draining" not in ignoring.log()


def test_a_busy_port_and_an_absent_server_get_one_line(serve):
    address = serve().address
    assert "in use" in refusal(OXO, "serve", "--listen", address)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        assert address in refusal(OXO_ADVERSARY, "connect", "--server", address)
        assert address in refusal(OXO, "play", "--adversary", f"grpc://{address}")


def test_the_servers_refusal_reaches_the_adversary(serve):
    command = [OXO_ADVERSARY, "connect", "--server", serve("--max-dim", 4).address]
    assert "did you mean qons" in refusal(*command, "--learner", "qosn", "--dim", 3)
    assert "--max-dim" in refusal(*command, "--dim", 5)


@pytest.mark.parametrize("flags, cause", [
    (["--listen", "0.0.0.0:0"], "--insecure"),
    (["--listen", "0.0.0.0:0", "--ledger", "new.db", "--require-tokens"], "--insecure"),
    (["--listen", "127.0.0.1:0", "--ledger", "new.db", "--http", "0.0.0.0:0"], "--insecure"),
    (["--http", "127.0.0.1:0"], "--ledger"),
    (["--competition", "rules.toml"], "--ledger"),
    (["--competition", "rules.toml", "--ledger", "new.db", "--seed", "1"], "--seed"),
    (["--tls-cert", "cert.pem"], "--tls-key"),
    (["--tls-cert", "cert.pem", "--tls-key", "key.pem"], "cert.pem"),
])
def test_unsafe_or_incomplete_flags_are_refused(flags, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in refusal(OXO, "serve", *flags)
    assert list(tmp_path.iterdir()) == []


def test_open_play_can_require_tokens(serve, tmp_path):
    server = serve("--ledger", tmp_path / "ledger.db", "--require-tokens")
    assert "token" in refusal(OXO_ADVERSARY, "connect", "--server", server.address)
    connect(server, "--token", hosting.issue(tmp_path / "ledger.db", "red"), "--rounds", 10)
    assert [match["entrant"] for match in hosting.exported(tmp_path / "ledger.db")] == ["red"]


def test_a_peer_that_is_never_late_still_runs_out_of_time(serve):
    def dawdle(turn):
        time.sleep(0.1)
        peer.send(losses=losses(turn, SQUARE))

    with Peer(serve("--match-seconds", 0.5).address) as peer:
        assert peer.ask("accepted", hello=hello(game())).clock.match_seconds == 0.5
        verdict = raw_peer.verdict_of(peer.result(dawdle))
    assert verdict.rule == "timeout" and "--match-seconds" in verdict.message


def test_a_wall_in_the_margin_does_not_throw_two_point_descent(serve):
    pull = {"link": "LINK_LINEAR", "a": [1, 0]}
    wall = {"link": "LINK_HINGE", "a": [1, 0], "offset": 2, "weight": 1e6}
    with Peer(serve("--seed", 1).address) as peer:
        peer.send(hello=hello(game(rounds=1000, constants={"lipschitz": 1}),
                              learner="ogd:gradient=two-point"))
        handle = {"described": {"ridges": [pull, wall]}}
        result = peer.result(lambda turn: peer.send(losses=losses(turn, handle)))
    # Descent's own bound, 1.5 D G sqrt(n T).
    assert 0 < result.regret < 1.5 * 2 * (2 * 1000) ** 0.5

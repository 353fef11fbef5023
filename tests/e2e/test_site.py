"""The web site of a running server, as a proxy in front of it would use it."""

import concurrent.futures
import gzip
import http.client
import json
import threading
import urllib.parse

import pytest

from support import hosting


@pytest.fixture
def connect(serve, tmp_path):
    server = serve("--ledger", tmp_path / "site.db", "--http", "127.0.0.1:0")
    address = urllib.parse.urlsplit(hosting.page_of(server)).netloc
    return lambda: http.client.HTTPConnection(address, timeout=120)


def get(connection, target, coding="gzip"):
    connection.request("GET", target, headers={"Accept-Encoding": coding})
    response = connection.getresponse()
    assert response.status == 200
    return response.read()


def test_600_requests_at_200_at_once_all_succeed(connect):
    page = get(connect(), "/", "identity")
    all_connected = threading.Barrier(200)

    def visit(number):
        connection = connect()
        connection.connect()
        all_connected.wait(120)
        if number % 3:
            return gzip.decompress(get(connection, "/")) == page
        return json.loads(gzip.decompress(get(connection, "/api/v1/status")))["rounds"] == 0

    with concurrent.futures.ThreadPoolExecutor(200) as pool:
        assert list(pool.map(visit, range(600))) == [True] * 600


def test_the_page_is_compressed_ahead_of_requests(connect):
    # Byte 8 of gzip's header is 2 after the slowest compression, which the server does once, and 4
    # after the fastest, which it does for each request.
    assert get(connect(), "/")[8] == 2
    assert get(connect(), "/metrics")[8] == 4


def test_a_proxy_may_send_a_whole_url_with_a_question_mark_in_its_query(connect):
    answer = get(connect(), "http://example.org/api/v1/matches?entrant=who?&limit=1", "gzip;q=0")
    assert json.loads(answer) == {"matches": [], "next": None}

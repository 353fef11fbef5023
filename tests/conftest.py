"""Fixtures for every Python test. OXO_BUILD names the build folder."""

import contextlib
import signal

import pytest

from support import programs
from support.browser import chromium

# A background job ignores SIGINT, and nohup ignores SIGHUP. The programs under test would inherit
# that, but a handler gives them the default.
for ending in (signal.SIGINT, signal.SIGHUP):
    if signal.getsignal(ending) == signal.SIG_IGN:
        signal.signal(ending, lambda *_: None)


@pytest.fixture
def serve():
    """Starts `oxo serve` with the given flags on a free loopback port, until the test ends."""
    with contextlib.ExitStack() as stack:
        yield lambda *flags: stack.enter_context(programs.listening(programs.OXO, "serve", *flags))


@pytest.fixture(scope="session")
def shared_browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def browser(shared_browser):
    """Fails the test if a page logs an error."""
    yield shared_browser
    errors = shared_browser.errors()
    shared_browser.driver.get("about:blank")
    shared_browser.emulate()
    assert errors == []

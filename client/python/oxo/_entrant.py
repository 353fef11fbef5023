"""Playing a competition: practice, an entry or a league, several matches at a time."""

import collections
import threading
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from ._adversary import Adversary
from ._arena import list_assignments
from ._connection import Server, as_server, pauses
from ._dial import play_assignment
from ._errors import ConnectionLost, Error, Refused, RehearsalFailed
from ._learner import Learner
from ._result import Result
from ._stream import MatchConnection
from .v1 import arena_pb2, match_pb2

_T = TypeVar("_T")

# Matches that the server aborts are listed again. This many lists in a row may finish none.
_TRIES = 3
# A league takes 5 s of silence for leaving, so no pause is longer than this.
_PAUSE_SECONDS = 1
# How long matches have to resign after Ctrl-C.
_RESIGN_SECONDS = 3
_MAX_AT_ONCE = 256
_INTERRUPTED = match_pb2.Refused(code="invalid", message="its program was interrupted")


def practise(entry: Adversary | Learner, server: Server | str, *, at_once: int | None = None,
             patience_seconds: float = 600,
             on_result: Callable[[Result], object] | None = None) -> list[Result]:
    """Plays each of a competition's games against each house player. Nothing is ranked or spent.
    The keywords are those of `compete`."""
    entrant = Entrant(entry, as_server(server), at_once, patience_seconds,
                      lambda _, result: on_result and on_result(result))
    entrant.practise()
    return entrant.results


def compete(entry: Adversary | Learner, server: Server | str, *, new: bool = False,
            at_once: int | None = None, patience_seconds: float = 600,
            on_result: Callable[[Result], object] | None = None,
            on_note: Callable[[str], object] | None = None) -> list[Result]:
    """Plays what is left of the token holder's entry on this track, or with `new` a further entry.
    In a league it plays until the phase closes. `on_note` is told, in words, how things stand.

    Where the competition has practice, it first rehearses each game, and raises RehearsalFailed
    before an entry is spent. It then stops at its first forfeit. Matches run on their own threads,
    as many as the server allows or `at_once`.

    It waits up to `patience_seconds` for a busy or restarting server, and plays an aborted match
    again. An exception in the entry's code forfeits that match, starts no more, and is raised again
    here. A later call goes on with the rest.
    """
    entrant = Entrant(entry, as_server(server), at_once, patience_seconds,
                      lambda _, result: on_result and on_result(result), on_note)
    entrant.compete(new)
    return entrant.results


class Entrant:
    """One run of `practise` or `compete`. The callbacks are called one at a time, and `on_match`
    gets a label of progress with each result."""

    def __init__(self, entry: Adversary | Learner, server: Server, at_once: int | None,
                 patience_seconds: float, on_match: Callable[[str, Result], object],
                 on_note: Callable[[str], object] | None = None) -> None:
        #: Without those of a rehearsal.
        self.results: list[Result] = []
        #: Whether this side forfeited, or had to leave matches unplayed.
        self.failed = False
        #: The phase that it competed in.
        self.phase = ""
        self._entry = entry
        self._party = "learner" if isinstance(entry, Learner) else "adversary"
        self._server = server
        self._at_once = min(at_once or _MAX_AT_ONCE, _MAX_AT_ONCE)
        self._patience_seconds = patience_seconds
        self._on_match = on_match
        self._note = on_note or (lambda text: None)
        self._lock = threading.RLock()
        self._stopping = self._interrupted = False
        # The latest reason why a ranked match gave no result.
        self._skipped: Error | None = None
        self._running: set[MatchConnection] = set()
        self._resigned_ranked = 0

    def practise(self) -> None:
        listing = list_assignments(self._entry, self._server, arena_pb2.PURPOSE_PRACTICE)
        self._play_all(listing, False, lambda assignment, result: self._record(
            f"[{len(self.results) + 1}/{len(listing.assignments)}] {assignment.game_name}", result))

    def compete(self, new: bool) -> None:
        try:
            listing = list_assignments(
                self._entry, self._server,
                arena_pb2.PURPOSE_NEW_ENTRY if new else arena_pb2.PURPOSE_UNSPECIFIED)
            self.phase = listing.phase
            if listing.note:
                self._note(listing.note)
            if listing.rehearse:
                self._rehearse()
            self._play_ranked(listing)
        except KeyboardInterrupt:
            self._note(f"interrupted: {self._resigned_ranked} running matches are forfeited"
                       if self._resigned_ranked else "interrupted: no ranked match was running, so "
                       "nothing is forfeited")
            raise

    def _rehearse(self) -> None:
        def check(assignment: arena_pb2.Assignment, result: Result) -> None:
            if self._forfeited(result):
                raise RehearsalFailed(assignment.game_name, result)

        listing = self._patiently(
            lambda: list_assignments(self._entry, self._server, arena_pb2.PURPOSE_REHEARSAL))
        try:
            self._play_all(listing, False, check)
        except Exception as error:
            if not isinstance(error, RehearsalFailed):
                self._note("the rehearsal failed, so no entry was spent")
            raise
        self._note("the rehearsal passed")

    def _play_ranked(self, listing: arena_pb2.ListAssignmentsResponse) -> None:
        league, number, total = listing.league, listing.entry, len(listing.assignments)
        done = fruitless = 0

        def record(assignment: arena_pb2.Assignment, result: Result) -> None:
            nonlocal done
            done += result.status != "aborted"
            self._record(f"[{done}{'' if league else f'/{total}'}] {assignment.game_name}", result)
            if listing.stop_at_forfeit and self._forfeited(result) and not self._stopping:
                self._stopping = True
                self._note(f"starting no more matches, since {result.verdict}")

        while league or listing.assignments:
            before = done
            self._play_all(listing, True, record)
            if self._stopping or (not league and done - before == len(listing.assignments)):
                return
            fruitless = 0 if done > before else fruitless + 1
            if fruitless >= _TRIES and not league:
                self.failed = True
                if self._skipped:
                    raise self._skipped
                self._note("the server keeps aborting the rest; try again later")
                return
            if fruitless:
                time.sleep(_PAUSE_SECONDS)
            try:
                listing = self._patiently(
                    lambda: list_assignments(self._entry, self._server, number=number))
            except Refused as refusal:
                if not league or refusal.code != "denied" or refusal.disqualified:
                    raise
                self._note(refusal.message)
                return
            if listing.phase != self.phase:
                self.failed |= not league
                self._note(f"the phase {self.phase} has closed")
                return

    def _forfeited(self, result: Result) -> bool:
        return result.verdict is not None and result.verdict.party == self._party

    def _record(self, label: str, result: Result) -> None:
        self.results.append(result)
        self.failed |= self._forfeited(result)
        self._on_match(label, result)

    def _patiently(self, attempt: Callable[[], _T]) -> _T:
        """Tries again while the server is busy or out of reach."""
        for _ in pauses(self._patience_seconds, longest=_PAUSE_SECONDS):
            try:
                return attempt()
            except (ConnectionLost, Refused) as error:
                if isinstance(error, Refused) and not error.temporary:
                    raise
                cause = error
        raise cause

    def _play_all(self, listing: arena_pb2.ListAssignmentsResponse, ranked: bool,
                  on_result: Callable[[arena_pb2.Assignment, Result], None]) -> None:
        """After an exception it starts no more, and raises it once the running matches end."""
        waiting = collections.deque(listing.assignments)
        errors: list[BaseException] = []

        def work() -> None:
            try:
                while True:
                    with self._lock:
                        if self._stopping or not waiting:
                            return
                        assignment = waiting.popleft()
                    result = self._patiently(lambda: self._play(assignment.id, ranked))
                    with self._lock:
                        if result and not self._interrupted:
                            on_result(assignment, result)
            except BaseException as error:
                self._stopping = True
                errors.append(error)

        count = min(listing.matches_at_once, self._at_once, len(waiting))
        if count <= 1:
            work()
        else:
            self._run_threads([threading.Thread(target=work, daemon=True) for _ in range(count)],
                              ranked)
        if errors:
            raise errors[0]

    def _run_threads(self, threads: Sequence[threading.Thread], ranked: bool) -> None:
        try:
            for thread in threads:
                thread.start()
            # Ctrl-C in Thread.join would leave that thread marked as ended.
            while any(thread.is_alive() for thread in threads):
                time.sleep(0.01)
        except KeyboardInterrupt:
            with self._lock:
                self._stopping = self._interrupted = True
                for connection in self._running:
                    self._interrupt(connection, ranked)
            deadline = time.monotonic() + _RESIGN_SECONDS
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join(max(0, deadline - time.monotonic()))
            raise

    def _interrupt(self, connection: MatchConnection, ranked: bool) -> None:
        connection.send_resignation(_INTERRUPTED)
        self._resigned_ranked += ranked

    def _play(self, assignment: str, ranked: bool) -> Result | None:
        """None if it is stopping, or if only the next list can say whether the match is left."""
        begun: list[MatchConnection] = []

        def on_accepted(connection: MatchConnection) -> None:
            with self._lock:
                begun.append(connection)
                self._running.add(connection)
                if self._interrupted:
                    self._interrupt(connection, ranked)

        try:
            if not self._stopping:
                return play_assignment(self._entry, self._server, assignment, on_accepted)
        except KeyboardInterrupt:
            self._resigned_ranked += ranked and bool(begun)
            raise
        except (ConnectionLost, Refused) as error:
            gone = error.code in ("denied", "not_found") if isinstance(error, Refused) else begun
            if not (ranked and gone):
                raise
            with self._lock:
                self._skipped = error
                if begun:
                    self._note(str(error))
        finally:
            with self._lock:
                self._running.difference_update(begun)
        return None

"""What the SDK raises. A forfeit is not an error: it is a Result with a verdict."""

from ._result import Result


class Error(Exception):
    """The base of the SDK's own errors."""


class ConnectionLost(Error):
    """The server could not be reached, or a broken match could not be resumed in time."""


class Refused(Error):
    """The server would not start a match or answer a call.

    `code` is "invalid", "unauthenticated", "denied", "not_found", "limit", "busy" or "unavailable".
    """

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"refused ({self.code}): {self.message}"

    @property
    def temporary(self) -> bool:
        """Whether a later try may succeed."""
        return self.code in ("busy", "unavailable")

    @property
    def disqualified(self) -> bool:
        """Whether a competition's organiser has disqualified the caller."""
        return self.code == "denied" and "disqualified" in self.message


class RehearsalFailed(Error):
    """`compete` forfeited a practice match, whose `result` this holds, and so spent no entry."""

    def __init__(self, game_name: str, result: Result) -> None:
        super().__init__(game_name, result)
        self.game_name = game_name
        self.result = result

    def __str__(self) -> str:
        return (f"the rehearsal of {self.game_name} failed, so no entry was spent: "
                f"{self.result.verdict}")

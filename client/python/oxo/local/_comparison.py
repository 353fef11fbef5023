"""What `compare` returns."""

import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np

from .._result import Result
from . import _plots
from ._statistics import mean_and_margin

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclasses.dataclass(frozen=True)
class Cell:
    """One learner against one adversary at one size."""

    adversary: str
    dim: int
    rounds: int
    learner: str
    #: In the order of their seeds, forfeits included.
    results: list[Result] = dataclasses.field(repr=False)
    #: The cause of each match that did not finish.
    failures: list[str]

    @property
    def regrets(self) -> list[float]:
        """Of the matches that finished."""
        return [result.regret for result in self.results if result.regret is not None]

    def _key(self) -> dict[str, Any]:
        return {"adversary": self.adversary, "dim": self.dim, "rounds": self.rounds,
                "learner": self.learner}

    def _row(self) -> dict[str, Any]:
        mean, margin = map(float, mean_and_margin(self.regrets))
        queries = [each.queries / each.rounds for each in self.results if each.regret is not None]
        return {**self._key(), "runs": len(queries), "failed": len(self.failures),
                "mean_regret": mean, "low": mean - margin, "high": mean + margin,
                "queries_per_round": float(np.mean(queries)) if queries else np.nan}


@dataclasses.dataclass(frozen=True, repr=False)
class Comparison:
    """Prints as a table. `low` and `high` are Student's 95% interval for the mean regret of a
    cell's finished runs, and are NaN with fewer than two."""

    cells: list[Cell]

    def __repr__(self) -> str:
        rows = [cell._row() for cell in self.cells]
        columns = []
        for name in rows[0] if rows else ():
            texts = [name, *(_text(row[name]) for row in rows)]
            align = str.ljust if isinstance(rows[0][name], str) else str.rjust
            columns.append([align(text, max(map(len, texts))) for text in texts])
        return "\n".join("  ".join(line) for line in zip(*columns))

    def to_frame(self) -> "pandas.DataFrame":
        """The printed table: a row a cell."""
        import pandas

        return pandas.DataFrame([cell._row() for cell in self.cells])

    def runs_frame(self) -> "pandas.DataFrame":
        """A row a match. Learners share seeds, so `seed` pairs their rows."""
        import pandas

        names = ("seed", "status", "regret", "regret_bound", "comparator_gap", "learner_loss",
                 "queries", "wealth")
        return pandas.DataFrame([{**cell._key(), **{name: getattr(result, name) for name in names}}
                                 for cell in self.cells for result in cell.results])

    def curve_frame(self) -> "pandas.DataFrame":
        """A row for each point of each match's regret curve."""
        import pandas

        return pandas.DataFrame([{**cell._key(), "seed": result.seed, **vars(point)}
                                 for cell in self.cells for result in cell.results
                                 for point in result.curve])

    def plot(self) -> "Figure":
        """A panel for each adversary and size, with each learner's mean regret and its interval."""
        return _plots.plot_cells(self.cells)


def _text(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return "-" if np.isnan(value) else f"{value:.{4 if abs(value) < 1e4 else 7}g}"

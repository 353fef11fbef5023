"""A match's result, with its rounds."""

import dataclasses
import re
from typing import TYPE_CHECKING, Any, Literal

from .. import _result
from .._wire import Array
from . import _plots
from ._data import Source
from ._engine import engine, result_fields

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(_result.Result):
    """An oxo.Result that also has a row for each round completed."""

    #: Each round's decision, made before that round's loss was seen. No rows if they were not kept.
    decisions: Array
    #: What the learner paid in each round.
    losses: Array
    #: A name for each coordinate: the data's own, or x1, x2, ...
    names: list[str]
    #: The data's date or label for each round, or None. From a DataFrame, a part of its own index.
    dates: Any
    #: How the data was read, such as whether it was taken for prices or for returns.
    notes: list[str]

    def __repr__(self) -> str:
        return f"<oxo.local.Result {self}>"

    def to_json(self) -> str:
        """One line, with the keys of `oxo play --json`."""
        shared = {field.name: getattr(self, field.name)
                  for field in dataclasses.fields(_result.Result)}
        return _result.Result(**shared).to_json()

    def to_frame(self) -> "pandas.DataFrame":
        """A row a round, under the data's dates: the decision's coordinates, and then the loss."""
        import pandas

        index = pandas.RangeIndex(1, self.rounds + 1, name="round")
        if self.dates is not None:
            index = pandas.Index(self.dates)
            if isinstance(self.dates, list) and all(map(_ISO_DATE.fullmatch, self.dates)):
                index = pandas.to_datetime(index, errors="ignore")
        kept = len(self.decisions) == self.rounds
        frame = pandas.DataFrame(self.decisions if kept else None, index,
                                 self.names if kept else [], copy=True)
        frame.insert(frame.shape[1], "loss", self.losses, allow_duplicates=True)
        return frame

    def curve_frame(self) -> "pandas.DataFrame":
        """Result.curve: the regret, its error bar and the learner's bound, at selected rounds."""
        import pandas

        columns = [field.name for field in dataclasses.fields(_result.CurvePoint)]
        frame = pandas.DataFrame(map(vars, self.curve), columns=columns, dtype=float)
        return frame.astype({"round": int}).set_index("round")

    def plot(self, what: Literal["regret", "wealth", "decisions"] = "regret", *,
             ax: "Axes | None" = None) -> "Figure":
        """Draws on `ax`, or on a new figure, and returns the figure."""
        return _plots.plot_result(self, what, ax)


_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")


def result_of(match: engine.Match, source: Source) -> Result:
    fields = result_fields(match.result())
    labels = match.labels()
    dim = fields["dim"]
    names = labels["coordinates"] or [""] * dim
    dates: Any = labels["rounds"][:fields["rounds"]] or None
    if dates and source.index_texts:
        places = {text: place for place, text in enumerate(source.index_texts)}
        if all(date in places for date in dates):
            dates = source.index[[places[date] for date in dates]]
    return Result(**fields, decisions=match.decisions().reshape(-1, dim),
                  losses=match.losses(), dates=dates, notes=labels["notes"],
                  names=[name or f"x{place}" for place, name in enumerate(names, 1)])

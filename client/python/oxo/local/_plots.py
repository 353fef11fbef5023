"""The plots of results and comparisons."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ._statistics import mean_and_margin

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._comparison import Cell
    from ._result import Result

_MOST_COORDINATES = 8
_PANELS_ACROSS = 3


def plot_result(result: "Result", what: str, ax: "Axes | None") -> "Figure":
    drawers = {"regret": _draw_regret, "wealth": _draw_wealth, "decisions": _draw_decisions}
    if what not in drawers:
        raise ValueError(f"cannot plot {what!r}; choose from {', '.join(drawers)}")
    if what == "wealth" and not result.wealth_curve:
        raise ValueError("only a finished portfolio game has wealth to plot")
    if what == "decisions" and len(result.decisions) == 0:
        raise ValueError("this result has no decisions to plot")
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(7.5, 4.2), layout="constrained")
    drawers[what](result, ax)
    ax.set_title(_plain(f"{result.learner} against {result.adversary}"), wrap=True)
    ax.grid(alpha=0.3)
    return ax.figure


def _draw_regret(result: "Result", ax: "Axes") -> None:
    regrets = [point.regret for point in result.curve]
    ax.plot([point.round for point in result.curve], regrets, label=_plain(result.learner))
    bounds = {point.round: point.regret_bound for point in result.curve if point.regret_bound}
    if bounds and max(bounds.values()) <= 10 * np.abs(regrets).max():
        ax.plot(list(bounds), list(bounds.values()), "--", color="grey", label="its bound")
    elif bounds:  # It would flatten the regret's curve.
        ax.plot([], [], " ", label=f"its bound, {max(bounds.values()):,.6g}, is off the scale")
    ax.set(xlabel="round", ylabel="regret")
    ax.legend()


def _draw_wealth(result: "Result", ax: "Axes") -> None:
    curve = result.wealth_curve
    times = _times(result, ax)[[max(point.round, 1) - 1 for point in curve]]
    best = "" if result.best_asset is None else f", {result.names[result.best_asset]}"
    for field, label in (("learner", result.learner), ("uniform", "equal weights, rebalanced"),
                         ("hold", "equal weights, held"), ("best_asset", f"best asset{best}")):
        ax.plot(times, [getattr(point, field) for point in curve], label=_plain(label),
                linewidth=2 if field == "learner" else 1)
    ax.set(ylabel="wealth, after fees" if result.game.fee else "wealth")
    low, high = ax.dataLim.intervaly
    if low > 0 and high > 10 * low:
        ax.set_yscale("log")
    ax.legend()


def _draw_decisions(result: "Result", ax: "Axes") -> None:
    times = _times(result, ax)
    largest = np.argsort(-np.abs(result.decisions).mean(axis=0))[:_MOST_COORDINATES]
    for place in sorted(largest):
        ax.plot(times, result.decisions[:, place], linewidth=1, label=_plain(result.names[place]))
    ax.set(ylabel="weight" if result.game.portfolio else "decision")
    ax.legend(title=f"largest {len(largest)} of {result.dim}" if len(largest) < result.dim else "",
              loc="upper left", bbox_to_anchor=(1, 1))


def _times(result: "Result", ax: "Axes") -> Any:
    """Each round's date where the data has them, and else its number. Sets up the x axis."""
    from matplotlib import dates

    labels = [] if result.dates is None else [str(label)[:19] for label in result.dates]
    if labels and all(label[4:5] == "-" for label in labels):
        try:
            times = np.array(labels, "datetime64[s]")
        except ValueError:
            pass
        else:
            ax.xaxis_date()
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))
            return times
    ax.set(xlabel="round")
    return np.arange(1, result.rounds + 1)


def plot_cells(cells: Sequence["Cell"]) -> "Figure":
    from matplotlib import pyplot

    panels = [list(group) for _, group in
              itertools.groupby(cells, lambda cell: (cell.adversary, cell.dim, cell.rounds))]
    across = min(len(panels), _PANELS_ACROSS)
    down = -(-len(panels) // across)
    figure, axes = pyplot.subplots(down, across, squeeze=False, layout="constrained",
                                   figsize=(1.5 + 4.5 * across, 0.4 + 3.6 * down))
    for ax in axes.flat[len(panels):]:
        ax.remove()
    for ax, panel in zip(axes.flat, panels):
        for number, cell in enumerate(panel):
            # The styles differ too, since two learners' curves may coincide.
            _draw_cell(cell, ax, f"C{number % 10}", ("-", "--", "-.")[number % 3])
        ax.set(xlabel="round", ylabel="mean regret",
               title=_plain(f"{panel[0].adversary}, n = {panel[0].dim}"))
        ax.grid(alpha=0.3)
        ax.legend(fontsize="small")
    if any(len(cell.regrets) > 1 for cell in cells):
        figure.supxlabel("Bands are 95% intervals for the mean over seeds.", fontsize="small")
    return figure


def _draw_cell(cell: "Cell", ax: "Axes", colour: str, style: str) -> None:
    curves = [result.curve for result in cell.results if result.regret is not None]
    rounds = [point.round for point in curves[0]] if curves else []
    label = cell.learner + (f" ({len(cell.failures)} failed)" if cell.failures else "")
    mean, margin = mean_and_margin([[point.regret for point in each] for each in curves] or [[]])
    ax.plot(rounds, mean, style, color=colour, label=_plain(label))
    ax.fill_between(rounds, mean - margin, mean + margin, color=colour, alpha=0.2, linewidth=0)


def _plain(text: str) -> str:
    """matplotlib reads text between dollar signs as a formula, and hides a label that starts with
    an underscore."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")

"""Means with their intervals, as a sweep reports them."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from .._wire import Array


def mean_and_margin(samples: ArrayLike) -> tuple[Array, Array]:
    """Over the first axis. The margin is half of Student's 95% interval. What too few samples leave
    undefined is NaN."""
    rows = np.asarray(samples, np.float64)
    unknown = np.full(rows.shape[1:], np.nan)
    if len(rows) < 2:
        return rows[0] if len(rows) else unknown, unknown
    error = rows.std(axis=0, ddof=1) / math.sqrt(len(rows))
    return rows.mean(axis=0), _student_quantile(len(rows) - 1) * error


@functools.cache
def _student_quantile(freedom: int) -> float:
    """The 97.5% point, to six digits, by integrating the density. It is largest, 12.7, at 1."""
    edges, step = np.linspace(0, 13, 50_001, retstep=True)
    scale = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2))
    density = (1 + (edges[1:] - step / 2) ** 2 / freedom) ** (-(freedom + 1) / 2)
    mass = np.cumsum(density) * step * scale / math.sqrt(math.pi * freedom)
    return float(np.interp(0.475, mass, edges[1:]))

"""Seeded LIBSVM files that are shaped like text, and LIBLINEAR's answers on them."""

from pathlib import Path

import numpy as np
import scipy.sparse


def text_like(rows: int, features: int, per_row: int,
              seed: int = 1) -> tuple[scipy.sparse.csr_matrix, np.ndarray]:
    """Rows of unit length and their labels, -1 or 1. Features occur by Zipf's law, in shuffled
    order, and weigh more the rarer they are. A label is the sign of a hidden linear function plus
    noise, which turns about one in ten. The last feature is the commonest, so that a file of any
    length has them all."""
    random = np.random.default_rng(seed)
    frequency = 1 / (np.arange(features) + 10.0)
    bounds = np.cumsum(frequency / frequency.sum())
    column_of_rank = np.append(features - 1, random.permutation(features - 1))
    hidden = random.normal(size=features)
    ranks = np.empty((rows, per_row), dtype=int)
    for row in ranks:
        drawn = np.searchsorted(bounds[:-1], random.random(8 * per_row))
        row[:] = drawn[np.sort(np.unique(drawn, return_index=True)[1])[:per_row]]
    values = np.log(2 + ranks / 10) * (1 + np.log(random.geometric(0.6, ranks.shape)))
    values /= np.linalg.norm(values, axis=1, keepdims=True)
    matrix = scipy.sparse.csr_matrix(
        (values.round(8).ravel(), column_of_rank[ranks].ravel(), np.arange(rows + 1) * per_row),
        shape=(rows, features))
    matrix.sort_indices()
    return matrix, np.where(matrix @ hidden + 0.3 * random.normal(size=rows) > 0, 1, -1)


def write_libsvm(path: Path, matrix: scipy.sparse.csr_matrix, labels: np.ndarray) -> Path:
    with open(path, "w") as file:
        for label, start, end in zip(labels, matrix.indptr, matrix.indptr[1:]):
            pairs = zip((matrix.indices[start:end] + 1).tolist(), matrix.data[start:end].tolist())
            print(f"{label:+d}", *(f"{index}:{value}" for index, value in pairs), file=file)
    return path


def liblinear_weights(model: Path) -> np.ndarray:
    """The weights in a model of `liblinear-train`, for the label +1."""
    head, weights = model.read_text().split("\nw\n")
    return np.array(weights.split(), dtype=float) * (-1 if "label -1 1" in head else 1)

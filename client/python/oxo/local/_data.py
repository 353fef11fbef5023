"""The user's data and sizes, in the form that the engine takes."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._sparse import ScipySparse
from ._engine import engine, whole

Path: TypeAlias = str | os.PathLike[str]
#: A DataFrame or an array with a row a round; a file; files to join on their dates; or a
#: regression's sparse features and its targets.
Data: TypeAlias = ArrayLike | Path | Sequence[Path] | tuple[ScipySparse, ArrayLike]

_LIMITS = ("dim", "rounds", "terms", "match_mib", "qubits")


@dataclasses.dataclass(frozen=True)
class Source:
    """Data that has been converted once, for any number of matches."""

    paths: Sequence[bytes] = ()
    table: engine.Table | None = None
    #: A DataFrame's own index, and the text that the engine has for each of its entries.
    index: Any = None
    index_texts: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.paths) or self.table is not None

    def request(self, spec: str, dim: int | None, rounds: int | None,
                limits: Mapping[str, int] | None) -> engine.Request:
        for name, value in (limits or {}).items():
            if name not in _LIMITS:
                raise ValueError(f"unknown limit {name!r}; choose from {', '.join(_LIMITS)}")
            whole(f"the limit {name}", value, 1, 6 if name == "qubits" else 31)
        if spec.partition(":")[0] == "market" and getattr(self.index, "nlevels", 1) > 1:
            raise ValueError("a market needs a row for each date and a column for each asset, but "
                             "this index has several levels; use data.unstack()")
        return engine.Request(spec, 0 if dim is None else whole("dim", dim, 1),
                              0 if rounds is None else whole("rounds", rounds, 1), self.paths,
                              self.table, dict(limits or {}))


def source_of(data: Data | None) -> Source:
    if data is None:
        return Source()
    parts: Any = data if isinstance(data, (list, tuple)) else [data]
    if parts and all(isinstance(part, (str, os.PathLike)) for part in parts):
        paths = [os.fsencode(part) for part in parts]
        if not all(paths) or any(b"\0" in path for path in paths):
            raise ValueError(f"{data!r} is not a file's path")
        return Source(paths)
    if parts and hasattr(parts[0], "tocsr"):
        return _from_scipy(parts)
    if hasattr(data, "iloc"):
        return _from_pandas(data)
    if any(hasattr(part, "iloc") for part in parts):
        raise ValueError("the data is a list of Series or DataFrames; join them into one with "
                         "pandas.concat(data, axis=1)")
    if np.iscomplexobj(parts[0] if parts else 0):
        raise TypeError("the data must be real numbers")
    cells = np.asarray(data, np.float64)
    if isinstance(data, np.ma.MaskedArray):
        cells = np.where(data.mask, np.nan, cells)
    columns = [str(name) for name in getattr(data, "columns", ())]
    return Source(table=engine.Table(cells[:, None] if cells.ndim == 1 else cells, columns, "", []))


def _from_scipy(parts: Sequence[Any]) -> Source:
    if len(parts) != 2:
        raise ValueError("a sparse matrix needs its targets beside it: data=(features, targets)")
    if np.iscomplexobj(parts[0]) or np.iscomplexobj(parts[1]):
        raise TypeError("the data must be real numbers")
    rows, targets = parts[0].tocsr(copy=True), np.asarray(parts[1], np.float64)
    if targets.shape not in (rows.shape[:1], (rows.shape[0], 1)):
        raise ValueError(f"the features have {rows.shape[0]} rows, but the targets have shape "
                         f"{targets.shape}")
    if 0 in rows.shape:
        raise ValueError("the data needs rows and columns, at least one of each")
    rows.sum_duplicates()
    return Source(table=engine.Table(targets, rows.shape[1], rows.indptr, rows.indices, rows.data))


def _from_pandas(data: Any) -> Source:
    import pandas

    frame = pandas.DataFrame(data)
    unlabelled = frame.index.dtype.kind == "i"
    # As in a file, a first column of dates or words labels the rows.
    if unlabelled and frame.shape[1] > 1 and _numbers(frame.iloc[:, 0]) is None:
        frame = frame.iloc[:, 1:].set_axis(pandas.Index(frame.iloc[:, 0]), axis=0)
    cells = np.empty(frame.shape)
    for place, (name, column) in enumerate(frame.items()):
        numbers = _numbers(column)
        if numbers is None:
            raise ValueError(f"the column {name!r} holds {column.dtype} values, not numbers; "
                             "drop it, convert it or make it the index. If each row is one asset "
                             "on one date, use data.pivot(index=, columns=, values=)")
        cells[:, place] = numbers
    unnamed = frame.columns.equals(pandas.RangeIndex(frame.shape[1]))
    columns = [] if unnamed else [" ".join(map(str, name)) if isinstance(name, tuple) else str(name)
                                  for name in frame.columns]
    texts = [] if frame.index.equals(pandas.RangeIndex(len(frame))) else _texts(frame.index)
    table = engine.Table(cells, columns, str(frame.index.name or ""), texts)
    return Source(table=table, index=frame.index, index_texts=texts)


def _numbers(column: Any) -> Any:
    """None unless the column holds real numbers. What is missing becomes NaN."""
    if column.dtype.kind in "Mmc":
        return None
    try:
        return column.to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError):
        return None


def _texts(index: Any) -> list[str]:
    if getattr(index, "tz", None) is not None:
        # Days keep their local dates. Times go to UTC, where no hour comes twice.
        daily = (index == index.normalize()).all()
        index = index.tz_localize(None) if daily else index.tz_convert(None)
    return [str(label) for label in (index.astype(str) if index.nlevels == 1 else index)]

"""Threads and polars queries pay off on a long file. On a short one, starting them is the cost."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import polars as pl

MANY_ROWS = 5_000

_Result = TypeVar("_Result")


def in_parallel(cells: pl.Series, work: pl.Expr) -> pl.Series:
    """An expression of `pl.first()` over one column. Only a lazy query uses every core for it."""
    frame = cells.to_frame()
    done = frame.lazy().select(work).collect() if len(cells) > MANY_ROWS else frame.select(work)
    return done.to_series()


@contextmanager
def aside(work: Callable[[], _Result], *, is_long: bool) -> Iterator[Callable[[], _Result]]:
    """Gives the way to get the work's result. Long work is done meanwhile, in another thread."""
    if is_long:
        with ThreadPoolExecutor(1) as thread:
            yield thread.submit(work).result
    else:
        result = work()
        yield lambda: result

"""Rows that say a second time what an earlier row has said."""

import datetime as dt
from collections.abc import Iterator
from itertools import islice
from typing import Any

import polars as pl

from warehouse.problems import Problem
from warehouse.reading import limits
from warehouse.reading.names import fold

Row = dict[str, Any]

_LEG = ("flight", "route")


def repeated(rows: pl.DataFrame, *key: str) -> list[Problem]:
    """The rows whose key, in any case or spacing, an earlier row has."""

    def problems() -> Iterator[Problem]:
        seen: dict[tuple[str, ...], Row] = {}
        for row in rows.drop_nulls(key).select(*key, "source", "row").iter_rows(named=True):
            first = seen.setdefault(tuple(fold(str(row[name])) for name in key), row)
            if first is not row:
                what = f"this {' and '.join(key)} are" if key[1:] else "this id is"
                yield _problem(row, key[0], f"is repeated: {what} also in {_where(first, row)}")

    return list(islice(problems(), limits.LISTED))


def overlapping(flights: pl.DataFrame) -> list[Problem]:
    """A flight may have several rows, as long as no two fly one route on one day."""

    def problems() -> Iterator[Problem]:
        rows = flights.drop_nulls(_LEG).filter(pl.struct(_LEG).is_duplicated())
        running: list[Row] = []
        for row in rows.sort(*_LEG, "valid_from", "row").iter_rows(named=True):
            starts = row["valid_from"] or dt.date.min
            running = [
                other
                for other in running
                if all(other[name] == row[name] for name in _LEG)
                and (other["valid_to"] or starts) >= starts
            ]
            if other := next((other for other in running if share_a_day(other, row)), None):
                first, second = sorted((other, row), key=lambda each: each["row"])
                message = (
                    f"is repeated: {_where(first, second)} has this flight and route on the same days; "
                    "give each its own id, weekdays or dates"
                )
                yield _problem(second, "flight", message)
            else:
                running.append(row)

    return list(islice(problems(), limits.LISTED))


def share_a_day(one: Row, other: Row) -> bool:
    first = max(row["valid_from"] or dt.date.min for row in (one, other))
    last = min(row["valid_to"] or dt.date.max for row in (one, other))
    days = (first + dt.timedelta(days) for days in range(min((last - first).days + 1, 7)))
    return any(
        all(str(day.isoweekday()) in (row["weekdays"] or "1234567") for row in (one, other))
        for day in days
    )


def _where(first: Row, second: Row) -> str:
    elsewhere = "" if first["source"] == second["source"] else f" of {first['source']}"
    return f"row {first['row']}{elsewhere}"


def _problem(row: Row, column: str, message: str) -> Problem:
    return Problem(message, row["source"], row["row"], column, row[column])

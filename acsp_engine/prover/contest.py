"""One minimisation in progress: its goal, the best plan so far, and the best bound."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from acsp_engine.compiled import Array
from acsp_engine.prover.highs import ABSOLUTE_GAP, RELATIVE_GAP
from acsp_engine.prover.pricing import Column, Pricer


@dataclass
class Contest:
    """Minimise `money` × cost + `short` × shortfall, over plans that leave no more than the first.

    A plan is a column for each route.
    """

    pricer: Pricer
    best: list[Column]
    money: float
    short: float
    bound: float = 0.0

    def __post_init__(self) -> None:
        self.allowed_short_kg = shortfall_of(self.best)
        self.value = sum(map(self.value_of, self.best))

    def value_of(self, column: Column) -> float:
        return self.money * column.cost + self.short * column.short_kg

    @property
    def gap(self) -> float:
        return self.value - self.bound

    @property
    def tolerance(self) -> float:
        """By how little a plan may be better and still not count."""
        if not self.money:
            return 0.99  # shortfalls are whole kilograms
        return ABSOLUTE_GAP + RELATIVE_GAP * sum(column.cost for column in self.best)

    @property
    def is_won(self) -> bool:
        return self.gap <= self.tolerance

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.value))

    def offer(self, plan: list[Column]) -> None:
        """Keep a plan if it is better. Solvers allow small violations, so check it exactly."""
        kinds = np.bincount([column.kind for column in plan], minlength=len(self.pricer.kinds))
        used = Counter(pool for column in plan for pool in column.pools)
        value = sum(map(self.value_of, plan))
        if (
            value < self.value
            and np.array_equal(kinds, self.pricer.kind_size)
            and all(count <= self.pricer.network.pool_size[pool] for pool, count in used.items())
            and shortfall_of(plan) <= self.allowed_short_kg
        ):
            self.best, self.value = plan, value

    def offer_rounded(self, columns: list[Column], amounts: Array) -> None:
        whole = np.rint(amounts).astype(int)
        self.offer([columns[place] for place in np.repeat(np.arange(len(whole)), whole)])


def shortfall_of(plan: Iterable[Column]) -> int:
    return sum(column.short_kg for column in plan)

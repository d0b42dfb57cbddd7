"""One minimisation in progress: its goal, the best plan so far, and the best bound."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from acsp_engine.prover.pricing import Column, Pricer

KG_PER_UNIT = 64.0  # of weight in HiGHS: near its other figures' scale, yet a kilogram still shows
_RELATIVE_GAP = 1e-9
_ABSOLUTE_GAP = 1e-6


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
    def precision(self) -> float:
        """Below this, a difference in value is floating-point noise."""
        return _ABSOLUTE_GAP + _RELATIVE_GAP * self.value

    @property
    def tolerance(self) -> float:
        """By how little a plan may be better and still not count."""
        return self.precision if self.money else 0.99  # shortfalls are whole kilograms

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

    def offer_rounded(self, amounts: Mapping[Column, float]) -> None:
        self.offer([column for column, amount in amounts.items() for _ in range(round(amount))])


def shortfall_of(plan: Iterable[Column]) -> int:
    return sum(column.short_kg for column in plan)

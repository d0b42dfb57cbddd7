"""Column generation, which finds the prices that give the best bound."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from acsp_engine.budget import Budget
from acsp_engine.compiled import Array
from acsp_engine.prover.contest import Contest
from acsp_engine.prover.master import Master
from acsp_engine.prover.outlook import Prices
from acsp_engine.prover.pricing import Column

_SMOOTHING = 0.7


class Relaxation(NamedTuple):
    """At any prices, each route's cheapest column less what the pools are worth is a true bound.

    It rests on the listing alone, so no tolerance of the master's solver can make it false.
    """

    prices: Prices
    least: Array  # by kind of route
    bound: float


def relax(contest: Contest, prices: Prices) -> tuple[Relaxation, list[Column]]:
    columns, least = contest.pricer.cheapest(prices)
    worth = prices.pool @ contest.pricer.network.pool_size
    worth += (prices.short - contest.short) * contest.allowed_short_kg
    bound = float(least @ contest.pricer.kind_size - worth)
    contest.raise_bound(bound)
    contest.offer([column for column in columns for _ in contest.pricer.kinds[column.kind]])
    return Relaxation(prices, least, bound), columns


def generate(contest: Contest, seeds: Iterable[Column], budget: Budget) -> Relaxation:
    free = np.zeros(len(contest.pricer.network.pool_size))
    best, columns = relax(
        contest, Prices(free, contest.money, contest.short, contest.allowed_short_kg)
    )
    if contest.is_won:
        return best
    master = Master(contest, budget, presolve="off", simplex_strategy=4)
    master.add([*contest.best, *seeds, *columns])
    while not contest.is_won and (solved := master.programme.solve_relaxed()):
        optimum, amounts, duals = solved
        contest.offer_rounded(master.columns, amounts)
        if optimum - best.bound <= min(contest.tolerance, 1e-6 + 1e-9 * abs(optimum)) / 2:
            break
        worth, prices = master.prices(duals)
        # The master's duals swing widely, so price nearer the best so far for as long as that pays.
        for caution in (_SMOOTHING, _SMOOTHING / 2, 0.0):
            relaxation, columns = relax(contest, _blend(best.prices, prices, caution))
            best = max(best, relaxation, key=lambda each: each.bound)
            if master.add(c for c in columns if _value(c, prices) < worth[c.kind] - 1e-7):
                break
        else:
            break
    return best


def _blend(old: Prices, new: Prices, caution: float) -> Prices:
    return new._replace(
        pool=caution * old.pool + (1 - caution) * new.pool,
        short=caution * old.short + (1 - caution) * new.short,
    )


def _value(column: Column, prices: Prices) -> float:
    pools = sum(prices.pool[pool] for pool in column.pools)
    return float(prices.money * column.cost + prices.short * column.short_kg + pools)

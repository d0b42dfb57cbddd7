"""Closing the gap that the relaxation leaves.

A plan costs at least the bound plus each of its columns' excess over its route's cheapest. So a
plan within some margin of the bound uses only columns within that margin, and the master over those
columns either finds the best such plan or shows that there is none.
"""

from collections import Counter

import numpy as np

from acsp_engine.budget import Budget
from acsp_engine.prover.contest import Contest
from acsp_engine.prover.generation import Relaxation
from acsp_engine.prover.listing import NOISE
from acsp_engine.prover.master import Master
from acsp_engine.prover.pricing import Column, TooMany

_FIRST_COLUMNS_PER_ROUTE = 8
_GROWTH = 3


def close_gap(contest: Contest, relaxation: Relaxation, budget: Budget) -> None:
    wanted = max(300, _FIRST_COLUMNS_PER_ROUTE * len(contest.pricer.kinds))
    margin = (contest.value - relaxation.bound) / 4096
    while not contest.is_won and not budget.is_spent:
        margin, columns = _widen(contest, relaxation, margin, wanted)
        master = Master(contest, budget)
        master.add([*contest.best, *columns])
        in_best = Counter(contest.best)
        start = np.array([in_best[column] for column in master.columns], float)
        answer = master.programme.solve_whole(len(master.columns), start)
        if answer.values is not None:
            contest.offer_rounded(master.columns, answer.values)
        contest.raise_bound(min(answer.bound, relaxation.bound + margin))
        if relaxation.bound + margin >= contest.value and not contest.is_won:
            raise TooMany
        wanted = _GROWTH * len(columns)


def _widen(
    contest: Contest, relaxation: Relaxation, margin: float, wanted: int
) -> tuple[float, list[Column]]:
    """Widen the margin until it holds the columns wanted, or the whole gap."""
    gap = contest.value - relaxation.bound
    least = relaxation.least + 4 * NOISE * (1 + np.abs(relaxation.least))
    while True:
        margin = min(gap, 2 * margin)
        columns, _ = contest.pricer.under(relaxation.prices, least + margin)
        if len(columns) >= wanted or margin == gap:
            return margin, columns

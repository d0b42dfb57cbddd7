"""Closing the gap that the relaxation leaves.

A plan costs at least the bound plus each of its columns' excess over its route's cheapest. So a
plan within some margin of the bound uses only columns within that margin, and the master over those
columns either finds the best such plan or shows that there is none.
"""

from collections.abc import Iterator

import numpy as np

from acsp_engine.budget import Budget
from acsp_engine.prover.contest import Contest
from acsp_engine.prover.generation import Relaxation
from acsp_engine.prover.listing import NOISE
from acsp_engine.prover.master import Master
from acsp_engine.prover.pricing import Column

_FIRST_COLUMNS = 300
_FIRST_COLUMNS_PER_ROUTE = 8
_FIRST_MARGIN = 2**-12  # of the gap
_GROWTH = 3
_HOPELESS_COLUMNS = 12_000  # the master over more than this seldom ends in time


def close_gap(contest: Contest, relaxation: Relaxation, budget: Budget) -> Iterator[None]:
    """Widen the margin round by round, pausing after each that leaves a gap.

    It ends when the gap is closed, the time is up, or the columns grow too many.
    """
    wanted = max(_FIRST_COLUMNS, _FIRST_COLUMNS_PER_ROUTE * len(contest.pricer.kinds))
    margin = _FIRST_MARGIN * (contest.value - relaxation.bound)
    while not contest.is_won and (widened := _widen(contest, relaxation, margin, wanted)):
        margin, columns = widened
        # An idle freighter adds its price to the excess, too.
        may_idle = np.floor((margin + contest.precision) / np.maximum(relaxation.prices.pool, 1e-9))
        master = Master(contest, budget, may_idle)
        master.add([*contest.best, *columns])
        amounts, bound = master.programme.solve_whole(
            len(master.columns), below=relaxation.bound + margin, tolerance=contest.tolerance / 2
        )
        if amounts is not None:
            contest.offer_rounded(master.chosen(amounts))
        contest.raise_bound(bound)
        if contest.is_won or budget.is_spent or margin >= contest.value - relaxation.bound:
            return
        yield
        wanted = _GROWTH * len(columns)
        if wanted > _HOPELESS_COLUMNS:
            return


def _widen(
    contest: Contest, relaxation: Relaxation, margin: float, wanted: int
) -> tuple[float, list[Column]] | None:
    """Widen the margin until it holds the columns wanted or the whole gap, if it can be at all."""
    gap = contest.value - relaxation.bound
    least = relaxation.least + 4 * NOISE * (1 + np.abs(relaxation.least))
    widest = None
    while widest is None or (len(widest[1]) < wanted and margin < gap):
        margin = min(gap, 2 * margin)
        if (columns := contest.pricer.under(relaxation.prices, least + margin)) is None:
            break
        widest = margin, columns
    return widest

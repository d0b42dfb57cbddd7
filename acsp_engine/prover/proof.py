"""The proof: the least shortfall first, then the least cost that leaves no more."""

import threading
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Decimal
from typing import NamedTuple

import numpy as np

from acsp_engine.assembly import CENT
from acsp_engine.budget import Budget
from acsp_engine.compiled import Array
from acsp_engine.costing.model import Model, model_of
from acsp_engine.costing.network import new_ramp
from acsp_engine.crow.run import GLANCE, fly_flock
from acsp_engine.plan import Plan
from acsp_engine.problem import Instance
from acsp_engine.prover.closing import close_gap
from acsp_engine.prover.contest import Contest, shortfall_of
from acsp_engine.prover.generation import generate
from acsp_engine.prover.pricing import Column, Pricer, TooMany


class Proof(NamedTuple):
    plan: Plan
    lower_bound: Decimal  # on the cost of any plan that leaves no more must-fly mail than this one
    is_optimal: bool
    seconds: float


def prove(
    instance: Instance,
    plans: Sequence[Plan],
    *,
    seconds: float,
    stop: threading.Event | None = None,
) -> Proof:
    """Bound what any plan could cost. The first of `plans` is returned unless it can be beaten."""
    with Budget(seconds, stop) as budget:
        model = model_of(instance)
        starts = [model.assignment_of(plan) for plan in plans]
        starts = starts or [fly_flock(model, 0, budget, GLANCE)[-1].assignment]
        assignment, bound, is_optimal = _optimise(model, starts, budget)
        plan = min([*plans[:1], model.plan_of(assignment)], key=lambda each: each.rank)
        lower_bound = plan.total_cost if is_optimal else _in_cents(model, bound)
        return Proof(plan, min(lower_bound, plan.total_cost), is_optimal, budget.seconds_used)


def _optimise(model: Model, starts: Sequence[Array], budget: Budget) -> tuple[Array, float, bool]:
    pricer = Pricer(model.network, budget)
    distinct = {start.tobytes(): start for start in starts}.values()
    plans = [_columns_of(model, pricer, start) for start in distinct]
    best = min(plans, key=lambda plan: (shortfall_of(plan), sum(column.cost for column in plan)))
    seeds = [column for plan in plans for column in plan]

    shortfall = Contest(pricer, best, money=0.0, short=1.0)
    _settle(shortfall, seeds, budget)
    # Every plan that counts now leaves the same kilograms, so any price on them is only a constant.
    # One above all other prices makes the loading that leaves least also the loading of least value.
    cost = Contest(pricer, shortfall.best, money=1.0, short=model.dearest_price)
    _settle(cost, seeds, budget)
    bound = cost.bound - cost.short * cost.allowed_short_kg
    return _assignment_of(model, pricer, cost.best), bound, shortfall.is_won and cost.is_won


def _settle(contest: Contest, seeds: list[Column], budget: Budget) -> None:
    if contest.is_won:
        return
    try:
        close_gap(contest, generate(contest, seeds, budget), budget)
    except TooMany:
        pass


def _in_cents(model: Model, bound: float) -> Decimal:
    """A bound that still holds if each line of a plan is rounded down by half a cent."""
    instance = model.instance
    lines = len(instance.lots) + 2 * (len(instance.flights) + len(instance.freighters))
    return Decimal(max(0.0, bound - 0.005 * lines)).quantize(CENT, ROUND_FLOOR)


def _columns_of(model: Model, pricer: Pricer, assignment: Array) -> list[Column]:
    ramp, pool_of = new_ramp(model.network), model.network.pool_of
    return [
        Column(
            pricer.kind_of[route], tuple(pool_of[fleet].tolist()), *model.load(ramp, route, fleet)
        )
        for route, fleet in enumerate(model.fleets_of(assignment))
    ]


def _assignment_of(model: Model, pricer: Pricer, plan: list[Column]) -> Array:
    assignment = np.full(len(model.freighters), model.ground, np.int64)
    next_free = np.cumsum(model.network.pool_size) - model.network.pool_size
    routes_of_kind = [iter(routes) for routes in pricer.kinds]
    for column in plan:
        route = next(routes_of_kind[column.kind])
        for pool in column.pools:
            assignment[next_free[pool]] = route
            next_free[pool] += 1
    return assignment

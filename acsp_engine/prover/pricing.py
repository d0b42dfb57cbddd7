"""Columns, and the two questions that the prover asks about them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from acsp_engine.budget import Budget
from acsp_engine.compiled import Array
from acsp_engine.costing.network import Network, new_ramp
from acsp_engine.prover.listing import FOUND, STEP, TALLY, Listing, list_fleets
from acsp_engine.prover.outlook import NEVER, Prices, new_outlook

MOST_COLUMNS = 200_000
_STEPS_PER_ROUTE = 3_000_000


class Column(NamedTuple):
    """One fleet on one kind of route."""

    kind: int
    pools: tuple[int, ...]
    short_kg: int
    cost: float


class TooMany(Exception):
    """The fleets could not all be looked at, so nothing follows from those that were."""


class Pricer:
    """Routes that no freighter could tell apart are one kind, which spares the master symmetry."""

    def __init__(self, network: Network, budget: Budget) -> None:
        self.network = network
        self.kinds = _kinds(network)
        self.kind_of = {route: kind for kind, routes in enumerate(self.kinds) for route in routes}
        self.kind_size = np.array([len(routes) for routes in self.kinds])
        self._examples = np.array([routes[0] for routes in self.kinds], np.int64)
        self._ramp = new_ramp(network)
        self._outlook = new_outlook(network)
        self._listing = Listing(
            found=np.empty(MOST_COLUMNS, FOUND),
            pools=np.empty(10 * MOST_COLUMNS, np.int64),
            path=np.zeros(len(network.pool_of) + 1, STEP),
            tally=np.zeros(1, TALLY),
            halt=budget.flag,
        )

    def cheapest(self, prices: Prices) -> tuple[list[Column], Array]:
        """Each kind's column of least value, and a lower bound on that value."""
        least = np.full(len(self.kinds), NEVER / 2)
        return self._columns(self._list(prices, least, cheapest=True)), least

    def under(self, prices: Prices, ceilings: Array) -> tuple[list[Column], Array]:
        """Every useful column whose value is at most its kind's ceiling, and those values."""
        found = self._list(prices, ceilings.copy(), cheapest=False)
        return self._columns(found), found["value"].copy()

    def _list(self, prices: Prices, ceilings: Array, *, cheapest: bool) -> Array:
        tally = self._listing.tally
        tally[0] = 0, _STEPS_PER_ROUTE * len(self.kinds)
        self._ramp.gave_up[0] = False
        list_fleets(
            self.network,
            self._ramp,
            prices,
            self._outlook,
            self._listing,
            self._examples,
            ceilings,
            cheapest,
        )
        if tally["steps_left"][0] < 0 or self._ramp.gave_up[0]:
            raise TooMany
        return self._listing.found[: tally["found"][0]]

    def _columns(self, found: Array) -> list[Column]:
        pools = self._listing.pools[: found["end"].max(initial=0)].tolist()
        columns, start = [], 0
        for route, short_kg, cost, _, end in found.tolist():
            columns.append(Column(self.kind_of[route], tuple(pools[start:end]), short_kg, cost))
            start = end
        return columns


def _kinds(network: Network) -> list[list[int]]:
    alike: dict[object, list[int]] = defaultdict(list)
    spans = network.routes[["first_knot", "knots", "slots"]].tolist()
    for route, (first, knots, slots) in enumerate(spans):
        curve = network.knots[first : first + knots].tobytes(), network.offers[route].tobytes()
        alike[curve if slots == 1 else route].append(
            route
        )  # a curve is the whole truth for one slot
    return list(alike.values())

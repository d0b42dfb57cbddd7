"""A depth-first search through the fleets that a route could be given."""

from typing import NamedTuple

import numpy as np

from acsp_engine.compiled import Array, inner, kernel
from acsp_engine.costing.network import Network, Ramp
from acsp_engine.costing.route_cost import route_cost
from acsp_engine.prover.outlook import NEVER, Outlook, Prices, closing_value, gather, tabulate

NOISE = 1e-11  # relative; a bound is lowered by this much to cover floating-point error

FOUND = np.dtype(
    [("route", "i8"), ("short_kg", "i8"), ("cost", "f8"), ("value", "f8"), ("end", "i8")]
)
STEP = np.dtype(
    [("first", "i8"), ("next", "i8"), ("taken_kg", "i8"), ("spent", "f8"), ("pools", "f8")]
)
TALLY = np.dtype([("found", "i8"), ("steps_left", "i8")])


class Listing(NamedTuple):
    found: Array  # FOUND; a fleet's pools end at `end` in `pools`
    pools: Array
    path: Array  # STEP, by depth
    tally: Array  # one TALLY; the steps left fall below zero when the listing is incomplete
    halt: Array


@kernel
def list_fleets(
    network: Network,
    ramp: Ramp,
    prices: Prices,
    outlook: Outlook,
    listing: Listing,
    routes: Array,
    ceilings: Array,
    cheapest: bool,
) -> None:
    """List each route's fleets whose value is under its ceiling.

    With `cheapest`, list only its fleet of least value, and lower its ceiling to that.
    """
    tally = listing.tally[0]
    for place in range(len(routes)):
        route = routes[place]
        count = gather(network, prices, outlook, route)
        length, width, tilt = tabulate(network, prices, outlook, route, count)
        found, bound = tally["found"], outlook.table[0]
        # The table's own bound is often the answer, so look just above it first.
        margin = 1e-7 * (1 + abs(bound)) if cheapest else NEVER
        while True:
            ceiling = min(bound + margin, ceilings[place])
            least = _walk(
                network,
                ramp,
                prices,
                outlook,
                listing,
                route,
                count,
                length,
                width,
                tilt,
                ceiling,
                cheapest,
            )
            if tally["steps_left"] < 0:
                return
            if tally["found"] > found or ceiling == ceilings[place]:
                ceilings[place] = least
                break
            margin *= 4


@inner
def _walk(
    network: Network,
    ramp: Ramp,
    prices: Prices,
    outlook: Outlook,
    listing: Listing,
    route: int,
    count: int,
    length: int,
    width: int,
    tilt: float,
    ceiling: float,
    cheapest: bool,
) -> float:
    """Returns the ceiling, which `cheapest` lowers to just under each fleet that it finds."""
    layout, tally, candidates = network.routes[route], listing.tally[0], outlook.candidates
    first_found = tally["found"]
    root = listing.path[0]
    root["first"], root["next"], root["taken_kg"], root["spent"], root["pools"] = 0, 0, 0, 0.0, 0.0
    depth, arrived = np.int64(0), True
    while depth >= 0 and tally["steps_left"] >= 0:
        step = listing.path[depth]
        taken_kg, place = step["taken_kg"], step["next"]
        tally["steps_left"] = -1 if listing.halt[0] else tally["steps_left"] - 1
        closing = closing_value(network, prices, route, taken_kg)
        is_full = taken_kg >= candidates[place]["limit_kg"]
        if arrived and step["spent"] + closing <= ceiling:
            short_kg, cost = route_cost(network, ramp, route, depth)
            value = prices.money * cost + prices.short * short_kg + step["pools"]
            noise = NOISE * (1 + abs(value))
            if layout["slots"] > 1:
                tally["steps_left"] -= 20 * depth
            if value <= ceiling and short_kg <= prices.allowed_short_kg:
                if cheapest:
                    tally["found"], ceiling = first_found, value - noise
                _note(listing, ramp, route, depth, short_kg, cost, value)
            # Another freighter can help a full route only by leaving at another time.
            if (
                is_full
                and value <= step["spent"] + closing + noise
                and short_kg <= prices.allowed_short_kg
            ):
                place = count
        arrived = False

        rest = (
            closing
            if is_full
            else outlook.table[place * length + taken_kg // width] - tilt * taken_kg
        )
        if place == count or step["spent"] + rest > ceiling or (is_full and layout["slots"] == 1):
            depth -= 1
            continue
        step["next"] = place + 1
        candidate = candidates[place]
        if place > step["first"] and candidate["pool"] == candidates[place - 1]["pool"]:
            continue  # its twin has been tried
        load_kg = max(0, min(candidate["capacity_kg"], candidate["limit_kg"] - taken_kg))
        spent = candidate["launch"] + candidate["price"] * load_kg
        if layout["slots"] == 1 and taken_kg >= layout["rescuable_kg"]:
            saving = closing - closing_value(network, prices, route, taken_kg + load_kg)
            if saving <= spent - prices.pool[candidate["pool"]]:
                continue  # any plan would be as good without it
        ramp.fleet[depth] = candidate["pool"]
        depth, arrived = depth + 1, True
        child = listing.path[depth]
        child["first"] = child["next"] = place + 1
        child["taken_kg"], child["spent"] = taken_kg + load_kg, step["spent"] + spent
        child["pools"] = step["pools"] + prices.pool[candidate["pool"]]
    return ceiling


@inner
def _note(
    listing: Listing, ramp: Ramp, route: int, count: int, short_kg: int, cost: float, value: float
) -> None:
    tally = listing.tally[0]
    start = listing.found[tally["found"] - 1]["end"] if tally["found"] else 0
    if tally["found"] == len(listing.found) or start + count > len(listing.pools):
        tally["steps_left"] = -1
        return
    for freighter in range(count):
        listing.pools[start + freighter] = ramp.fleet[freighter]
    found = listing.found[tally["found"]]
    found["route"], found["short_kg"], found["cost"] = route, short_kg, cost
    found["value"], found["end"] = value, start + count
    tally["found"] += 1

"""Why mail stays behind, in a dispatcher's words."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from acsp_engine.plan import Launch, Reason
from acsp_engine.problem import Lot
from acsp_engine.rules import Rules


def why_left(
    rules: Rules, lot: Lot, launches: Sequence[Launch], loaded_kg: Counter[tuple[str, str]]
) -> Reason:
    instance = rules.instance
    payload_kg = {f.id: rules.terms(f, lot.route).capacity_kg for f in instance.freighters}
    freighters = [freighter for freighter in instance.freighters if payload_kg[freighter.id]]
    flights = [f for f in instance.flights if f.route == lot.route and f.capacity_kg]
    if rules.needs_freighter(lot):
        flights = []
    if not freighters and not flights:
        return Reason.NO_CAPACITY

    times = rules.freighter_times(lot)
    timetable = [flight.departs for flight in flights if flight.departs is not None]
    suitable_flights = [flight for flight in flights if rules.may_ride(lot, flight)]
    suitable_freighters = freighters if times else []
    if not suitable_flights and not suitable_freighters:
        return _why_untimely(rules, lot, timetable + ([rules.latest] if freighters else []))

    # A freighter on this route suits the lot only at the time that its other mail has set.
    on_route = {x.freighter: x.departs or 0 for x in launches if x.route == lot.route}
    timely = [f for f in suitable_freighters if f.id not in on_route or on_route[f.id] in times]
    elsewhere = {launch.freighter for launch in launches} - on_route.keys()
    has_room = any(loaded_kg[f.key] < f.capacity_kg for f in suitable_flights) or any(
        loaded_kg[f.id, lot.route] < payload_kg[f.id] for f in timely if f.id not in elsewhere
    )
    if (price := rules.leave_price(lot)) is not None:
        distance_km = instance.route_by_id[lot.route].distance_km
        fares = [flight.cost_per_tkm * distance_km for flight in suitable_flights]
        for freighter in suitable_freighters:  # one that is not going there must be launched for it
            launch = 0 if freighter.id in on_route else rules.terms(freighter, lot.route).fixed_cost
            fares.append(
                freighter.cost_per_tkm * distance_km + Decimal(launch) * 1000 / lot.weight_kg
            )
        if has_room or price <= min(fares):
            return Reason.CHEAPER_TO_LEAVE
    if suitable_flights or timely:
        return Reason.NO_CAPACITY
    return _why_untimely(rules, lot, [*timetable, *on_route.values()])


def _why_untimely(rules: Rules, lot: Lot, departures: list[int]) -> Reason:
    """Why none of these departures suits a lot."""
    can_catch_one = rules.first_departure(lot) <= max(departures)
    return Reason.MISSES_DEADLINE if can_catch_one else Reason.READY_TOO_LATE

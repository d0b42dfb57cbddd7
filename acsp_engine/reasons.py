"""Why mail stays behind, in a dispatcher's words."""

from collections import Counter
from collections.abc import Sequence

from acsp_engine.plan import Launch, Reason
from acsp_engine.problem import Lot
from acsp_engine.rules import Rules


def why_left(rules: Rules, lot: Lot, launches: Sequence[Launch], loaded_kg: Counter[str]) -> Reason:
    instance = rules.instance
    freighters = [f for f in instance.freighters if rules.terms(f, lot.route).capacity_kg]
    flights = [f for f in instance.flights if f.route == lot.route and f.capacity_kg]
    if rules.needs_freighter(lot):
        flights = []
    if not freighters and not flights:
        return Reason.NO_CAPACITY

    times = rules.freighter_times(lot)
    suitable_flights = [flight for flight in flights if rules.may_ride(lot, flight)]
    if not suitable_flights and not (freighters and times):
        last = [flight.departs or 0 for flight in flights] + ([rules.latest] if freighters else [])
        in_time = rules.first_departure(lot) <= max(last)
        return Reason.MISSES_DEADLINE if in_time else Reason.READY_TOO_LATE

    # Leaving it was a choice only if some carrier that suits it still has room.
    flying = {launch.freighter: launch for launch in launches}
    has_room = any(loaded_kg[flight.id] < flight.capacity_kg for flight in suitable_flights)
    for freighter in freighters if times else []:
        launch = flying.get(freighter.id)
        has_room |= launch is None or (
            launch.route == lot.route
            and loaded_kg[freighter.id] < rules.terms(freighter, lot.route).capacity_kg
            and (launch.departs or 0) < times.stop
        )
    may_stay = rules.leave_price(lot) is not None
    return Reason.CHEAPER_TO_LEAVE if may_stay and has_room else Reason.NO_CAPACITY

"""Where crows start: at random, or along a chaotic sequence, (13)-(17)."""

import numpy as np

from acsp_engine.paper.flock import Floats, Flock
from acsp_engine.paper.model import Model

# The power carrier's a, b, p and q.
LOW_EDGE, HIGH_EDGE, LOW_POWER, HIGH_POWER = 0.15, 0.96, 0.46, 13.6


def random_flock(model: Model, crows: int, rng: np.random.Generator) -> Flock:
    route_draws, load_draws = rng.random((2, crows, len(model.carrier_ids)))
    return _decode(model, route_draws, load_draws)


def chaotic_flock(model: Model, crows: int, rng: np.random.Generator) -> Flock:
    """Each crow reads its routes, and then its loads, off a sequence of its own."""
    draws = power_carrier(logistic_sequences(rng.random(crows), 2 * len(model.carrier_ids)))
    route_draws, load_draws = np.hsplit(draws, 2)
    return _decode(model, route_draws, load_draws)


def logistic_sequences(starts: Floats, length: int) -> Floats:
    """Equation (13), one row a start. A random start is all but never one of its fixed points."""
    sequences = np.empty((len(starts), length))
    z = starts
    for step in range(length):
        sequences[:, step] = z = 4 * z * (1 - z)
    return sequences


def power_carrier(z: Floats) -> Floats:
    """Equation (14): the logistic map crowds both ends of [0, 1], so move those points inward."""
    return np.select([z < LOW_EDGE, z > HIGH_EDGE], [z**LOW_POWER, z**HIGH_POWER], z)


def _decode(model: Model, route_draws: Floats, load_draws: Floats) -> Flock:
    """Equations (15)-(17): [0, 1] has one part for each route, after one for the ground."""
    routes = len(model.route_ids)
    part = np.minimum((route_draws * (routes + 1)).astype(np.int64), routes)
    is_grounded = model.is_freighter & (part == 0)
    return Flock(
        routes=np.where(model.is_freighter, np.maximum(part - 1, 0), model.flight_route),
        loads=np.where(is_grounded, 0.0, load_draws * model.capacity_kg),
    )

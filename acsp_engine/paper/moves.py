"""How a crow follows a remembered position: (7), (19) and (20), with the repair of (8)-(10)."""

from collections.abc import Callable

import numpy as np

from acsp_engine.paper.flock import Floats, Flock, Mask
from acsp_engine.paper.model import Model

FLIGHT_LENGTH = 2.0  # fl
SINE_COSINE_REACH = 2.0  # α

# From the crows' coordinates and those they follow, to their new coordinates.
Step = Callable[[Floats, Floats], Floats]


def straight_step(crows: int, rng: np.random.Generator) -> Step:
    """Equation (7), with one r for the whole of a crow's flight."""
    length = FLIGHT_LENGTH * rng.random((crows, 1))
    return lambda own, followed: own + length * (followed - own)


def sine_cosine_step(crows: int, progress: float, rng: np.random.Generator) -> Step:
    """Equation (20). `progress` is t / T.

    R2, R3 and R4 are drawn once for a crow, as r is in (7). Drawn for each coordinate, they lighten
    half the loads at every step, and few runs with a dozen routes ever carry all the mail.
    """
    r1 = SINE_COSINE_REACH * (1 - progress)
    r2, r3, r4 = (rng.uniform(0, top, (crows, 1)) for top in (2 * np.pi, 2, 1))
    wave = np.where(r4 < 0.5, np.sin(r2), np.cos(r2))
    return lambda own, followed: own + r1 * wave * np.abs(r3 * followed - own)


def follow(model: Model, flock: Flock, followed: Flock, step: Step) -> tuple[Flock, Mask]:
    """The repaired positions, and which crows broke constraint (5) before the repair.

    Either step leaves a coordinate at zero if it is zero in both vectors, so only two of a
    freighter's can be positive: that of its own route, and that of the route it follows.
    """
    same_route = flock.routes == followed.routes
    here = step(flock.loads, followed.loads * same_route)
    there = np.zeros_like(here)
    x = np.s_[:, : model.is_freighter.sum()]
    there[x] = step(there[x], (followed.loads * ~same_route)[x])

    repaired = Flock(
        routes=np.where(there > np.maximum(here, 0), followed.routes, flock.routes),
        loads=np.clip(np.maximum(here, there), 0, model.capacity_kg),
    )
    return repaired, np.count_nonzero((here > 0) & (there > 0), axis=1) > 0

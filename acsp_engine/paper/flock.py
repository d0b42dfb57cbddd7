"""The crows' positions."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


class Flock(NamedTuple):
    """One row a crow and one column a carrier: the freighters (x), then the flights (u).

    The paper gives a freighter a load on every route, of which at most one is positive. Keeping
    just that one and its route is the same vector without the zeros.
    """

    routes: Ints
    loads: Floats  # real-valued kilograms; a freighter with none is grounded

    def take(self, crows: Ints) -> Self:
        return type(self)(self.routes[crows], self.loads[crows])

    def overlaid(self, other: Self, where: Mask) -> Self:
        """This flock with the other's values where the mask, by crow or by cell, holds."""
        cells = where.reshape(len(where), -1)
        return type(self)(
            np.where(cells, other.routes, self.routes), np.where(cells, other.loads, self.loads)
        )


def other_crows(crows: int, rng: np.random.Generator) -> Ints:
    """For each crow, a random one that is not itself."""
    return (np.arange(crows) + rng.integers(1, crows, crows)) % crows

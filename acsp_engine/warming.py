"""Loading or compiling every kernel, once, by planning a tiny day."""

import threading
from decimal import Decimal

from acsp_engine import crow, prover
from acsp_engine.compiled import CACHE
from acsp_engine.problem import Freighter, Instance, Lot, Route

_lock = threading.Lock()
_ready = threading.Event()
_MARKER = CACHE and CACHE / "complete"

_TINY_DAY = Instance(
    routes=(Route(id="A", distance_km=Decimal(1)),),
    lots=(Lot(route="A", weight_kg=1),),
    freighters=(Freighter(id="F", capacity_kg=1, fixed_cost=Decimal(1), cost_per_tkm=Decimal(1)),),
)


def is_compiled() -> bool:
    return _ready.is_set() or bool(_MARKER and _MARKER.exists())


def warm_up() -> None:
    with _lock:
        if _ready.is_set():
            return
        crow.search(_TINY_DAY, 0, seconds=float("inf"))
        prover.prove(_TINY_DAY, [], seconds=float("inf"))
        if _MARKER and not _MARKER.exists():
            _MARKER.touch()
        _ready.set()

"""Replanning: fix what can no longer change, solve the rest as a day of its own, and merge."""

from acsp_engine.replan.pinning import Contradicted
from acsp_engine.replan.remaining import Remainder, carrier_ids, remainder

__all__ = ["Contradicted", "Remainder", "carrier_ids", "remainder"]

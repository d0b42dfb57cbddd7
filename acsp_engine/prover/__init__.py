"""The prover: a true lower bound by column generation, then the gap closed exactly."""

from acsp_engine.prover.proof import prove

__all__ = ["prove"]

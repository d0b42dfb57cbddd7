"""The production improved crow search, which moves in the space of freighter assignments."""

from acsp_engine.crow.run import search

__all__ = ["search"]

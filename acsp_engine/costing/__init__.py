"""Route costing: the best loading of one route, given the freighters sent on it."""

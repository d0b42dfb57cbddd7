"""The ways the warehouse can refuse, other than bad input."""


class StorageError(RuntimeError):
    """The disk or a file on it failed. What was published before is whole."""


class Superseded(RuntimeError):
    """Another version was published while a replan was being made from the one before."""

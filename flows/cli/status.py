"""The exit statuses that users' scripts rely on."""

from enum import IntEnum


class Status(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    SHORTFALL = 3  # planned, with must-fly mail left behind

"""Clock times and weekdays as people write them."""

import re

from warehouse.reading.names import fold

DAY = 24 * 60

_CLOCK = re.compile(
    r"""
    (?:(?:1899-12-3[01]|1904-01-01)\ |(?P<serial>1900-01-0\d)\ )?  # Excel's day zero, and later
    (?P<before>am|pm|上午|下午|凌晨|早上|晚上)?\ ?
    (?: (?P<hour>\d{1,2}) \ ?[:h时時点點]\ ? (?P<minute>\d{2})?
            (?: [:分] (?: (?P<second>\d{2}(?:[.,]\d+)?) 秒? )? )?
      | (?P<packed>\d{3,4}|\d{1,2}(?=\ ?[ap]))
    )
    \ ?(?P<after>[ap]\.?m\.?|上午|下午)?
    \ ?(?:\(?\+\ ?(?P<days>\d{1,2})d?\)?)?
    """,
    re.VERBOSE | re.ASCII,
)
_AFTERNOON = ("p", "下午", "晚上")


def parse_clock(text: str) -> tuple[int, int | None]:
    """The minute of the day, and N where the time is `HH:MM+N`."""
    match = _CLOCK.fullmatch(fold(text))
    if not match:
        raise ValueError("is not a time such as 06:30, 0630 or 06:30+1")
    packed = match["packed"]
    if packed and len(packed) > 2:
        hour, minute = divmod(int(packed), 100)
    else:
        hour, minute = int(packed or match["hour"]), int(match["minute"] or 0)
    if (half := match["before"] or match["after"]) and hour <= 12:
        hour = hour % 12 + (12 if half.startswith(_AFTERNOON) else 0)
    second = float((match["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or (hour, minute) > (24, 0):
        raise ValueError("is not a time of day; write the next day's 01:30 as 01:30+1")
    days = None if match["days"] is None else int(match["days"])
    carried, minute_of_day = divmod(hour * 60 + minute, DAY)
    return minute_of_day, (days or 0) + carried if carried else days

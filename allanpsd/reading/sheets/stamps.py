"""Time stamps as cells, and as seconds: dates, times of day, and the tag of a log, as in ptp4l[771.902]:."""

import math
import re
from datetime import date
from functools import lru_cache

DAY = 86400.0
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d"
_TIME = r"(\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)? ?(?:Z|UTC|([-+]\d\d):?(\d\d)?)?"
_STAMP = re.compile(rf"({_DATE})?(?:(?:^|[T _]+){_TIME})?", re.ASCII)
_TAG = re.compile(r"[\w./-]*\[(\d+\.\d+|[\d./T-]+:[\d:.]+Z?)\]:?", re.ASCII)  # a whole number in a tag is no time
_TIME_OF_DAY = re.compile(r":\d")
_APART = re.compile(rf"(?<![\d.])({_DATE}) +(\d\d?:\d\d(?::[\d.]+)?)(?: ([AP]M|UTC)\b)?", re.ASCII)


def joined(line: str) -> str:
    """A line in which each stamp is one word."""
    line = re.sub(r"\[ +(?=\d)", "[", line) if "[ " in line else line
    return _APART.sub(lambda m: f"{m[1]}T{m[2]}{m[3] or ''}", line) if _TIME_OF_DAY.search(line) else line


def is_stamp(cell: str) -> bool:
    return len(cell) > 3 and bool(_STAMP.fullmatch(cell) or _TAG.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell))


@lru_cache(maxsize=64)
def _midnight(text: str, day_first: bool) -> float:
    first, second, third = map(int, re.split("[-/.]", text))
    if first > 31:
        year, month, day = first, second, third
    else:
        year = third if third > 99 else 2000 + third
        day, month = (first, second) if day_first or "." in text else (second, first)
    return (date(year, month, day) - date(1970, 1, 1)).days * DAY


def seconds(cell: str, day_first: bool) -> float:
    """Since 1970, or since midnight for a time of day alone. NaN for what is no valid stamp."""
    if "[" in cell and (tag := _TAG.fullmatch(cell)):
        return seconds(tag[1], day_first) if ":" in tag[1] else float(tag[1])
    match = _STAMP.fullmatch(cell)
    if not cell or not match:
        return math.nan
    day, hours, minutes, rest, half, zone_hours, zone_minutes = match.groups("")
    try:
        total = _midnight(day, day_first) if day else 0.0
    except (ValueError, OverflowError):
        return math.nan
    hour = int(hours or 0) % 12 + (12 if half == "PM" else 0) if half else int(hours or 0)
    zone = 3600 * abs(int(zone_hours or 0)) + 60 * int(zone_minutes or 0)
    total += zone if zone_hours.startswith("-") else -zone
    return total + 3600 * hour + 60 * int(minutes or 0) + float(rest.replace(",", ".") or 0)

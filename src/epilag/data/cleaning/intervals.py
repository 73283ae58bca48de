"""Operations on intervals that the cleaning rules share."""

from dataclasses import replace

import numpy as np

from epilag.arrays import Bools, Floats, Ints
from epilag.data.series import Series

WEEK = 7


def join(series: Series, joins_next: Bools) -> Series:
    """Merge each marked interval into the one after it."""
    first = np.flatnonzero(np.r_[True, ~joins_next[:-1]])
    last = np.r_[first[1:] - 1, len(series) - 1]
    count = np.add.reduceat(series.count, first)
    return replace(series, start=series.start[first], end=series.end[last], count=count)


def touches_next(series: Series) -> Bools:
    """Whether the next interval follows with no missing day between."""
    return np.r_[series.end[:-1] + 1 == series.start[1:], False]


def neighbourhood(series: Series, days: int, reports: int = 1) -> tuple[Ints, Ints]:
    """Slice bounds around each interval that reach so many days, and reports, to either side."""
    index = np.arange(len(series))
    low = np.minimum(np.searchsorted(series.end, series.start - days), index - reports)
    high = np.searchsorted(series.start, series.end + days, side="right")
    return np.maximum(low, 0), np.minimum(np.maximum(high, index + reports + 1), len(series))


def rates_around(series: Series, days: int, reports: int = 1) -> tuple[Floats, Floats]:
    """The mean count a day before and after each interval; NaN where there is nothing."""
    low, high = neighbourhood(series, days, reports)
    index = np.arange(len(series))
    total = np.r_[0, np.cumsum(series.count)]
    length = np.r_[0, np.cumsum(series.days)]
    with np.errstate(invalid="ignore"):
        before = (total[index] - total[low]) / (length[index] - length[low])
        after = (total[high] - total[index + 1]) / (length[high] - length[index + 1])
    return before, after


def amount(count: float) -> str:
    """A count as it appears in a message."""
    return f"{count:,.12g}"

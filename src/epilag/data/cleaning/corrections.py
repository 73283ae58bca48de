"""Negative counts: corrections of earlier reports."""

from dataclasses import replace

import numpy as np

from epilag.data.cleaning.intervals import amount, join, neighbourhood, touches_next
from epilag.data.cleaning.sharing import Revision
from epilag.data.series import Change, Series
from epilag.errors import EpilagError


def lift_corrections(series: Series) -> tuple[Series, list[Revision]]:
    """Merge each negative count with the spike that it undoes, or leave a zero in its place."""
    if series.count.sum() < 0:
        raise EpilagError(
            f"The counts add up to {amount(series.count.sum())}, less than nothing. If the column "
            "is a number of people that rises and falls, give --stock; if a correction is to "
            "blame, give an earlier --start."
        )
    corrections = []
    while (negative := np.flatnonzero(series.count < 0)).size:
        index = int(negative[0])
        if (spike := _offsetting_spike(series, index)) is not None:
            series = _cancel(series, index, spike)
            continue
        count = series.count.copy()
        size, count[index] = count[index], 0
        days = int(series.start[index]), int(series.end[index])
        description = f"a correction of {amount(size)} was taken, in proportion, from"
        corrections.append(Revision("correction", *days, size, description))
        series = replace(series, count=count)
    return series, corrections


def _offsetting_spike(series: Series, index: int) -> int | None:
    """A report within a week that stands out by about as much as this one is negative."""
    size = -series.count[index]
    low, high = (bound[index] for bound in neighbourhood(series, 7))
    spike = int(low + np.argmax(series.count[low:high]))
    first, last = sorted((index, spike))
    others = np.delete(series.count[low:high], [index - low, spike - low])
    stands_out = size > 2 * others.max(initial=0) and series.count[spike] > size / 2
    is_whole = touches_next(series)[first:last].all()
    return spike if stands_out and is_whole and series.count[first : last + 1].sum() >= 0 else None


def _cancel(series: Series, index: int, spike: int) -> Series:
    first, last = sorted((index, spike))
    joins_next = np.zeros(len(series), dtype=bool)
    joins_next[first:last] = True
    description = (
        f"a correction of {amount(series.count[index])} offsets a report of "
        f"{amount(series.count[spike])}; merged into one interval"
    )
    change = Change("correction", int(series.start[first]), int(series.end[last]), description)
    return join(series, joins_next).with_changes([change])

"""Reports that hold more than their own days."""

from dataclasses import replace

import numpy as np

from epilag.data.cleaning.intervals import (
    WEEK,
    amount,
    join,
    neighbourhood,
    rates_around,
    touches_next,
)
from epilag.data.cleaning.sharing import Revision
from epilag.data.series import Change, Series

NEIGHBOUR_DAYS = 14
TIMES_MEAN, TIMES_PEAK, LEAST_EXCESS = 5.0, 2.5, 100.0
TIMES_WEEK = 2.0  # a week may be this much above the weeks before it with no backlog


def cut_backlogs(series: Series) -> tuple[Series, list[Revision]]:
    """Merge a spike with the days that it holds, or else cut it to the level around it."""
    rate = series.count / series.days
    before, after = rates_around(series, NEIGHBOUR_DAYS, reports=3)
    low, high = neighbourhood(series, NEIGHBOUR_DAYS, reports=3)
    level = np.fmax(before, after)
    suspect = (rate > TIMES_PEAK * level) & (series.start - series.start[0] >= NEIGHBOUR_DAYS)
    count, joins_next = series.count.copy(), np.zeros(len(series), dtype=bool)
    changes, backlogs = [], []
    for index in map(int, np.flatnonzero(suspect)):
        usual = np.round(np.nanmean([before[index], after[index]]) * series.days[index])
        excess = count[index] - usual
        # A backlog needs a past to belong to; without one this is a sudden outbreak.
        if excess < LEAST_EXCESS or series.count[:index].sum() < excess / 2:
            continue
        others = np.r_[low[index] : index, index + 1 : high[index]]
        is_large = count[index] > TIMES_PEAK * series.count[others].max()
        is_spike = rate[index] > TIMES_MEAN * level[index]
        is_lone = is_large and rate[index] > TIMES_PEAK * rate[others].max()
        first = _start_of_week(series, index)
        week = series.count[first : index + 1].sum() / series.days[first : index + 1].sum()
        if not (is_spike and week <= TIMES_WEEK * before[first]):
            # An ordinary report has a high rate if it comes soon after one that was late.
            is_soon = not is_large and series.days[index - 1] > series.days[index]
            first = max(first, index - 1) if is_soon else index
        reported, end = amount(count[index]), int(series.end[index])
        if first < index and rate[index] > TIMES_PEAK * rate[first:index].max():
            joins_next[first:index] = True
            description = f"a report of {reported} holds earlier days too; merged with them"
            changes.append(Change("bunched", int(series.start[first]), end, description))
        # Only a later report can tell a backlog from the start of a wave.
        elif is_spike and is_lone and index < len(series) - 1:
            count[index] = usual
            description = (
                f"a backlog: {amount(excess)} of the {reported} reported were spread, "
                "in proportion, over"
            )
            backlogs.append(Revision("backlog", int(series.start[index]), end, excess, description))
    return join(replace(series, count=count), joins_next).with_changes(changes), backlogs


def _start_of_week(series: Series, index: int) -> int:
    """The interval from which those up to `index` cover a week, short of a gap or long silence."""
    first, can_join = index, touches_next(series) & (series.days <= NEIGHBOUR_DAYS)
    while first and can_join[first - 1] and series.end[index] - series.start[first] + 1 < WEEK:
        first -= 1
    return first

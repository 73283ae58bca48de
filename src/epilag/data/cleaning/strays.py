"""Telling stray counts, such as one province's, from the reports between which they come."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epilag.arrays import Bools, Floats
from epilag.data.cleaning.intervals import WEEK, touches_next
from epilag.data.series import Series

SMALL, TINY = 0.2, 0.1  # shares of a usual report
MARGIN = 2.0  # counts this small differ by chance


@dataclass(frozen=True)
class Outlook:
    """What the week up to a report leads one to expect of the next."""

    size: float  # of a usual report
    level: float  # the count a day
    last: float  # the report from which a stray is an abrupt fall, as a true decline is not

    @property
    def period(self) -> float:
        """The days from one report to the next, at most a week."""
        return self.size / self.level if self.level else WEEK

    def is_stray(self, count: float, total: float, days: int) -> bool:
        """Judge `count`, given the `total` of the `days` since the report, its own included."""
        if count + MARGIN > SMALL * min(self.size, self.last):
            return False
        is_too_soon = max(days, 2) < self.period
        # No more than a week's worth is due, so that reports at a lower level get through.
        is_too_little = days > 1 and total + MARGIN <= SMALL * self.level * min(days, WEEK)
        return is_too_soon or is_too_little or count + MARGIN <= TINY * self.size


def strays(series: Series) -> Bools:
    """The counts that are too small to be the report for the days since the last one."""
    found = _after_reports(series)
    # A series may open between two reports. Read backwards, its opening follows a report too.
    head = series.between(last=int(series.start[0]) + 5 * WEEK)
    if len(head) > 1:
        backwards = replace(
            head, start=-head.end[::-1], end=-head.start[::-1], count=head.count[::-1]
        )
        first = int(np.argmin(_after_reports(backwards)[::-1]))
        if series.days[:first].sum() < WEEK and found[first + 1 : first + 3].any():
            found[:first] = True
    return found & (series.count > 0)


def _after_reports(series: Series) -> Bools:
    """The zeros and strays that follow each report."""
    size, level, last = _outlooks(series)
    touches = touches_next(series)
    found = np.zeros(len(series), dtype=bool)
    report = 0
    while report < len(series) - 1:
        outlook = Outlook(size[report], level[report], last[report])
        stop, total = report + 1, 0.0
        while touches[stop - 1] and series.end[stop] - series.start[stop] + 1 < WEEK:
            total += series.count[stop]
            days = int(series.end[stop] - series.end[report])
            if not outlook.is_stray(series.count[stop], total, days):
                break
            stop += 1
        if stop > report + 1:
            found[report + 1 : stop] = not _is_new_level(series, report, stop, outlook)
        report = stop
    return found


def _is_new_level(series: Series, report: int, stop: int, outlook: Outlook) -> bool:
    """Whether small counts went on for over a week, as reports in their own right."""
    counts = series.count[report + 1 : stop]
    days = series.end[report + 1 : stop][counts > 0]
    if not len(days) or days[-1] - days[0] < WEEK:
        return False
    least = SMALL * outlook.level * (series.end[stop - 1] - series.end[report])
    if stop < len(series) and series.count[stop] >= least:
        return False  # a report made up for them
    # Either they add up, as when weekly reports turn daily, or two more reports are overdue.
    return bool(counts.sum() > least or days[-1] - days[0] >= WEEK + 2 * outlook.period)


def _outlooks(series: Series) -> tuple[Floats, Floats, Floats]:
    """The fields of `Outlook` for every interval."""
    day = series.end - series.end[0] + 5 * WEEK
    counts = np.zeros(day[-1] + 2 * WEEK + 1)
    counts[day] = series.count
    week = sliding_window_view(counts, WEEK)[day - WEEK + 1]
    before = sliding_window_view(counts, 4 * WEEK)[day - 5 * WEEK + 1]
    after = sliding_window_view(counts, 2 * WEEK)[day + 1]
    own = _report_size(week)
    # A size that no other week comes near is that of a backlog or a point source.
    size = np.minimum(own, 2 * np.maximum(_report_size(before), _report_size(after)))
    level = week.mean(axis=1) * size / np.maximum(own, 1)
    # A report that came as a leap from the count before stays the one to compare with for a week.
    leaps = np.zeros(len(counts))
    leaps[day[1:]] = series.count[1:] * (SMALL * series.count[1:] > series.count[:-1])
    last = sliding_window_view(leaps, WEEK)[day - WEEK + 1].max(axis=1)
    return size, level, np.maximum(last, series.count)


def _report_size(windows: Floats) -> Floats:
    """For each row, the count such that half of the total came in counts at least as large."""
    ordered = np.sort(windows, axis=1)
    total = np.cumsum(ordered, axis=1)
    middle = np.argmax(total >= total[:, -1:] / 2, axis=1)
    return np.asarray(ordered[np.arange(len(ordered)), middle])

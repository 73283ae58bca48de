"""Telling days without a report from days without cases."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from epilag.arrays import Bools
from epilag.data.cleaning.intervals import amount, join, rates_around, touches_next
from epilag.data.cleaning.sharing import FADE_DAYS, shares
from epilag.data.cleaning.strays import strays
from epilag.data.series import Change, Series

SIZE = 5.0  # negative binomial size of the noisiest counts that must pass as they are
IMPOSSIBLE = 1e-4
UNLIKELY = 0.1  # enough where the source is seen to skip reports
HABIT_RUNS, HABIT_DAYS_BEFORE, HABIT_DAYS_AFTER = 3, 180, 21


@dataclass(frozen=True)
class Run:
    """Adjacent intervals `first:stop` with no count to speak of. `stop` is a report if `closed`."""

    first: int
    stop: int
    closed: bool


def merge_unreported(series: Series, every_zero: bool = False) -> Series:
    """Merge implausible zeros and stray counts into the next report."""
    runs = list(_runs(series, (series.count == 0) | strays(series)))
    if not every_zero:
        runs = _implausible(series, runs)
    joins_next = np.zeros(len(series), dtype=bool)
    missing = np.zeros(len(series), dtype=bool)
    changes = []
    for run in runs:
        span = slice(run.first, run.stop)
        stray = series.count[span].sum()
        what = f"no report but for a stray count of {amount(stray)}" if stray else "no report"
        if run.closed:
            joins_next[span] = True
            rule, outcome = "unreported", "merged with the next report"
        elif not stray:
            missing[span] = True
            rule, outcome = "unreported-end", "missing, since none follows"
        else:
            missing[span] = True
            series = _moved_back(series, span, missing)
            rule, outcome = "unreported-end", "missing, and the count shared among the last reports"
        days = int(series.start[run.first]), int(series.end[run.stop - 1])
        changes.append(Change(rule, *days, f"{what}; {outcome}"))
    if missing.all():
        return series
    return join(series.select(~missing), joins_next[~missing]).with_changes(changes)


def _moved_back(series: Series, span: slice, missing: Bools) -> Series:
    """Keep the total. Given to the last report alone, the strays would pass for a rise."""
    weights = np.where(missing, 0, series.count)
    weights[span.start :] = 0
    weights[series.end <= series.end[weights > 0][-1] - FADE_DAYS] = 0
    count = series.count + shares(series.count[span].sum(), weights)
    count[span] = 0
    return replace(series, count=count)


def _runs(series: Series, quiet: Bools) -> Iterator[Run]:
    touches = touches_next(series)
    continues = quiet & touches & np.r_[quiet[1:], False]
    firsts = np.flatnonzero(quiet & ~np.r_[False, continues[:-1]])
    for first, last in zip(firsts, np.flatnonzero(quiet & ~continues), strict=True):
        yield Run(int(first), int(last) + 1, bool(touches[last]))


def _implausible(series: Series, runs: list[Run]) -> list[Run]:
    before, after = rates_around(series, 14, reports=2)
    chance = np.ones(len(runs))
    previous, spanned = -1, 1  # the report that closed the last run, and the days it may cover
    for index, run in enumerate(runs):
        span = slice(run.first, run.stop)
        days = int(series.days[span].sum())
        level = before[run.first]
        if series.count[span].any():
            level = np.inf
        elif run.closed:
            level = _level_within(series, run, level, after[run.stop])
        elif run.first > 0:
            # An outbreak may have died out, so judge by its last report and the first few zeros.
            last = run.first - 1
            covered = series.days[last] + (spanned if last == previous else 0)
            level = min(level, series.count[last] / covered)
        else:
            level = 0.0
        reports = run.stop - run.first
        judged = reports if run.closed else min(reports, 3)
        chance[index] = (1 + level * days / reports / SIZE) ** (-SIZE * judged)
        previous, spanned = run.stop, days
    day = series.start[[run.first for run in runs]]
    certain = day[chance < IMPOSSIBLE]
    nearby = np.searchsorted(certain, day + HABIT_DAYS_AFTER)
    nearby -= np.searchsorted(certain, day - HABIT_DAYS_BEFORE)
    limit = np.where(nearby >= HABIT_RUNS, UNLIKELY, IMPOSSIBLE)
    return [run for run, skipped in zip(runs, chance < limit, strict=True) if skipped]


def _level_within(series: Series, run: Run, before: float, after: float) -> float:
    """A cautious daily level for zeros that a report follows."""
    closing = series.count[run.stop] / series.days[run.stop]
    level = series.count[run.stop] / series.days[run.first : run.stop + 1].sum()
    catches_up = closing > 3 * after
    if run.first == 0:
        # Zeros before the first case are real, unless the series opens between two reports.
        return level if closing > 2 * after and run.stop < 7 and after > level / 2 else 0.0
    had_faded = run.stop - run.first >= 14 and series.count[run.first - 1] <= 3
    if (before < 1 or had_faded) and not catches_up:
        return 0.0  # a new outbreak after a quiet spell
    if run.stop - run.first <= 2:
        level = max(level, np.fmin(closing, after))
    return float(level if catches_up and before >= 0.1 * level else min(level, before))

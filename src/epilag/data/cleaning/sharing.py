"""Giving counts to earlier days, or taking them, without bending the curve."""

from dataclasses import dataclass, replace

import numpy as np

from epilag.arrays import Floats
from epilag.data.series import Change, Series

FADE_DAYS = 42


@dataclass(frozen=True)
class Revision:
    """A count, of either sign, that was reported for `start` to `end` but belongs earlier."""

    rule: str
    start: int
    end: int
    count: float
    description: str


def share_out(series: Series, revisions: list[Revision]) -> Series:
    """Scale all earlier counts by one factor, which fades to 1 towards the day of the revision."""
    count, changes = series.count.copy(), []
    # Backlogs come first, since a correction may take back what they hold.
    for revision in sorted(revisions, key=lambda revision: (revision.count < 0, revision.start)):
        age = revision.start - series.end
        weights = count * np.clip(age / FADE_DAYS, 0, 1)
        # Where the past has too little to give, do without the fade, and then use later days too.
        if weights.sum() <= -2 * revision.count:
            weights = count * (age > 0)
        if weights.sum() < -revision.count or not weights.any():
            weights = count
        count = np.maximum(count + shares(revision.count, weights), 0)
        first, last = np.flatnonzero(weights)[[0, -1]]
        span = f"{series.label(series.start[first])} to {series.label(series.end[last])}"
        description = f"{revision.description} the counts of {span}"
        changes.append(Change(revision.rule, revision.start, revision.end, description))
    return replace(series, count=count).with_changes(changes)


def shares(size: float, weights: Floats) -> Floats:
    """`size` divided in proportion to `weights`, in whole numbers if it is one."""
    exact = abs(size) * weights / weights.sum()
    if size != round(size):
        return np.copysign(exact, size)
    # By largest remainder, so that rounding does not fall on the first few cases.
    whole = np.floor(exact)
    whole[np.argsort(whole - exact, kind="stable")[: round(abs(size) - whole.sum())]] += 1
    return np.copysign(whole, size)

"""A series of reporting intervals, the one form in which counts reach the models."""

import datetime
from dataclasses import dataclass

import numpy as np

from epilag.arrays import Floats, Ints

EPOCH = datetime.date(1970, 1, 1)


@dataclass(frozen=True)
class Change:
    """One thing that was done to the data on the way from the file to the series."""

    rule: str
    start: int
    end: int
    description: str


@dataclass(frozen=True, eq=False)
class Series:
    """Counts over ascending, disjoint intervals of whole days, both ends inclusive.

    Days count from 1970-01-01 where `dated`, and are the file's own day numbers otherwise. A day
    in no interval is missing. A `level` series counts the people in a state at the end of a day,
    where any other counts the events within each interval.
    """

    start: Ints
    end: Ints
    count: Floats
    dated: bool = True
    level: bool = False
    changes: tuple[Change, ...] = ()

    def __len__(self) -> int:
        return len(self.count)

    @property
    def days(self) -> Ints:
        return self.end - self.start + 1

    def label(self, day: int | np.integer) -> str:
        """The day as users see it: an ISO date, or a day number."""
        return str(EPOCH + datetime.timedelta(days=int(day))) if self.dated else str(int(day))

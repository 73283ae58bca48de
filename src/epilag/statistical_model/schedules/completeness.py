"""The share of a series' last counts that has been reported so far, with its uncertainty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.data.series import Unfinished
from epilag.statistical_model.schedules.interface import Points, Schedule

# So many last days have an error of their own, beside that which all share.
OWN_DAYS = 7


@dataclass(frozen=True, eq=False)
class Completeness(Schedule):
    """It scales a series and no parameter, so a forecast is one of final counts."""

    series: int
    unfinished: Unfinished
    first_day: int

    parameter = ""

    @cached_property
    def _errors(self) -> Floats:
        """What a unit of each coordinate adds to the log of each day's odds of being late."""
        part, days = self.unfinished, len(self.unfinished.shares)
        own = np.eye(days)[:, -OWN_DAYS:] * part.own_sd
        return np.column_stack([np.full(days, part.common_sd), own])

    @property
    def roughness(self) -> Floats:
        return np.eye(self._errors.shape[1])

    def daily(self, before: Floats, days: Ints, points: Points) -> Floats:
        late = (1 / np.array(self.unfinished.shares) - 1)[:, None]
        moved = late * np.exp(np.clip(self._errors @ points.own, -20, 20))
        shares = 1 / np.maximum(1 + moved, 0.1)
        rows = days + self.first_day - self.unfinished.first
        is_open = (rows >= 0) & (rows < len(shares))
        return before * np.where(is_open[:, None], shares[np.clip(rows, 0, len(shares) - 1)], 1)

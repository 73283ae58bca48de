"""A step in transmission: a change of any size from one day to the next."""

from dataclasses import dataclass

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.statistical_model.schedules.estimated import STEP_SD


@dataclass(frozen=True)
class Step:
    """Its day is the first with the new transmission, counted from the first day of the data."""

    # The first day on which it may lie, and its chance of lying on that day and on each later one.
    first: int
    chances: tuple[float, ...] = (1.0,)
    sd: float = STEP_SD
    is_found: bool = False

    @property
    def days(self) -> Ints:
        return self.first + np.arange(len(self.chances))

    @property
    def day(self) -> int:
        return self.quantile(0.5)

    def quantile(self, share: float) -> int:
        return self.first + int(np.argmax(np.cumsum(self.chances) >= share - 1e-9))

    @property
    def variances(self) -> Floats:
        """What it adds to the variance of each day's change in log Rt.

        Given their sum, normal changes with these variances leave each day's Rt with the mean and
        the variance that it has over all the step's possible days.
        """
        return self.sd**2 * np.array(self.chances)

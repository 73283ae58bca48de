"""A stationary normal process in time, held at knots and interpolated between them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Floats
from epilag.statistical_model.numerics.rows import Rows


def knots_from(first: float, last: float, spacing: float) -> Floats:
    """Counted from the first day, so that later data add knots and move none."""
    return first + spacing * np.arange(max(math.ceil((last - first) / spacing - 1e-9), 1) + 1.0)


@dataclass(frozen=True, eq=False)
class Process:
    """An Ornstein-Uhlenbeck process, with correlation exp(-|t - t'| / memory)."""

    knots: Floats
    memory: float

    @property
    def size(self) -> int:
        return len(self.knots)

    @property
    def last_days(self) -> Floats:
        """The last day on which each knot acts."""
        return np.r_[self.knots[1:], self.knots[-1]]

    @cached_property
    def decays(self) -> Floats:
        """The correlation of each knot with the one before it."""
        return np.r_[0, np.exp(-np.diff(self.knots) / self.memory)]

    def basis(self, times: Floats) -> Rows:
        """It is constant beyond its ends."""
        place = np.interp(times, self.knots, np.arange(self.size))
        left = place.astype(np.int64)
        columns = np.column_stack([left, np.minimum(left + 1, self.size - 1)])
        return Rows(columns, np.column_stack([1 + left - place, place - left])[None])

    @cached_property
    def innovations(self) -> Rows:
        """(z_j - decay z_(j-1)) / sqrt(1 - decay²), which are independent with the sd of z."""
        index = np.arange(self.size)
        values = np.column_stack([np.ones(self.size), -self.decays])
        rows = Rows(np.column_stack([index, np.maximum(index - 1, 0)]), values[None])
        return rows.scaled((1 - self.decays**2) ** -0.5)

    def from_innovations(self, innovations: Floats) -> Floats:
        values = innovations * np.sqrt(1 - self.decays**2)
        for knot in range(1, self.size):
            values[:, knot] += self.decays[knot] * values[:, knot - 1]
        return values

"""A parameter whose course is estimated: a smooth curve, or steps on given days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from epilag.arrays import Floats, Ints
from epilag.statistical_model.numerics.process import knots_from
from epilag.statistical_model.numerics.spline import Spline
from epilag.statistical_model.schedules.interface import Points, Schedule

# The prior sd of a day's change in the log of a parameter: a factor of 1.4 over a month.
DAILY_SD = 0.06
KNOT_DAYS = 10.0
# The prior sd of the log of a step's ratio.
STEP_SD = 1.0


@dataclass(frozen=True, eq=False)
class _Estimated(Schedule):
    """Moves the parameter on the log scale, or on the logit scale where its range is closed."""

    parameter: str
    low: float
    high: float
    is_listed = True

    def _moves(self, days: Ints) -> Floats:
        """What a unit of each coordinate adds on each day."""
        raise NotImplementedError

    def daily(self, before: Floats, days: Ints, points: Points) -> Floats:
        moved, span = self._moves(days) @ points.own, self.high - self.low
        if np.isinf(span):
            return self.low + (before - self.low) * np.exp(np.minimum(moved, 50))
        share = np.clip((before - self.low) / span, 0, 1 - 1e-3)
        return self.low + span * expit(logit(share) + moved)


@dataclass(frozen=True, eq=False)
class Curve(_Estimated):
    """A random walk about the parameter's own value, which is held before and after the data."""

    days: int

    @cached_property
    def _by_day(self) -> Floats:
        spline = Spline(knots_from(0, self.days, KNOT_DAYS))
        increments = np.tri(spline.size, spline.size - 1, -1) * np.sqrt(np.diff(spline.centres))
        walk = spline.basis(np.arange(0.5, self.days, dtype=float)) @ (DAILY_SD * increments)
        return walk - walk.mean(axis=0)

    def _moves(self, days: Ints) -> Floats:
        return self._by_day[np.clip(days, 0, self.days - 1)]

    @property
    def size(self) -> int:
        return self._by_day.shape[1]

    @property
    def quoted_days(self) -> list[int]:
        return [round(share * (self.days - 1)) for share in (0.25, 0.5, 1)]


@dataclass(frozen=True, eq=False)
class Steps(_Estimated):
    """The parameter's own value is that before the first step."""

    first_days: tuple[int, ...]

    def _moves(self, days: Ints) -> Floats:
        return np.where(days[:, None] >= np.array(self.first_days), STEP_SD, 0.0)

    @property
    def size(self) -> int:
        return len(self.first_days)

    @property
    def quoted_days(self) -> list[int]:
        return list(self.first_days)
